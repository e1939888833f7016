# shellcheck shell=bash
# Installing and building, for the other scripts to source.
# KURAMEM_BUILD_DIR moves the build out of build/.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)

# cached FOLDER NAME prints a variable of CMake's cache.
cached() { sed -n "s/^$2:[A-Z]*=//p" "$1/CMakeCache.txt"; }

# Whether a conda environment is one to build in, like that of environment.yml. Most are not: they
# give only a Python. cmake/Conda.cmake applies the same test to the compiler's folder.
has_stack() { [[ -d $1/conda-meta && -x $1/bin/cc && -x $1/bin/mpicc && -e $1/lib/libscalapack.so ]]; }

environment=${CONDA_PREFIX:-}
has_stack "$environment" || environment=

# Prints the environment that a build folder was configured in, if any.
environment_of() {
  local compiler
  compiler=$(cached "$1" CMAKE_C_COMPILER 2>/dev/null) || return 0
  if has_stack "${compiler%/bin/*}"; then echo "${compiler%/bin/*}"; fi
}

# A folder keeps the compiler and libraries that it first found, so it serves only where it began.
is_at_home() {
  local owner
  owner=$(environment_of "$1")
  [[ $owner == "$environment" || $owner -ef $environment ]]
}
is_taken() { [[ -e $1/CMakeCache.txt && -e $1/cmake_install.cmake ]] && ! is_at_home "$1"; }

build_dir=$root/build
if [[ $environment ]] && is_taken "$build_dir"; then build_dir=$root/build-conda; fi
build_dir=${KURAMEM_BUILD_DIR:-$build_dir}
[[ $build_dir == /* ]] || build_dir=$PWD/$build_dir

# shellcheck disable=SC2034 # Read by the scripts that source this one.
run_packages=(
  build-essential cmake openmpi-bin libopenmpi-dev libhdf5-openmpi-dev libscalapack-openmpi-dev
  libopenblas-dev liblapacke-dev libfftw3-dev libyaml-dev libfreetype-dev
  libfontconfig-dev libpng-dev libjpeg-dev zlib1g-dev fonts-dejavu-core
  python3 python3-cloudpickle python3-h5py python3-matplotlib python3-numpy python3-pandas
  python3-scipy python3-yaml
)
# shellcheck disable=SC2034
test_packages=(
  libcunit1-dev python3-pytest python3-pil python3-venv python3-setuptools python3-wheel
  python3-nbclient python3-nbformat python3-ipykernel iproute2 git file pkg-config chromium
  python3-xarray python3-joblib python3-networkx procps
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

suggest_environment() {
  [[ ! $environment && ! ${suggested:-} ]] || return 0
  suggested=1
  say "conda-forge has everything, and needs no root. With micromamba, or likewise with conda:"
  printf '      micromamba create -f %q\n      micromamba activate kuramem\n' \
    "$root/jobs/environment.yml" >&2
}

# Installs those of the apt packages that are missing. It never fails: the libraries may come from
# modules instead, and CMake names any that it cannot find.
install_packages() {
  [[ ! $environment ]] || return 0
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
      suggest_environment
      return 0
    fi
    apt=(sudo "${apt[@]}")
  fi
  say "Installing ${missing[*]}"
  "${apt[@]}" update </dev/null >&2 || say "Could not update the package lists"
  if ! "${apt[@]}" install --no-install-recommends "${missing[@]}" </dev/null >&2; then
    say "Could not install, so going on without: ${missing[*]}"
    suggest_environment
  fi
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
  if is_taken "$1"; then
    local owner
    owner=$(environment_of "$1")
    say "$1 was configured ${owner:+in the conda environment }${owner:-outside this environment}." \
      "Use it there, remove it, or set KURAMEM_BUILD_DIR to another folder."
    return 1
  fi
  if ! command -v cmake >/dev/null; then
    say "kuramem needs CMake 3.21 or later (Debian's cmake). Install it or load its module."
    suggest_environment
    return 1
  fi
  # A failed attempt, as before the environment was made, leaves its compiler in the cache.
  is_at_home "$1" || rm -rf -- "$1/CMakeCache.txt" "$1/CMakeFiles"
  quietly env ${environment:+"CC=$environment/bin/cc"} cmake -S "$root" -B "$@" && return
  suggest_environment
  return 1
}

# build FOLDER [cmake --build options]
build() {
  say "Building in $1"
  quietly cmake --build "$@" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(thread_count)}"
}
