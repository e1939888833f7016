#!/usr/bin/env bash
# Runs a throwaway SLURM of one node, as root, until standard input ends. Prints a line when ready.
#
#     unshare --net --pid --fork --kill-child --mount-proc slurm.sh FOLDER CPUS RESOURCE
#
# CPUS describes the node, as "CPUs=3" does, and RESOURCE is what jobs consume, such as CR_CPU.
# The network namespace holds only loopback, and the process namespace takes the daemons and their
# jobs with it. Clients enter both with nsenter, and set SLURM_CONF=FOLDER/slurm.conf.
set -euo pipefail
# shellcheck source=tests/e2e/slurm_conf.sh
source "${BASH_SOURCE[0]%/*}/slurm_conf.sh"
folder=$1 cpus=$2 resource=$3
host=$(uname -n)
host=${host%%.*}

ip link set lo up
ip address add 127.0.0.2/8 dev lo # SLURM resolves with AI_ADDRCONFIG, which ignores 127.0.0.1.
mkdir -p "$folder"/{state,"spool.$host","tmp.$host"}
export SLURM_CONF=$folder/slurm.conf
print_slurm_conf "$folder" >"$SLURM_CONF"
cat >>"$SLURM_CONF" <<CONF
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SelectTypeParameters=$resource
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=$host NodeAddr=127.0.0.1 $cpus RealMemory=4096
PartitionName=usual Nodes=ALL State=UP Default=YES
PartitionName=urgent Nodes=ALL State=UP PriorityTier=2
PartitionName=whole Nodes=ALL State=UP OverSubscribe=EXCLUSIVE
CONF

slurmctld -D -c >"$folder/slurmctld.out" 2>&1 &
slurmd -D -c >"$folder/slurmd.out" 2>&1 &
await_nodes "$folder" 1
