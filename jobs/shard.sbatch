#!/usr/bin/env bash
# One element of the job array that array.sh submits.
#
#     shard.sbatch JOBS_FOLDER SHARDS OUT.h5 STUDY.yaml [options of kuramem run]
#SBATCH --job-name=kuramem-shard
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@30

# shellcheck source=jobs/cluster.sh
source "$1/cluster.sh" || exit
shard=$SLURM_ARRAY_TASK_ID shards=$2 whole=$3
shift 3

finish_study "$@" --shard "$shard/$shards" -o "$(part_of "$whole" "$shard" "$shards")"
