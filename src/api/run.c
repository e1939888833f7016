#include <kuramem/run.h>

#include "api/numbers.h"
#include "base/allocation.h"
#include "runner/run.h"

#include <stdlib.h>
#include <string.h>

struct km_run {
  km_job_options options; /* Its strings point to the copies below, which the run owns. */
  char *study_path, *output, **overrides;
  size_t override_capacity;
  void (*log)(void *context, const char *line);
  void *log_context;
};

static km_status copy(const char *text, const char *what, char **out, km_error *err) {
  if (!text) return km_fail(err, KM_ERR_INPUT, "the %s is NULL", what);
  const size_t size = strlen(text) + 1;
  *out = km_allocate(size, 1, err);
  if (!*out) return KM_ERR_MEMORY;
  memcpy(*out, text, size);
  return KM_OK;
}

km_status km_run_create(const char *study_path, km_run **out, km_error *err) {
  *out = NULL;
  km_run *run = km_allocate(1, sizeof *run, err);
  if (!run) return KM_ERR_MEMORY;
  const km_status status = copy(study_path, "study's path", &run->study_path, err);
  if (status != KM_OK) {
    km_run_destroy(run);
    return status;
  }
  run->options = (km_job_options){.study_path = run->study_path, .shard_count = 1};
  *out = run;
  return KM_OK;
}

void km_run_destroy(km_run *run) {
  if (!run) return;
  for (size_t k = 0; k < run->options.override_count; k++) free(run->overrides[k]);
  free(run->overrides);
  free(run->study_path);
  free(run->output);
  free(run);
}

km_status km_run_override(km_run *run, const char *setting, km_error *err) {
  size_t *count = &run->options.override_count;
  km_status status =
      km_reserve(&run->overrides, &run->override_capacity, *count + 1, sizeof(char *), err);
  run->options.overrides = (const char *const *)run->overrides;
  if (status == KM_OK) status = copy(setting, "setting", &run->overrides[*count], err);
  *count += status == KM_OK;
  return status;
}

km_status km_run_set_output(km_run *run, const char *path, bool overwrite, km_error *err) {
  char *output = NULL;
  const km_status status = path ? copy(path, "output's path", &output, err) : KM_OK;
  if (status != KM_OK) return status;
  free(run->output);
  run->options.output = run->output = output;
  run->options.overwrite = overwrite;
  return KM_OK;
}

void km_run_set_shard(km_run *run, size_t shard, size_t count) {
  run->options.shard = shard;
  run->options.shard_count = count;
  run->options.sharded = true;
}

void km_run_accept_changed_code(km_run *run) { run->options.accept_changed_code = true; }

static void pass_line(void *context, km_severity severity, const char *line) {
  (void)severity;
  const km_run *run = context;
  run->log(run->log_context, line);
}

void km_run_set_log(km_run *run, void (*log)(void *context, const char *line), void *context) {
  run->log = log;
  run->log_context = context;
  run->options.log = (km_log){log ? pass_line : NULL, run};
}

void km_run_set_stop(km_run *run, bool (*should_stop)(void *context), void *context) {
  run->options.should_stop = should_stop;
  run->options.context = context;
}

km_status km_run_execute(const km_run *run, MPI_Comm comm, km_error *err) {
  int initialised, finalised;
  MPI_Initialized(&initialised);
  MPI_Finalized(&finalised);
  if (!initialised || finalised || comm == MPI_COMM_NULL)
    return km_fail(err, KM_ERR_INPUT,
                   "km_run_execute needs a communicator, between MPI_Init and MPI_Finalize");
  const locale_t locale = km_numbers_use_point();
  km_job job;
  km_status status = km_job_open(comm, &run->options, &job, err);
  if (status == KM_OK) status = km_job_run(&job, err);
  if (status == KM_OK && job.team.rank == 0) km_job_note_transients(&job);
  km_job_close(&job);
  km_numbers_restore(locale);
  return status == KM_ERR_TRANSIENT ? KM_ERR_IO : status;
}
