#!/usr/bin/env bash
# Runs a throwaway SLURM of three nodes, as root, until standard input ends. Prints a line when ready.
#
#     unshare --net --uts --pid --fork --kill-child --mount-proc nodes.sh FOLDER gluster|plain
#
# Each of the nodes n1 to n3 has its own network, name and /dev/shm, on a bridge that
# leads nowhere else. With `gluster`, each also mounts the volume FOLDER/shared by itself, and so has
# its own caches. This script's namespaces are the login node, which serves the volume.
set -euo pipefail
self=$(readlink -f -- "${BASH_SOURCE[0]}")
server=10.98.0.254

mount_volume() {
  [[ $kind == gluster ]] || return 0
  glusterfs --volfile-server="$server" --volfile-id=shared --log-file="$folder/$1.mount.log" \
    "$folder/shared"
  for _ in {1..300}; do
    if mountpoint -q "$folder/shared" && ls "$folder/shared" &>/dev/null; then return; fi
    sleep 0.1
  done
  return 1
}

if [[ $1 == --node ]]; then
  folder=$2 kind=$3 node=$4
  echo "$node" >/proc/sys/kernel/hostname
  mount -t tmpfs shm /dev/shm
  [[ $kind != gluster ]] || umount "$folder/shared" # That is the login node's mount.
  mount_volume "$node"
  exec slurmd -D -c -N "$node"
fi

# shellcheck source=tests/e2e/slurm_conf.sh
source "${self%/*}/slurm_conf.sh"
# shellcheck source=tests/e2e/bridge.sh
source "${self%/*}/bridge.sh"
folder=$1 kind=$2
mkdir -p "$folder"/{state,shared,brick} "$folder"/{spool,tmp}.n{1,2,3}

# Mounts over the machine's own files are seen only in this namespace.
hide() { mkdir -p "$1" && mount -t tmpfs private "$1"; }
replace() { cat >"$folder/${1##*/}" && mount --bind "$folder/${1##*/}" "$1"; }

echo login >/proc/sys/kernel/hostname
printf '%s\n' '127.0.0.1 localhost' "$server login" 10.98.0.{'1 n1','2 n2','3 n3'} | replace /etc/hosts
printf '%s: files\n' hosts passwd group services protocols | replace /etc/nsswitch.conf
hide /run # Clusters side by side would meet in its sockets and names.
mkdir /run/gluster
create_bridge "$server"

if [[ $kind == gluster ]]; then
  for path in /var/lib/glusterd /var/log/glusterfs; do hide "$path"; done
  mount -t tmpfs brick "$folder/brick" # It needs extended attributes, which not every disk has.
  glusterd
  gluster --mode=script volume create shared "$server:$folder/brick/data" force >&2
  gluster --mode=script volume start shared >&2
fi
mount_volume login

export SLURM_CONF=$folder/slurm.conf
print_slurm_conf "$folder" >"$SLURM_CONF"
cat >>"$SLURM_CONF" <<CONF
SlurmctldHost=login
SelectTypeParameters=CR_CPU
KillWait=5
SlurmdTimeout=30
NodeName=n[1-3] CPUs=2 RealMemory=4096
PartitionName=usual Nodes=ALL State=UP Default=YES
CONF

slurmctld -D -c >"$folder/slurmctld.out" 2>&1 &
for k in 1 2 3; do
  add_host "n$k" "10.98.0.$k"
  nsenter --net="/run/netns/n$k" unshare --uts --ipc --mount "$self" --node "$folder" "$kind" "n$k" \
    </dev/null >"$folder/n$k.out" 2>&1 &
done
await_nodes "$folder" 3
