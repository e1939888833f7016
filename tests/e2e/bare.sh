#!/usr/bin/env bash
# Runs a command as root on what looks like a machine with nothing but Python, a shell and the
# current folder: no compiler, no MPI, no HDF5, no fonts, and no network.
#
#     bare.sh PYTHON COMMAND [ARGUMENT...]
#
# If PYTHON is "none", there is no Python either, and so none of the libraries that it brings along.
set -euo pipefail
if [[ $1 != --inside ]]; then exec unshare --mount --net --ipc "$0" --inside "$@"; fi
python=$2
shift 2
ip link set lo up

new=$(mktemp -d "$PWD/root.XXXXXX")
mount -t tmpfs root "$new"
mkdir -p "$new"/{tmp,etc,proc,sys,dev,root,usr/bin} "$new$PWD"
mount --bind "$PWD" "$new$PWD"
for folder in proc sys dev; do mount --rbind "/$folder" "$new/$folder"; done
cp /etc/{passwd,group,hosts} "$new/etc"

# Any system has the C and C++ runtimes, and a shell.
wanted='^lib(stdc[+][+]|pthread|dl|rt|util|resolv|mvec)[.]so[.][0-9]+$'
mapfile -t files < <(ldconfig -p | awk -v wanted="$wanted" '$1 ~ wanted { print $NF }')
files+=(/bin/sh)
extensions=()
if [[ $python != none ]]; then
  python=$(readlink -f -- "$python")
  standard=$("$python" -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
  mkdir -p "$new$standard"
  mount --bind "$standard" "$new$standard"
  ln -s "$python" "$new/usr/bin/python3"
  files+=("$python")
  extensions=("$standard"/lib-dynload/*.so)
fi
{
  printf '%s\n' "${files[@]}"
  ldd "${files[@]}" "${extensions[@]}" | grep -o '/[^ :]* (' | cut -d' ' -f1
} | sort -u | xargs cp --parents --dereference --target-directory="$new"

exec env -i HOME=/root PATH="$PWD/venv/bin" "$(command -v unshare)" --root="$new" --wd="$PWD" "$@"
