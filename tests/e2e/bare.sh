#!/usr/bin/env bash
# Runs a command as root on what looks like a machine with nothing but Python, a shell and the
# current folder: no compiler, no MPI, no HDF5, no fonts, and no network.
#
#     bare.sh PYTHON COMMAND [ARGUMENT...]
set -euo pipefail
if [[ $1 != --inside ]]; then exec unshare --mount --net --ipc "$0" --inside "$@"; fi
python=$(readlink -f -- "$2")
shift 2
ip link set lo up

new=$(mktemp -d "$PWD/root.XXXXXX")
mount -t tmpfs root "$new"
standard=$("$python" -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
mkdir -p "$new"/{tmp,etc,proc,sys,dev,root} "$new$PWD" "$new$standard"
mount --bind "$PWD" "$new$PWD"
mount --bind "$standard" "$new$standard"
for folder in proc sys dev; do mount --rbind "/$folder" "$new/$folder"; done
cp /etc/{passwd,group,hosts} "$new/etc"

# What Python loads, and what a manylinux wheel may expect of any system.
wanted='^lib(stdc[+][+]|pthread|dl|rt|util|resolv|mvec)[.]so[.][0-9]+$'
mapfile -t files < <(ldconfig -p | awk -v wanted="$wanted" '$1 ~ wanted { print $NF }')
files+=("$python" /bin/sh)
{
  printf '%s\n' "${files[@]}"
  ldd "${files[@]}" "$standard"/lib-dynload/*.so | grep -o '/[^ :]* (' | cut -d' ' -f1
} | sort -u | xargs cp --parents --dereference --target-directory="$new"
ln -s "$python" "$new/usr/bin/python3"

exec env -i HOME=/root PATH="$PWD/venv/bin" "$(command -v unshare)" --root="$new" --wd="$PWD" "$@"
