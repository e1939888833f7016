#include "fixture.h"

#include "base/allocation.h"
#include "study/identity.h"
#include "study/read.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CELLS = 4096 };

km_pattern_extent fake_extent = {.n = 6, .available = 3, .shape = {3, 2}, .digest = UINT64_MAX - 4};

static void stop_mpi(void) { MPI_Finalize(); }

void start_mpi(void) {
  int started;
  MPI_Initialized(&started);
  if (started) return;
  REQUIRE(MPI_Init(NULL, NULL) == MPI_SUCCESS);
  REQUIRE(atexit(stop_mpi) == 0);
}

static km_status inspect(void *context, const km_pattern_settings *settings,
                         km_pattern_extent *extent, km_error *err) {
  (void)context, (void)settings, (void)err;
  *extent = fake_extent;
  return KM_OK;
}

job job_create(const char *yaml, size_t shard, size_t shard_count) {
  job work = {0};
  ASSERT_OK(km_study_parse(yaml, strlen(yaml), "demo.yaml",
                           &(km_study_options){.inspect_patterns = inspect}, &work.study,
                           &km_test_error));
  const size_t count = work.study->task_count;
  work.tasks = calloc(count, sizeof(size_t));
  work.prior = (km_prior_work){.done = calloc(count, sizeof(bool)),
                               .finished_trials = calloc(count, sizeof(size_t))};
  REQUIRE(work.tasks && work.prior.done && work.prior.finished_trials);
  work.selection = (km_selection){work.study, work.tasks, 0, shard, shard_count};
  for (size_t i = shard; i < count; i += shard_count) work.tasks[work.selection.row_count++] = i;
  return work;
}

void job_destroy(job *work) {
  km_study_destroy(work->study);
  free(work->tasks);
  free(work->prior.done);
  free(work->prior.finished_trials);
}

km_status job_prepare(job *work, const char *path, bool overwrite) {
  const km_run_info run = {.ranks = 3, .kernel = "generic", .overwrite = overwrite};
  return km_results_prepare(path, &work->selection, &run, &work->prior, &km_test_error);
}

double fake_rho(const km_task *task, size_t target, size_t trial) {
  return (double)((km_task_hash(task) % 1000 + 389 * target + 131 * trial) % 1000) / 1000;
}

static void write_network(km_writer *writer, const km_study *study, const km_task *task) {
  const size_t n = (size_t)task->recipe.patterns.n, count = (size_t)task->recipe.patterns.count;
  static double phases[MAX_CELLS];
  static double complex weights[MAX_CELLS];
  for (size_t row = 0; row < km_max(n, count); row++) {
    for (size_t i = 0; i < n; i++) {
      phases[i] = (double)(task->recipe.seed % 10 * 1000 + task->recipe.patterns.count) +
                  (double)(row * n + i) / 64;
      weights[i] = phases[i] + (double)row * I;
    }
    if (study->save & KM_SAVE_PATTERNS && row < count)
      ASSERT_OK(
          km_write_array(writer, KM_ARRAY_PATTERNS, task->network, row, 1, phases, &km_test_error));
    if (study->save & KM_SAVE_WEIGHTS && row < n)
      ASSERT_OK(
          km_write_array(writer, KM_ARRAY_WEIGHTS, task->network, row, 1, weights, &km_test_error));
  }
}

/* A task's row, its first row of /trials, and one of its trials. */
typedef struct {
  size_t row, trial_start, index;
} trial_place;

static km_trial_result run_trial(km_writer *writer, unsigned save, const km_task *task,
                                 trial_place place) {
  const size_t trials = (size_t)task->trials;
  const double rho = fake_rho(task, place.index / trials, place.index % trials);
  static double initial[MAX_CELLS], final[MAX_CELLS], trajectory[MAX_CELLS];
  static float overlaps[MAX_CELLS];
  for (int i = 0; i < task->recipe.patterns.n; i++) initial[i] = -(final[i] = rho + i);
  for (int i = 0; i < task->recipe.patterns.count; i++) overlaps[i] = (float)(rho / (i + 1));
  for (int i = 0; i <= task->samples; i++) trajectory[i] = rho * i;
  const void *const arrays[KM_ARRAY_KINDS] = {[KM_ARRAY_INITIAL] = initial,
                                              [KM_ARRAY_FINAL] = final,
                                              [KM_ARRAY_TRIAL_OVERLAPS] = overlaps,
                                              [KM_ARRAY_TRAJECTORIES] = trajectory};
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++)
    if (arrays[array] && (km_arrays[array].save & save))
      ASSERT_OK(
          km_write_array(writer, array, place.row, place.index, 1, arrays[array], &km_test_error));
  const km_trial_result trial = {.rho = rho,
                                 .evaluations = 10 + (int64_t)(place.index % trials),
                                 .rho_half = 0.5,
                                 .energy = -0.25};
  ASSERT_OK(km_write_trials(km_writer_columns(writer), place.trial_start + place.index, 1, &trial,
                            sizeof trial, &km_test_error));
  return trial;
}

static void average_overlaps(km_writer *writer, const km_task *task, trial_place place,
                             double *means) {
  const size_t count = (size_t)task->recipe.patterns.count, trials = (size_t)task->trials;
  memset(means, 0, (size_t)task->targets * count * sizeof *means);
  for (place.index = 0; place.index < km_task_trial_count(task); place.index++) {
    static float overlaps[MAX_CELLS];
    ASSERT_OK(km_read_array(writer, KM_ARRAY_TRIAL_OVERLAPS, place.row, place.index, 1, overlaps,
                            &km_test_error));
    for (size_t i = 0; i < count; i++)
      means[place.index / trials * count + i] += overlaps[i] / (double)trials;
  }
}

/* Each trial takes one second. */
static size_t run_task(km_writer *writer, const km_study *study, const km_task *task,
                       trial_place place, size_t budget) {
  static km_trial_result trials[MAX_CELLS];
  const size_t count = km_task_trial_count(task);
  km_task_record record = {.trials = trials,
                           .trial_size = sizeof *trials,
                           .network = {task->recipe.patterns.count, 7, true, 0.25, KM_BUILDER_LOCAL,
                                       KM_KERNEL_AVX2, KM_LAYOUT_COPIED, 1}};
  REQUIRE(count <= MAX_CELLS);
  ASSERT_OK(km_read_trials(writer, place.trial_start, count, trials, &km_test_error));
  ASSERT_OK(km_read_seconds(km_writer_columns(writer), place.row, &record.seconds, &km_test_error));
  size_t ran = 0;
  for (size_t i = 0; i < count; i++) {
    if (isnan(trials[i].rho)) {
      if (ran == budget) {
        km_task_row row = km_task_row_pending();
        row.cells[KM_OUTPUT_SECONDS] = record.seconds;
        ASSERT_OK(km_write_task(km_writer_columns(writer), place.row, &row, &km_test_error));
        return ran;
      }
      if (i == 0) write_network(writer, study, task);
      place.index = i;
      trials[i] = run_trial(writer, study->save, task, place);
      record.seconds++;
      ran++;
    }
  }
  if (study->save & KM_SAVE_OVERLAPS) {
    const size_t cells = (size_t)(task->targets * task->recipe.patterns.count);
    double *means = km_allocate(cells, sizeof *means, &km_test_error);
    REQUIRE(means);
    average_overlaps(writer, task, place, means);
    ASSERT_OK(
        km_write_overlap_means(km_writer_columns(writer), place.row, means, cells, &km_test_error));
  }
  km_task_row row;
  ASSERT_OK(km_task_row_of(task, &record, &row, &km_test_error));
  ASSERT_OK(km_write_task(km_writer_columns(writer), place.row, &row, &km_test_error));
  return ran;
}

size_t job_run(const job *work, const char *path, size_t budget) {
  start_mpi();
  km_writer *writer;
  ASSERT_OK(km_writer_open(MPI_COMM_WORLD, path, work->study, &writer, &km_test_error));
  size_t ran = 0;
  for (trial_place place = {0}; place.row < work->selection.row_count && ran < budget;
       place.row++) {
    const km_task *task = &work->study->tasks[work->tasks[place.row]];
    if (!work->prior.done[place.row])
      ran += run_task(writer, work->study, task, place, budget - ran);
    place.trial_start += km_task_trial_count(task);
  }
  ASSERT_OK(km_writer_close(writer, &km_test_error));
  return ran;
}

size_t run_shard(const char *yaml, const char *path, size_t shard, size_t shard_count,
                 size_t budget) {
  job work = job_create(yaml, shard, shard_count);
  ASSERT_OK(job_prepare(&work, path, false));
  const size_t ran = job_run(&work, path, budget);
  job_destroy(&work);
  return ran;
}

size_t run_study(const char *yaml, const char *path, size_t budget) {
  return run_shard(yaml, path, 0, 1, budget);
}

km_status prepare_study(const char *yaml, const char *path) {
  job work = job_create(yaml, 0, 1);
  const km_status status = job_prepare(&work, path, false);
  job_destroy(&work);
  return status;
}
