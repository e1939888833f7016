# shellcheck shell=bash
# Installing and building, for the other scripts to source.
# KURAMEM_BUILD_DIR moves the build out of build/.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
build_dir=${KURAMEM_BUILD_DIR:-$root/build}
[[ $build_dir == /* ]] || build_dir=$PWD/$build_dir

# shellcheck disable=SC2034 # Read by the scripts that source this one.
run_packages=(
  build-essential cmake openmpi-bin libopenmpi-dev libhdf5-openmpi-dev libscalapack-openmpi-dev
  libopenblas-dev liblapacke-dev libfftw3-dev libyaml-dev libfreetype-dev
  libfontconfig-dev libpng-dev libjpeg-dev zlib1g-dev fonts-dejavu-core
  python3 python3-h5py python3-matplotlib python3-numpy python3-pandas python3-yaml
)
# shellcheck disable=SC2034
test_packages=(
  libcunit1-dev python3-pytest python3-pil python3-venv python3-setuptools python3-wheel
  iproute2 git file pkg-config
)

say() { printf '==> %s\n' "$*" >&2; }

# The hardware threads that this process may use. nproc alone would obey OpenMP's variables.
thread_count() {
  env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null || getconf _NPROCESSORS_ONLN
}

# The physical cores among them. Two ranks on one core would only share its vector units.
core_count() {
  local ranges range cpu siblings cores=()
  ranges=$(awk '/^Cpus_allowed_list:/ { gsub(",", " ", $2); print $2 }' /proc/self/status \
    2>/dev/null) || true
  for range in $ranges; do
    for ((cpu = ${range%-*}; cpu <= ${range#*-}; cpu++)); do
      siblings=/sys/devices/system/cpu/cpu$cpu/topology/thread_siblings_list
      if [[ -r $siblings ]]; then cores+=("$(<"$siblings")"); fi
    done
  done
  local count threads
  threads=$(thread_count)
  count=$(printf '%s\n' ${cores[@]+"${cores[@]}"} | sort -u | grep -c .) || count=$threads
  echo $((count < threads ? count : threads))
}

# Asks for a password only on a terminal, and only of someone in a group that may use sudo.
can_sudo() {
  command -v sudo >/dev/null || return 1
  sudo -n true 2>/dev/null && return 0
  [[ -t 0 && " $(id -nG) " =~ \ (sudo|admin|wheel)\  ]] && sudo -v
}

# Installs those of the apt packages that are missing. It never fails: the libraries may come from
# modules instead, and CMake names any that it cannot find.
install_packages() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^|\ )installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1
    apt-get -q -y -o DPkg::Lock::Timeout=300)
  if ((EUID != 0)); then
    if ! can_sudo; then
      say "Not root, so going on without: ${missing[*]}"
      return 0
    fi
    apt=(sudo "${apt[@]}")
  fi
  say "Installing ${missing[*]}"
  "${apt[@]}" update </dev/null >&2 || say "Could not update the package lists"
  "${apt[@]}" install --no-install-recommends "${missing[@]}" </dev/null >&2 ||
    say "Could not install, so going on without: ${missing[*]}"
}

# Shows a command's output only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1) || status=$?
  if ((status != 0)); then printf '%s\n' "$output" >&2; fi
  return "$status"
}

# configure FOLDER [cmake options]. No generator is named, so a folder keeps the one it has.
configure() {
  if ! command -v cmake >/dev/null; then
    say "kuramem needs CMake 3.21 or later (Debian's cmake). Install it or load its module."
    return 1
  fi
  quietly cmake -S "$root" -B "$@"
}

# build FOLDER [cmake --build options]
build() {
  say "Building in $1"
  quietly cmake --build "$@" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(thread_count)}"
}

# cached FOLDER NAME prints a variable of CMake's cache.
cached() { sed -n "s/^$2:[A-Z]*=//p" "$1/CMakeCache.txt"; }
