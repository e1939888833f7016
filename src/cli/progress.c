/* What a batch script needs to know. `status` cannot say it: a file may be finished and still hold
 * only an earlier, smaller study. */
#include "cli/command.h"
#include "cli/slurm.h"
#include "results/status.h"

#include <stdio.h>
#include <unistd.h>

static km_status act(const km_arguments *arguments, km_error *err) {
  km_job_options options = arguments->job;
  options.log = (km_log){0};
  options.requeued_job = km_slurm_job(); /* With --overwrite, only this job's work counts. */
  km_study *study;
  char output[PATH_MAX];
  bool afresh, finished = false;
  km_results_status file = {0};
  km_status status = km_job_locate(&options, &study, output, &afresh, err);
  if (status == KM_OK && !afresh && access(output, F_OK) == 0) {
    status = km_results_status_read(output, &file, err);
    finished = file.tasks_done == file.tasks && file.shard == options.shard &&
               file.shard_count == options.shard_count && km_results_has_study(output, study);
  }
  if (status == KM_OK)
    printf("%s %zu %zu %s\n", finished ? "finished" : "unfinished", file.tasks_done,
           file.trials_done, output);
  km_study_destroy(study);
  return status;
}

const km_command km_progress_command = {
    .name = "progress",
    .operands = "STUDY.yaml",
    .summary = "For scripts: print a run's state, finished tasks and trials, and file.",
    .options = KM_OPTIONS_OF_RUN,
    .act = act};
