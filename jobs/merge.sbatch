#!/usr/bin/env bash
# The job that array.sh submits to follow the shards: it merges them and plots.
#
#     merge.sbatch JOBS_FOLDER SHARDS OUT.h5 STUDY.yaml [options of kuramem run]
#SBATCH --job-name=kuramem-merge
#SBATCH --requeue
#SBATCH --open-mode=append

# shellcheck source=jobs/cluster.sh
source "$1/cluster.sh" || exit
shards=$2 whole=$3
shift 3

run=() merge=(-o "$whole")
for word; do
  if [[ $word == --overwrite ]]; then merge+=("$word"); else run+=("$word"); fi
done

# A shard's file from an earlier study may be finished too, so each is checked against this study.
unfinished=''
for ((shard = 0; shard < shards; shard++)); do
  look "${run[@]}" --shard "$shard/$shards" -o "$(part_of "$whole" "$shard" "$shards")"
  [[ $state == finished ]] || unfinished+=" $shard"
  merge+=("$output")
done
[[ ! $unfinished ]] ||
  fail 1 "nothing is merged, as these of the $shards shards are unfinished:$unfinished." \
    "See their logs, then run array.sh again to go on"

"$kuramem" merge "${merge[@]}" || give_up $?
say "merged $shards shards into $whole"
plot "$whole"
