#!/usr/bin/env bash
# Runs a command on three made-up hosts, as root: network namespaces on a bridge of their own, each
# with its own host name and /dev/shm. Nothing outside can be reached.
#
#     hosts.sh RANKS_ON_A,RANKS_ON_B,RANKS_ON_C COMMAND [ARGUMENT...]
set -euo pipefail
self=$(readlink -f -- "${BASH_SOURCE[0]}")

case $1 in
--inside) shift ;;
host-*)
  # mpirun calls this script in place of ssh.
  # shellcheck disable=SC2016 # The inner shell expands them.
  exec ip netns exec "$1" unshare --uts --ipc --mount sh -c \
    'echo "$0" >/proc/sys/kernel/hostname && mount -t tmpfs shm /dev/shm && exec sh -c "$*"' "$@"
  ;;
*) exec unshare --net --mount "$self" --inside "$@" ;;
esac

IFS=, read -ra counts <<<"$1"
shift
mkdir -p /run/netns
mount -t tmpfs names /run/netns # The names, and so the hosts, go when this script does.
# shellcheck source=tests/e2e/bridge.sh
source "${self%/*}/bridge.sh"
create_bridge 10.99.0.254

hosts=()
for k in "${!counts[@]}"; do
  add_host "host-$k" "10.99.0.$((k + 1))"
  hosts+=("host-$k:${counts[k]}")
done

# The names are never looked up, so no name server is asked.
export OMPI_MCA_if_base_do_not_resolve=1 OMPI_MCA_plm_rsh_no_tree_spawn=1
export OMPI_MCA_btl=self,vader,tcp OMPI_MCA_hwloc_base_binding_policy=none
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_plm_rsh_agent=$self
export PRTE_MCA_plm_ssh_agent=$self PRTE_MCA_plm_ssh_no_tree_spawn=1
export PRTE_MCA_prte_do_not_resolve=1 PRTE_MCA_hwloc_default_binding_policy=none
export PRTE_MCA_rmaps_default_mapping_policy=slot
IFS=,
exec "${MPIEXEC:-mpirun}" --host "${hosts[*]}" "$@"
