# shellcheck shell=bash
# What the SLURM scripts share. A site's own settings belong in site.sh.

jobs=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
trap : USR1 # SLURM's warning of the time limit would kill the shell.

# The log may be on a file system that is failing, and that must not end the script.
say() { printf 'kuramem: %s\n' "$*" >&2 || true; }

# fail STATUS MESSAGE
fail() {
  say "error: ${*:2}"
  exit "$1"
}

# shellcheck source=jobs/allocation.sh
source "$jobs/allocation.sh"
# shellcheck source=jobs/requeue.sh
source "$jobs/requeue.sh"
[[ ${only_submits:-} ]] || adopt_allocation # It precedes site.sh, whose settings win.
plot_options=(--time=60 --time-min=10 --mem=4G) # The job that draws figures gets these.
# shellcheck source=jobs/site.sh
source "$jobs/site.sh"
set -euo pipefail # This follows site.sh, because module systems fail under it.

# A rank has one core, and these libraries would each start a thread on all of them.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 BLIS_NUM_THREADS=1
# The ranks need the site's modules, also after sbatch --export=NONE.
export SLURM_EXPORT_ENV=ALL
# When a rank dies, srun ends the others after this many seconds, rather than at the time limit.
export SLURM_WAIT=${SLURM_WAIT:-60}
# Exit status 75 is no failure, and a real one has had its message, which mpirun's would bury.
export OMPI_MCA_orte_execute_quiet=1
# The program exits with this status, in place of 1, after a fault of the file system that may pass.
export KURAMEM_TRANSIENT_STATUS=74

# After sbatch --chdir, a relative path may mean the job's folder or the one it was submitted from.
locate() {
  local path=${SLURM_SUBMIT_DIR:-.}/$1
  [[ $1 != /* && ! -e $1 && -f $path ]] || path=$1
  printf '%s\n' "$path"
}

find_program() {
  if [[ ${KURAMEM:-} ]]; then
    type -P -- "$KURAMEM" || type -P -- "$(locate "$KURAMEM")"
  elif [[ $jobs == */share/kuramem/jobs ]]; then
    type -P -- "${jobs%/share/kuramem/jobs}/bin/kuramem"
  else
    type -P -- "$(locate "${KURAMEM_BUILD_DIR:-${jobs%/*}/build}/bin/kuramem")" ||
      type -P kuramem
  fi
}

kuramem=$(find_program) ||
  fail 2 "cannot find ${KURAMEM:-the program}; build it, or set KURAMEM to its path"

# look STUDY.yaml [options of kuramem run] sets `state`, `tasks`, `trials` and `output`.
look() {
  local answer code form='^([a-z]+) ([0-9]+) ([0-9]+) (.+)$'
  # A signal for the whole job also ends this command, or the Python that it has started.
  for _ in 1 2 3; do
    code=0 answer=$("$kuramem" progress "$@") || code=$?
    ((code == 75 || code > 128)) || break
  done
  ((code == 0)) || give_up "$code"
  [[ $answer =~ $form ]] || fail 1 "cannot make sense of '$answer' from $kuramem"
  state=${BASH_REMATCH[1]} tasks=${BASH_REMATCH[2]} trials=${BASH_REMATCH[3]}
  output=${BASH_REMATCH[4]}
  [[ $output != -* ]] || output=./$output
}

# part_of OUT.h5 I N names a shard's file as kuramem does.
part_of() { printf '%s.%s-of-%s.h5' "${1%.h5}" "$2" "$3"; }

# Runs the ranks and sets `status`, and `signalled` if the job was told to stop. They get USR1
# whatever the signal was, since a launcher answers TERM by killing them.
launch() {
  local child='' interrupted=1
  signalled=''
  trap 'signalled=1 interrupted=1; kill -USR1 "$child" 2>/dev/null || true' USR1 TERM INT
  "${launcher[@]}" -n "$ranks" "$kuramem" run "$@" &
  child=$!
  while [[ $interrupted ]]; do
    interrupted='' status=0
    wait "$child" || status=$?
  done
  trap '' USR1 TERM INT # What is left to do is brief, and decides whether the study goes on.
}

# finish_study STUDY.yaml [options of kuramem run] returns only if the study is finished, and
# leaves its file's name in `output`. The file has the last word on that: srun can exit with 0
# after a failed launch, and mpirun with 1 after a clean stop.
finish_study() {
  look "$@"
  local tasks_before=$tasks trials_before=$trials
  launch "$@"
  # In its grace time, a preempted job's ranks get TERM and its script does not.
  if ((status == 2)) || { [[ $status == 1 && ! $signalled ]] && ! is_preempted; }; then
    fail "$status" "the run failed, so the job is not requeued"
  fi
  look "$@"
  if [[ $state == finished ]] && ((status != KURAMEM_TRANSIENT_STATUS)); then
    trap - TERM INT
    return
  fi
  if ((trials > trials_before || tasks > tasks_before)); then
    record_faults 0 || true
  elif ((status == KURAMEM_TRANSIENT_STATUS)); then
    give_up "$status"
  elif ! is_preempted; then
    fail 1 "no progress (${launcher[0]} exited with $status), so the job is not requeued." \
      "If time ran out, ask for more: 'kuramem plan' says how long a network takes to build"
  fi
  requeue "to go on with $output"
  say "$output is unfinished. Unless SLURM requeues the job, submit it again, without --overwrite"
  exit 75
}

# draw OUT.h5 draws the figures in this job. The results are safe by now, so nothing fails it.
draw() {
  local plotter
  plotter=$(type -P -- "${kuramem%/*}/kuramem-plot") || plotter='kuramem-plot'
  "$plotter" "$1" || say "warning: no figures were drawn; run kuramem-plot on $1 where it works"
}

# submit_plot OUT.h5 [options of sbatch] submits a job of one core, charged as this job is.
submit_plot() (
  local record name value options=(--nodes=1 --ntasks=1 --ntasks-per-node=1 --cpus-per-task=1)
  record=$(job_record | tr '\n' ' ')
  for name in Account Partition QOS Reservation; do
    value=$(field "$name" "$record")
    [[ ! $value || $value == '(null)' ]] || options+=("--${name,,}=$value")
  done
  unset SBATCH_ARRAY_INX SBATCH_EXCLUSIVE SBATCH_WAIT SBATCH_MEM_PER_CPU SBATCH_MEM_PER_NODE
  sbatch --parsable "${options[@]}" "${plot_options[@]}" "${@:2}" "$jobs/plot.sbatch" "$jobs" "$1"
)

# plot OUT.h5 hands the figures to a smaller job if SLURM offers one, and otherwise draws them here.
# Where jobs get whole nodes, a job of one node would save nothing.
plot() {
  local held offer job
  # shellcheck disable=SC2046 # One word a node.
  held=$(sum $(per_node "$SLURM_JOB_CPUS_PER_NODE"))
  if ((held > 1)) && offer=$(submit_plot "$1" --test-only 2>&1) &&
    [[ $offer =~ using\ ([0-9]+)\ processors ]] && ((BASH_REMATCH[1] < held)) &&
    job=$(submit_plot "$1"); then
    say "job ${job%%;*} draws the figures on one core, so that this job can free its $held"
    return
  fi
  [[ ! ${offer:-} || $offer == *' processors '* ]] ||
    say "this job draws the figures itself, as a job of one core was refused (${offer//$'\n'/; })." \
      "Set plot_options in $jobs/site.sh"
  draw "$1"
}
