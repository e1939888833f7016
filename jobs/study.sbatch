#!/usr/bin/env bash
# Runs a study as one MPI job, which requeues itself until the study is finished. A job of one
# core then draws the figures.
#
#     sbatch -N 4 -t 2:00:00 jobs/study.sbatch STUDY.yaml [options of kuramem run]
#
# Modules and the launcher are set in site.sh. A copy of this script that is kept elsewhere needs
# KURAMEM_JOBS set to that file's folder.
#SBATCH --job-name=kuramem
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30

if [[ $# == 0 || ! ${SLURM_JOB_ID:-} ]]; then
  sed -n '2,/^#SBATCH/s/^#\( \|$\)//p' "${BASH_SOURCE[0]}" >&2
  exit 2
fi

# sbatch runs a copy from its spool folder, but knows the original. Some versions of SLURM put the
# arguments after its name. After --chdir, the name is still as it was typed.
original() {
  local path
  path=$(env -u SLURM_CLUSTERS scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p' |
    head -n 1)
  cd -- "${SLURM_SUBMIT_DIR:-.}" 2>/dev/null || true
  while [[ ! -f $path && $path == *' '* ]]; do path=${path% *}; done
  readlink -f -- "$path"
}

jobs=${KURAMEM_JOBS:-$(dirname -- "$(original)")}
[[ $jobs == /* || -f $jobs/cluster.sh ]] || jobs=${SLURM_SUBMIT_DIR:-.}/$jobs
if [[ ! -f $jobs/cluster.sh ]]; then
  echo "kuramem: error: no cluster.sh in $jobs; set KURAMEM_JOBS to kuramem's jobs folder" >&2
  exit 2
fi
# shellcheck source=jobs/cluster.sh
source "$jobs/cluster.sh"

words=()
for word; do
  # The study comes first, or else is known by its name.
  if [[ ${#words[@]} == 0 || $word =~ \.(yaml|yml|json)$ ]]; then word=$(locate "$word"); fi
  words+=("$word")
done
finish_study "${words[@]}"
plot "$output"
