#!/usr/bin/env bash
# Runs a throwaway SLURM of one node, as root, until standard input ends. Prints a line when ready.
#
#     unshare --net --pid --fork --kill-child --mount-proc slurm.sh FOLDER CPUS RESOURCE
#
# CPUS describes the node, as "CPUs=3" does, and RESOURCE is what jobs consume, such as CR_CPU.
# The network namespace holds only loopback, which is what makes auth/none acceptable, and the
# process namespace takes the daemons and their jobs with it. Clients enter both with nsenter, and
# set SLURM_CONF=FOLDER/slurm.conf.
set -euo pipefail
if (($$ != 1)) || [[ $(ip -o link show up) ]]; then
  echo "$0 must have namespaces of its own" >&2
  exit 2
fi
folder=$1 cpus=$2 resource=$3
host=$(uname -n)
host=${host%%.*}

ip link set lo up
ip address add 127.0.0.2/8 dev lo # SLURM resolves with AI_ADDRCONFIG, which ignores 127.0.0.1.
mkdir -p "$folder"/{state,spool,tmp}
export SLURM_CONF=$folder/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
# A requeued job waits this long, and by default two minutes.
AuthInfo=cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
TmpFS=$folder/tmp
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=$resource
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
MinJobAge=3600
MailProg=/bin/true
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 $cpus RealMemory=4096
PartitionName=usual Nodes=ALL State=UP Default=YES
PartitionName=urgent Nodes=ALL State=UP PriorityTier=2
CONF

slurmctld -D -c >"$folder/slurmctld.out" 2>&1 &
slurmd -D -c >"$folder/slurmd.out" 2>&1 &
until [[ $(sinfo -h -p usual -o %T 2>/dev/null) == idle ]]; do
  if (($(jobs -r | wc -l) < 2 || SECONDS > 120)); then
    tail "$folder"/*.out >&2
    exit 1
  fi
  sleep 0.2
done
echo ready
cat >/dev/null
