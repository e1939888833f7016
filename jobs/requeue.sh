# shellcheck shell=bash
# Puts a job back in the queue, and keeps it from coming back for ever. cluster.sh sources this.

# Prints this job's id. One element of an array has the array's own id, which alone would name every
# element, so the index is added.
this_job() {
  echo "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
}

job_record() { SLURM_TIME_FORMAT=%s scontrol show job "$(this_job)"; }

is_preempted() {
  [[ $(job_record) =~ \ StartTime=([0-9]+).*\ PreemptTime=([0-9]+) ]] &&
    ((BASH_REMATCH[2] >= BASH_REMATCH[1]))
}

# Succeeds unless the job was cancelled. scancel, the time limit and preemption all send TERM, and
# scontrol would requeue the job after any of them.
may_requeue() {
  [[ $(job_record) =~ \ (JobState=RUNNING|JobState=TIMEOUT|Reason=TimeLimit)\  ]] || is_preempted
}

# requeue PURPOSE returns only if the job was cancelled, or the site forbids requeueing.
requeue() {
  may_requeue || return 0
  say "requeueing job $(this_job) $1"
  if scontrol requeue "$(this_job)"; then exit 75; fi
}

# Sets `faults` to the number of attempts in a row that a fault has ended without progress, and
# `comment` to the user's own. The count is kept in the job's comment, since files may be failing.
read_faults() {
  comment=$(job_record | sed -n 's/^ *Comment=\(.*[^ ]\) *$/\1/p') faults=0
  if [[ " $comment" =~ ^(.*)\ kuramem-faults=([0-9]+)$ ]]; then
    comment=${BASH_REMATCH[1]# } faults=${BASH_REMATCH[2]}
  fi
}

# record_faults COUNT keeps that count in the job's comment.
record_faults() {
  local comment faults
  read_faults
  (($1 == faults)) ||
    scontrol update "JobId=$(this_job)" "Comment=${comment:+$comment }kuramem-faults=$1"
}

# give_up STATUS ends this attempt after a command has failed. Bad input and ordinary errors end the
# job. Any other status may come from a passing fault, so the job is requeued a few times.
give_up() {
  local comment faults most_faults=5
  if (($1 == 1 || $1 == 2)) || [[ ${only_submits:-} ]]; then exit $(($1 == 2 ? 2 : 1)); fi
  read_faults
  if ((faults < most_faults)) && record_faults $((faults + 1)); then
    requeue "in the hope that the fault passes (retry $((faults + 1)) of $most_faults)"
  fi
  fail 1 "the job is not requeued. Once the fault is mended, submit it again, without --overwrite"
}
