/* Tells a batch script whether a study is finished. `kuramem status` cannot: a finished file may
 * hold only an earlier, smaller study. */
#include "cli/command.h"
#include "cli/slurm.h"
#include "results/paths.h"
#include "results/status.h"

#include <stdio.h>

km_status km_command_progress(const km_arguments *arguments, km_error *err) {
  km_job_options options = arguments->job;
  options.log = (km_log){0};
  options.requeued_job = km_slurm_job(); /* With --overwrite, only this job's work counts. */
  km_study *study;
  char output[PATH_MAX];
  bool afresh, finished = false;
  km_results_status file = {0};
  km_status status = km_job_locate(&options, &study, output, &afresh, err);
  km_paths paths = {0};
  if (status == KM_OK && !afresh) status = km_paths_find(output, &paths, err);
  if (status == KM_OK && paths.exists) status = km_results_status_read(output, &file, err);
  if (status == KM_OK && paths.exists && file.tasks_done == file.tasks &&
      file.shard == options.shard && file.shard_count == options.shard_count)
    status = km_results_has_study(output, study, &finished, err);
  if (status == KM_OK)
    printf("%s %zu %zu %s\n", finished ? "finished" : "unfinished", file.tasks_done,
           file.trials_done, output);
  km_study_destroy(study);
  return status;
}
