/* Opens a job. Rank 0 alone reads the study and prepares the file, and then tells the others. */
#include "runner/job.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "dynamics/kernel.h"
#include "function/calls.h"
#include "patterns/name_order.h"
#include "patterns/notes.h"
#include "patterns/patterns.h"
#include "ranks/agree.h"
#include "results/status.h"
#include "runner/checksums.h"
#include "runner/estimate/ram_check.h"
#include "runner/network/supplied.h"
#include "runner/rounds.h"
#include "study/input_files.h"
#include "study/read.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
  km_pattern_survey patterns;
  km_name_survey names;
  km_interpreter interpreter;
} inputs;

static km_status inspect_patterns(void *context, const km_pattern_settings *settings,
                                  km_pattern_extent *extent, km_error *err) {
  if (settings->source == KM_SOURCE_FILE) km_refresh_name(settings->path);
  return km_patterns_inspect(&((inputs *)context)->patterns, settings, extent, err);
}

static km_status inspect_weights(void *context, const km_weight_file *file,
                                 km_weight_extent *extent, km_error *err) {
  km_refresh_name(file->path);
  const km_status status = km_name_survey_inspect(&((inputs *)context)->names, file, extent, err);
  if (status != KM_ERR_INPUT || !file->is_graph || access(file->path, R_OK) != 0) return status;
  const km_error cause = *err;
  return km_fail(err, status,
                 "%s. A function can read any other form of graph, as in graph.kind: mine.py:read",
                 cause.message);
}

static km_status inspect_own(void *context, const km_task *task, km_shape *shape, km_error *err) {
  return km_inspect_pattern_function(&((inputs *)context)->interpreter, task, shape, err);
}

static km_status count_own_links(void *context, const km_task *task, size_t *entries,
                                 km_error *err) {
  return km_inspect_graph_function(&((inputs *)context)->interpreter, task, entries, err);
}

static km_status load(void *context, const km_function *wanted, km_study *study, km_error *err) {
  return km_function_load(&((inputs *)context)->interpreter, wanted, &study->functions,
                          &study->strings, err);
}

km_status km_job_read_study(const km_job_options *options, const char *defaults, km_study **study,
                            km_error *err) {
  /* Notes on patterns have counts and ranges for the user to check, so more are shown. */
  km_notes on_patterns = {&options->log, .most_alike = 40};
  km_notes on_weights = {&options->log, .most_alike = 4};
  const km_log patterns_log = km_notes_log(&on_patterns), weights_log = km_notes_log(&on_weights);
  inputs in = {{.log = &patterns_log},
               {.log = &weights_log},
               {options->should_stop, .context = options->context}};
  const km_study_options reading = {.overrides = options->overrides,
                                    .override_count = options->override_count,
                                    .defaults = defaults,
                                    .log = &options->log,
                                    .inspect_patterns = inspect_patterns,
                                    .inspect_weights = inspect_weights,
                                    .inspect_own = inspect_own,
                                    .count_own_links = count_own_links,
                                    .load = load,
                                    .inspect_context = &in};
  km_refresh_name(options->study_path);
  km_status status = km_study_load(options->study_path, &reading, study, err);
  km_interpreter_close(&in.interpreter);
  for (size_t t = 0; status == KM_OK && t < (*study)->point_count; t++) {
    const km_recipe *recipe = &(*study)->points[t].recipe;
    status = km_patterns_check(&in.patterns, &recipe->patterns, &recipe->extent, err);
    if (status == KM_OK)
      status = km_name_survey_check(&in.names, &recipe->patterns, recipe->weights,
                                    km_recipe_file(recipe, true), err);
  }
  km_pattern_survey_clear(&in.patterns);
  km_name_survey_clear(&in.names);
  km_notes_flush(&on_patterns);
  km_notes_flush(&on_weights);
  if (status != KM_OK) return status;
  return km_rounds_keep_shard(*study, options->shard, options->shard_count, err);
}

static km_status name_output(const km_job_options *options, const char *name, char *output,
                             km_error *err) {
  int length;
  if (options->output)
    length = snprintf(output, PATH_MAX, "%s", options->output);
  else if (options->sharded)
    length = snprintf(output, PATH_MAX, "results/%s.%zu-of-%zu.h5", name, options->shard,
                      options->shard_count);
  else
    length = snprintf(output, PATH_MAX, "results/%s.h5", name);
  if (length > 0 && length < PATH_MAX) return KM_OK;
  return km_fail(err, KM_ERR_INPUT, "the output's path must have from 1 to %d bytes", PATH_MAX - 1);
}

/* A run replaces its output, and would destroy an input that is the same file. */
static km_status check_not_same(const char *output, const char *input, const char *role,
                                km_error *err) {
  struct stat out, in;
  if (stat(output, &out) != 0 || stat(input, &in) != 0 || in.st_dev != out.st_dev ||
      in.st_ino != out.st_ino)
    return KM_OK;
  return km_fail(err, KM_ERR_INPUT, "%s is both the output and %s; name another output with -o",
                 output, role);
}

static km_status check_output_is_not_input(const km_study *study, const char *study_path,
                                           const char *output, km_error *err) {
  km_status status = check_not_same(output, study_path, "the study", err);
  for (km_input_file file = {0}; status == KM_OK && km_study_next_input_file(study, &file);)
    status = check_not_same(output, file.path, file.key, err);
  for (const km_function *f = study->functions; status == KM_OK && f; f = f->next)
    status = check_not_same(output, f->location, f->name, err);
  return status;
}

/* Reads the study again under an existing result file's defaults, if those are different. */
static km_status adopt_defaults(km_job_options options, const char *output, km_study **study,
                                km_error *err) {
  char *defaults = NULL;
  km_status status = km_results_defaults(output, &defaults, err);
  if (status == KM_OK && defaults && strcmp(defaults, (*study)->defaults) != 0) {
    options.log = (km_log){0};
    km_study_destroy(*study);
    status = km_job_read_study(&options, defaults, study, err);
  }
  free(defaults);
  return status;
}

km_status km_job_locate(const km_job_options *options, km_study **study, char output[PATH_MAX],
                        bool *afresh, km_error *err) {
  km_status status = km_job_read_study(options, NULL, study, err);
  if (status == KM_OK) status = name_output(options, (*study)->name, output, err);
  if (status != KM_OK) return status;
  km_refresh_name(output);
  status = check_output_is_not_input(*study, options->study_path, output, err);
  bool is_own_work = false;
  if (status == KM_OK && options->overwrite && options->requeued_job)
    status = km_results_has_job(output, options->requeued_job, &is_own_work, err);
  *afresh = options->overwrite && !is_own_work;
  if (status != KM_OK || *afresh) return status;
  status = adopt_defaults(*options, output, study, err);
  return status == KM_OK ? km_rounds_advance(*study, output, err) : status;
}

static km_status share_study(km_job *job, km_error *err) {
  const km_team *team = &job->team;
  MPI_Bcast(&job->options.shard, sizeof(size_t), MPI_BYTE, 0, team->all);
  MPI_Bcast(&job->options.shard_count, sizeof(size_t), MPI_BYTE, 0, team->all);
  MPI_Bcast(job->output, sizeof job->output, MPI_CHAR, 0, team->all);

  const km_study *known = job->study;
  void *text = known ? known->resolved : NULL, *extents = known ? known->extents : NULL;
  size_t text_size = known ? strlen(known->resolved) + 1 : 0;
  size_t extents_size = known ? known->extent_count * sizeof *known->extents : 0;
  void *code = NULL;
  size_t code_size = 0;
  km_status status = known ? km_functions_pack(known->functions, &code, &code_size, err) : KM_OK;
  status = km_agree(team->all, status, err);
  if (status == KM_OK) status = km_team_share(team, &text, &text_size, err);
  if (status == KM_OK) status = km_team_share(team, &extents, &extents_size, err);
  if (status == KM_OK) status = km_team_share(team, &code, &code_size, err);
  if (!known) {
    km_arena *arena = NULL;
    km_function *functions = NULL;
    if (status == KM_OK) status = km_functions_unpack(code, code_size, &functions, &arena, err);
    const km_findings findings = {extents, extents_size / sizeof(km_extent), functions};
    if (status == KM_OK) status = km_study_restore(text, &findings, NULL, &job->study, err);
    km_arena_destroy(arena);
    free(text);
    free(extents);
  }
  free(code);
  return status;
}

/* Collective. Gives every rank the tasks that rank 0's study has. */
static km_status share_work(km_job *job, km_error *err) {
  km_study *study = job->study;
  km_task_groups_destroy(&job->work);
  void *items = study->variants.items;
  size_t size = study->variants.count * sizeof(km_variant);
  km_status status = study->has_rounds ? km_team_share(&job->team, &items, &size, err) : KM_OK;
  const size_t count = size / sizeof(km_variant);
  if (status == KM_OK && job->team.rank > 0)
    status = km_study_set_tasks(study, (km_variants){items, count, count}, err);
  if (status == KM_OK)
    status =
        km_task_groups_create(study, job->options.shard, job->options.shard_count, &job->work, err);
  return km_agree(job->team.all, status, err);
}

static km_status check_node(const km_job *job, const km_log *log, km_error *err) {
  for (size_t row = 0; row < job->work.selection.row_count; row++) {
    const km_status status = km_kernel_check(km_row_task(&job->work, row)->kernel, err);
    if (status != KM_OK) return status;
  }
  const km_survey *survey = &job->survey;
  return km_check_ram(&job->work, &job->schedule, &survey->machine, survey->own_node,
                      survey->own_limit, log, err);
}

/* Collective. Rank 0 makes the schedule, as only it knows `prior` and nodes may round unequally. */
static km_status share_schedule(km_job *job, const km_prior_work *prior, km_error *err) {
  const km_team *team = &job->team;
  km_schedule *schedule = &job->schedule;
  km_schedule_destroy(schedule);
  km_status status = KM_OK;
  if (team->rank == 0)
    status = km_schedule_create(&job->work, prior, &job->survey.machine, schedule, err);
  status = km_agree(team->all, status, err);
  void *pools = schedule->pools, *placements = schedule->placements;
  size_t pools_size = schedule->pool_count * sizeof *schedule->pools;
  size_t placements_size = job->work.group_count * sizeof *schedule->placements;
  if (status == KM_OK) status = km_team_share(team, &pools, &pools_size, err);
  if (status == KM_OK) status = km_team_share(team, &placements, &placements_size, err);
  *schedule = (km_schedule){pools, pools_size / sizeof(km_pool), placements};
  return status;
}

/* A file server keeps a dead node's lock until that node times out, so a requeued job may meet the
 * lock of its own earlier attempt. That failure is transient. */
static km_status lock_file(km_job *job, km_error *err) {
  const km_status status = km_lock_create(job->output, &job->options.log, &job->file_lock, err);
  const bool is_held = status == KM_ERR_INPUT && km_lock_is_held(job->output);
  return is_held && job->options.requeued_job ? KM_ERR_TRANSIENT : status;
}

static km_status prepare_file(km_job *job, bool afresh, km_error *err) {
  const size_t rows = job->work.selection.row_count;
  free(job->prior.done);
  free(job->prior.finished_trials);
  job->prior = (km_prior_work){.done = km_allocate(rows, sizeof(bool), err),
                               .finished_trials = km_allocate(rows, sizeof(size_t), err)};
  if (!job->tallies) job->tallies = km_allocate((size_t)job->team.size, sizeof *job->tallies, err);
  if (!job->prior.done || !job->prior.finished_trials || !job->tallies) return KM_ERR_MEMORY;
  const km_status status = job->file_lock ? KM_OK : lock_file(job, err);
  if (status != KM_OK) return status;
  const km_run_info run = {job->team.size, km_kernel_name((size_t)km_kernel_widest()), afresh,
                           job->options.accept_changed_code};
  return km_results_prepare(job->output, &job->work.selection, &run, &job->prior, err);
}

/* Collective. A study that cannot fit is refused before its file is touched. */
static km_status make_ready(km_job *job, bool afresh, const km_log *log, km_error *err) {
  const km_team *team = &job->team;
  km_status status = share_work(job, err);
  if (status == KM_OK) status = share_schedule(job, NULL, err);
  if (status == KM_OK)
    status = km_agree(team->all, team->node_rank == 0 ? check_node(job, log, err) : KM_OK, err);
  if (status == KM_OK)
    status = km_agree(team->all, team->rank == 0 ? prepare_file(job, afresh, err) : KM_OK, err);
  return status == KM_OK ? share_schedule(job, &job->prior, err) : status;
}

km_status km_job_open(MPI_Comm comm, const km_job_options *options, km_job *job, km_error *err) {
  *job = (km_job){.options = *options, .mutex = PTHREAD_MUTEX_INITIALIZER};
  MPI_Query_thread(&job->thread_level);
  km_team_open_by_node(comm, &job->team);
  const km_team *team = &job->team;
  if (team->rank > 0) job->options.log = (km_log){0};

  bool afresh = false;
  km_status status = KM_OK;
  if (team->rank == 0) status = km_job_locate(options, &job->study, job->output, &afresh, err);
  if (team->rank == 0 && status == KM_OK) status = km_find_checksums(job->study, err);
  status = km_agree(team->all, status, err);
  if (status == KM_OK) status = km_agree(team->all, share_study(job, err), err);
  /* The other nodes will read the files that rank 0 has just read, and must find the same ones. */
  if (status == KM_OK && team->rank > 0 && team->node_rank == 0)
    for (km_input_file file = {0}; km_study_next_input_file(job->study, &file);)
      km_refresh_name(file.path);
  if (status == KM_OK) status = km_survey_create(team, &job->survey, err);
  job->survey.machine.rank_0_alone = job->thread_level < MPI_THREAD_MULTIPLE;
  return status == KM_OK ? make_ready(job, afresh, &job->options.log, err) : status;
}

static km_status decide_next_round(km_job *job, bool *has_round, km_error *err) {
  km_study *study = job->study;
  const size_t before = study->task_count;
  const km_status status = km_rounds_advance(study, job->output, err);
  *has_round = status == KM_OK && study->task_count > before;
  if (status != KM_OK) return status;
  if (!*has_round)
    return km_rounds_conclude(study, job->output, &job->options.log, &job->points,
                              &job->point_count, err);
  const size_t more = study->task_count - before;
  km_note(&job->options.log, "next round: %zu more %s%s", more,
          km_study_bisects(study, NULL) ? "task" : "seed", km_plural(more));
  return KM_OK;
}

km_status km_job_next_round(km_job *job, bool *has_round, km_error *err) {
  *has_round = false;
  if (!job->study->has_rounds) return KM_OK;
  km_status status = job->team.rank == 0 ? decide_next_round(job, has_round, err) : KM_OK;
  status = km_agree(job->team.all, status, err);
  MPI_Bcast(has_round, 1, MPI_C_BOOL, 0, job->team.all);
  return status == KM_OK && *has_round ? make_ready(job, false, &(km_log){0}, err) : status;
}

void km_job_begin_io(km_job *job) {
  if (job->thread_level < MPI_THREAD_MULTIPLE) pthread_mutex_lock(&job->mutex);
}

void km_job_end_io(km_job *job) {
  if (job->thread_level < MPI_THREAD_MULTIPLE) pthread_mutex_unlock(&job->mutex);
}

void km_job_close(km_job *job) {
  km_lock_destroy(job->file_lock);
  free(job->prior.done);
  free(job->prior.finished_trials);
  free(job->tallies);
  free(job->points);
  km_schedule_destroy(&job->schedule);
  free(job->survey.nodes);
  km_task_groups_destroy(&job->work);
  km_study_destroy(job->study);
  km_team_close(&job->team);
  pthread_mutex_destroy(&job->mutex);
}
