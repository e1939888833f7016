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

# The libraries' licences go with them. auditwheel has put a hash in each one's name.
quietly wheel unpack --dest "$scratch/unpacked" "$scratch"/repaired/*.whl
tree=$(echo "$scratch"/unpacked/*)
licences=$(echo "$tree"/*.dist-info)/licenses
mapfile -t files < <(
  find "$tree/kuramem.libs" -type f -printf '*/%f\n' | sed -E 's/-[0-9a-f]{8}(\.|$)/*\1/'
)
for package in fonts-dejavu-core $(dpkg-query --search "${files[@]}" | cut -d: -f1 | sort -u); do
  install -D -m 644 "/usr/share/doc/$package/copyright" "$licences/$package"
done
cp -rL /usr/share/common-licenses "$licences"
quietly wheel pack --dest-dir "$scratch" "$tree"

mkdir -p "$output"
mv "$scratch"/*.whl "$output"
echo "$output/$(basename "$scratch"/repaired/*.whl)"
