#!/usr/bin/env bash
# Submits a study as a job array of shards, and a job that then merges them and plots.
#
#     jobs/array.sh SHARDS[%AT_ONCE] [options of sbatch] STUDY.yaml [options of kuramem run]
#     jobs/array.sh 16 -n 8 -t 2:00:00 input/finite-size.yaml
#
# The options of sbatch are for one shard. Each requeues itself until it is finished.

usage() { sed -n '2,/^$/s/^#\( \|$\)//p' "${BASH_SOURCE[0]}"; }

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  usage
  exit 0
fi
only_submits=1
# shellcheck source=jobs/cluster.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/cluster.sh" || exit

if [[ ! ${1:-} =~ ^([1-9][0-9]{0,5})(%[1-9][0-9]*)?$ ]]; then
  usage >&2
  exit 2
fi
shards=${BASH_REMATCH[1]} at_once=${BASH_REMATCH[2]}
shift

# sbatch takes -D after options that have no value, and any unambiguous start of --chdir.
chdir='^(-[HhOQsvW]*D|--ch(d|di|dir)?(=|$))(.*)'
submit=(sbatch --parsable) folder=.
while [[ $# != 0 && $1 != *.yaml && $1 != *.yml ]]; do
  if [[ $1 =~ $chdir ]]; then folder=${BASH_REMATCH[4]:-${2:-}}; fi
  submit+=("$1")
  shift
done
(($#)) || fail 2 "name a study that ends in .yaml or .yml; see '$0 --help'"

# The study and the results are looked for as the jobs will do it, from their folder.
SLURM_SUBMIT_DIR=$PWD
[[ $kuramem == /* ]] || kuramem=$PWD/$kuramem
CDPATH='' cd -P -- "$folder" 2>/dev/null || fail 2 "cannot enter $folder, the jobs' folder"
set -- "$(locate "$1")" "${@:2}"

# Whatever would be refused is refused now, and not after hours in the queue.
look "$@"
overwrite=''
for word; do
  [[ $word != --shard* ]] || fail 2 "leave out --shard: each job of the array gets its own"
  [[ $word != --overwrite ]] || overwrite=1
done
[[ $overwrite || ! -e $output ]] ||
  fail 2 "$output exists. Finish or grow it with study.sbatch, write to another file with -o," \
    "or replace it and its shards with --overwrite"

cd -- "$SLURM_SUBMIT_DIR"
arguments=("$jobs" "$shards" "$output" "$@")
array=$("${submit[@]}" --array="0-$((shards - 1))$at_once" "$jobs/shard.sbatch" "${arguments[@]}")
array=${array%%;*} # A cluster's name may follow.
say "job array $array runs the $shards shards"
# With afterok, one failed shard would leave this job in the queue for good, with no word why.
merge=$("${submit[@]}" --dependency="afterany:$array" --nodes=1 --ntasks=1 --ntasks-per-node=1 \
  "$jobs/merge.sbatch" "${arguments[@]}")
say "job ${merge%%;*} then merges them into $output"
