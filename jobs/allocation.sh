# shellcheck shell=bash
# Makes a job go by its own allocation. sbatch passes on the variables of the shell that calls it,
# which may be inside another job, and SLURM replaces only some of them. srun and mpirun would take
# the rest for options.

# field NAME RECORD prints a value from a line of scontrol, or nothing.
field() { if [[ " $2" =~ \ $1=([^ ]*) ]]; then echo "${BASH_REMATCH[1]}"; fi; }

# per_node '64(x2),32' prints 64, 64 and 32, one a line.
per_node() {
  local group k
  for group in ${1//,/ }; do
    [[ $group =~ ([0-9]+)(.x([0-9]+))? ]]
    for ((k = 0; k < ${BASH_REMATCH[3]:-1}; k++)); do echo "${BASH_REMATCH[1]}"; done
  done
}

sum() {
  local IFS=+
  local terms="$*"
  echo $((terms))
}

forget_inherited_variables() {
  local name
  for name in "${!SLURM_@}" "${!SRUN_@}" "${!SQUEUE_@}" "${!SCONTROL_@}" "${!PMI_@}" "${!PMIX_@}" \
    "${!OMPI_COMM_WORLD_@}"; do
    case $name in
    # SLURM sets these for every job.
    SLURM_JOB_ID | SLURM_JOBID | SLURM_JOB_NAME | SLURM_JOB_PARTITION | SLURM_JOB_USER) ;;
    SLURM_JOB_NODELIST | SLURM_NODELIST | SLURM_JOB_NUM_NODES | SLURM_NNODES) ;;
    SLURM_JOB_CPUS_PER_NODE | SLURM_TASKS_PER_NODE | SLURM_CLUSTER_NAME | SLURM_SUBMIT_*) ;;
    # These describe the site, and no allocation.
    SLURM_CONF* | SLURM_JWT | SLURM_MPI_TYPE | SLURM_WAIT | SLURM_PMIX_* | PMIX_MCA_*) ;;
    *) unset "$name" ;;
    esac
  done
  unset PALS_APID PALS_APINFO PALS_NODEID PALS_RANKID PALS_SPOOL_DIR # Cray steps set these.
}

# mebibytes 1.50G prints 1536, and nothing for 0, which is all of a node's memory.
mebibytes() {
  [[ $1 =~ ^([0-9]+)(\.([0-9]{2}))?([MGT]?)$ ]] || return 0
  local -A shifts=([M]=0 [G]=10 [T]=20)
  local hundredths=$((10#${BASH_REMATCH[1]}${BASH_REMATCH[3]:-00}))
  if ((hundredths)); then echo $(((hundredths << shifts[${BASH_REMATCH[4]:-M}]) / 100)); fi
}

# export_memory_limit RECORD sets the variables that the program's memory check reads. srun takes
# them for its own request, and by the CPU a step of one rank a core could get only a part of the
# job's memory. So the limit is by the node, wherever the nodes are alike.
export_memory_limit() {
  local on_node on_cpu cpus
  on_node=$(mebibytes "$(field MinMemoryNode "$1")")
  on_cpu=$(mebibytes "$(field MinMemoryCPU "$1")")
  cpus=${SLURM_JOB_CPUS_PER_NODE%%[!0-9]*}
  if [[ $on_node ]]; then
    export SLURM_MEM_PER_NODE=$on_node
  elif [[ $on_cpu && $SLURM_JOB_CPUS_PER_NODE == *,* ]]; then
    export SLURM_MEM_PER_CPU=$on_cpu SLURM_CPUS_ON_NODE=$cpus
  elif [[ $on_cpu ]]; then
    export SLURM_MEM_PER_NODE=$((on_cpu * cpus))
  fi
}

# one_rank_a_core RECORD prints the ranks for each node. Two on one core would only share its
# vector units, so that takes --ntasks-per-core.
one_rank_a_core() {
  local cpus node threads share k=0
  local task_cpus most_threads core_tasks
  task_cpus=$(field CPUs/Task "$1")
  most_threads=$(field ReqB:S:C:T "$1") core_tasks=$(field NtasksPerN:B:S:C "$1")
  most_threads=${most_threads##*:} core_tasks=${core_tasks##*:}
  [[ $core_tasks == [1-9]* ]] || core_tasks=1
  mapfile -t cpus < <(per_node "$SLURM_JOB_CPUS_PER_NODE")
  while read -r node; do
    # A site may count cores as CPUs, whatever their threads.
    threads=$(($(field CPUTot "$node") / $(field Sockets "$node") / $(field CoresPerSocket "$node")))
    if [[ $most_threads == [1-9]* ]] && ((most_threads < threads)); then threads=$most_threads; fi
    share=$(((threads + core_tasks - 1) / core_tasks))
    share=$((share > task_cpus ? share : task_cpus))
    echo $((cpus[k] > share ? cpus[k] / share : 1))
    k=$((k + 1))
  done < <(scontrol --all --oneliner show node "$SLURM_JOB_NODELIST" 2>/dev/null | grep ^NodeName=)
}

# choose_ranks RECORD NTASKS sets `ranks`: the tasks that were asked for, or else one on each core.
# SLURM_TASKS_PER_NODE has those tasks or else all CPUs, and only tasks add up to NumTasks.
choose_ranks() {
  local layout node_tasks task_cpus offered nodes
  mapfile -t layout < <(per_node "$SLURM_TASKS_PER_NODE")
  offered=$(sum "${layout[@]}") ranks=$offered nodes=${#layout[@]}
  node_tasks=$(field NtasksPerN:B:S:C "$1") task_cpus=$(field CPUs/Task "$1")
  if ((task_cpus > 1)); then export SLURM_CPUS_PER_TASK=$task_cpus; fi

  if [[ $node_tasks == [1-9]* ]]; then # With -n as well, it is only the most on a node.
    export SLURM_NTASKS_PER_NODE=${node_tasks%%:*}
    if [[ $2 ]] && (($2 < ranks)); then ranks=$2; fi
  elif [[ ! $2 || $(field NumTasks "$1") != "$offered" ]]; then
    mapfile -t layout < <(one_rank_a_core "$1")
    if ((${#layout[@]} < nodes)); then # PrivateData=nodes, for one, hides the nodes.
      say "SLURM does not tell how many threads a core has, so the job starts the $ranks ranks" \
        "that it offers. For fewer, give sbatch --ntasks-per-node or --hint=nomultithread"
      return
    fi
    ranks=$(sum "${layout[@]}")
    # This layout keeps mpirun and srun from filling some cores twice and leaving others idle.
    SLURM_TASKS_PER_NODE=$(IFS=, && echo "${layout[*]}")
    if ((ranks < offered && task_cpus == 1)); then export SLURM_THREADS_PER_CORE=1; fi
  fi
}

# Sets `ranks`, and replaces the variables that may be inherited by what SLURM has on record.
adopt_allocation() {
  local record tasks=${SLURM_NTASKS:-}
  forget_inherited_variables
  # One element of an array has the number of the whole, and brings the others' lines along.
  record=$(scontrol --oneliner show job "$SLURM_JOB_ID" | grep "^JobId=$SLURM_JOB_ID ") ||
    fail 1 "scontrol does not describe job $SLURM_JOB_ID"
  if [[ $record =~ ^JobId=[0-9]+\ ArrayJobId=([0-9]+)\ ArrayTaskId=([0-9]+) ]]; then
    export SLURM_ARRAY_JOB_ID=${BASH_REMATCH[1]} SLURM_ARRAY_TASK_ID=${BASH_REMATCH[2]}
  fi
  local restarts
  restarts=$(field Restarts "$record")
  if ((restarts > 0)); then export SLURM_RESTART_COUNT=$restarts; fi
  export_memory_limit "$record"
  choose_ranks "$record" "$tasks"
}
