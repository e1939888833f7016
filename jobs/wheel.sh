#!/usr/bin/env bash
# Builds a wheel that carries its libraries, from Debian 12's packages, and prints its path.
#
#     jobs/wheel.sh [FOLDER]        by default build/wheel
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/lib.sh"

output=${1:-$build_dir/wheel}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_packages "${run_packages[@]}" python3-venv
say "Building the wheel"
/usr/bin/python3 -m venv "$scratch/tools"
PATH=$scratch/tools/bin:$PATH
quietly pip install 'auditwheel>=6' 'pip>=23.1' patchelf wheel
quietly pip wheel --no-deps --wheel-dir "$scratch/plain" -C cmake.define.KURAMEM_BUNDLE=ON "$root"
quietly auditwheel repair --wheel-dir "$scratch/repaired" "$scratch"/plain/*.whl

quietly wheel unpack --dest "$scratch/unpacked" "$scratch"/repaired/*.whl
tree=$(echo "$scratch"/unpacked/*)

# auditwheel leaves out the libraries that manylinux expects of a system, but slim images lack some,
# such as Expat. So the wheel bundles all but the C and C++ runtimes, each under a hashed name.
runtimes='^(ld-linux.*|lib(c|m|mvec|dl|rt|pthread|util|resolv|gcc_s|stdc[+][+]))[.]so'
libraries=$tree/kuramem.libs
take_along_needs_of() {
  local name source copy
  for name in $(patchelf --print-needed "$1" 2>/dev/null); do # It fails on non-ELF files.
    [[ ! $name =~ $runtimes && ! -e $libraries/$name ]] || continue
    source=$(/sbin/ldconfig -p | awk -v name="$name" '$1 == name && !n++ { print $NF }')
    copy=${name%%.so*}-$(sha256sum <"$source" | cut -c-8).so${name#*.so}
    if [[ ! -e $libraries/$copy ]]; then
      install -m 755 "$source" "$libraries/$copy"
      patchelf --set-soname "$copy" "$libraries/$copy"
      take_along_needs_of "$libraries/$copy"
    fi
    patchelf --replace-needed "$name" "$copy" "$1"
    patchelf --force-rpath --add-rpath "\$ORIGIN/$(realpath --relative-to="${1%/*}" "$libraries")" "$1"
  done
}
mapfile -t files < <(find "$tree" -type f \( -name '*.so*' -o -path '*/libexec/*' \))
for file in "${files[@]}"; do take_along_needs_of "$file"; done

# The libraries' licences go with them. Each one's name has a hash in it.
licences=$(echo "$tree"/*.dist-info)/licenses
mapfile -t files < <(
  find "$libraries" -type f -printf '*/%f\n' | sed -E 's/-[0-9a-f]{8}(\.|$)/*\1/'
)
for package in fonts-dejavu-core $(dpkg-query --search "${files[@]}" | cut -d: -f1 | sort -u); do
  install -D -m 644 "/usr/share/doc/$package/copyright" "$licences/$package"
done
cp -rL /usr/share/common-licenses "$licences"
quietly wheel pack --dest-dir "$scratch" "$tree"

mkdir -p "$output"
mv "$scratch"/*.whl "$output"
echo "$output/$(basename "$scratch"/repaired/*.whl)"
