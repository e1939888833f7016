# shellcheck shell=bash
# The settings that the tests' clusters share.

# print_slurm_conf FOLDER prints all of a slurm.conf but its hosts. Nothing outside a test's network
# namespaces can reach the daemons, which is what makes auth/none acceptable.
print_slurm_conf() {
  cat <<CONF
ClusterName=test
SlurmUser=root
AuthType=auth/none
CredType=cred/none
# A requeued job waits this long, and by default two minutes.
AuthInfo=cred_expire=5
StateSaveLocation=$1/state
SlurmdSpoolDir=$1/spool.%n
TmpFS=$1/tmp.%n
SlurmctldPidFile=$1/slurmctld.pid
SlurmdPidFile=$1/slurmd.%n.pid
SlurmctldLogFile=$1/slurmctld.log
SlurmdLogFile=$1/slurmd.%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
MailProg=/bin/true
ReturnToService=2
CONF
}

# await_nodes FOLDER COUNT prints a line once so many nodes are idle, and returns when standard input
# ends. Until then the daemons, which are the shell's jobs, must all stay alive.
await_nodes() {
  until [[ $(sinfo -h -p usual -o '%D %T' 2>/dev/null) == "$2 idle" ]]; do
    if (($(jobs -r | wc -l) <= $2 || SECONDS > 120)); then
      tail "$1"/*.out >&2
      exit 1
    fi
    sleep 0.2
  done
  echo ready
  cat >/dev/null
}

if (($$ != 1)) || [[ $(ip -o link show up) ]]; then
  echo "$0 must have namespaces of its own" >&2
  exit 2
fi
