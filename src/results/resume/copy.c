#include "results/resume/copy.h"

#include "base/memory.h"
#include "results/format/arrays.h"

/* One task, in the source and in the staging file. */
typedef struct {
  const km_task *from, *to;
  size_t from_row, to_row;
} move;

typedef struct {
  km_row_cache from, to;
} array_pair;

static move move_of(const km_staging_file *staging, const km_reader *source, size_t row,
                    size_t to_row) {
  const km_selection *selection = staging->selection;
  return (move){.from = km_reader_task(source, row),
                .to = &selection->study->tasks[selection->tasks[to_row]],
                .from_row = row,
                .to_row = to_row};
}

static array_pair open_pair(km_staging_file *staging, km_reader *source, km_array array,
                            size_t from_owner, size_t to_owner) {
  array_pair pair = {km_row_cache_create(km_array_open(&source->file, array, from_owner)),
                     km_row_cache_create(km_array_open(&staging->file, array, to_owner))};
  km_dataset_expect(&pair.from.dataset, pair.from.dataset.rows, pair.to.dataset.width);
  return pair;
}

static void close_pair(array_pair *pair) {
  km_row_cache_destroy(&pair->from);
  km_row_cache_destroy(&pair->to);
}

/* Trials are stored target by target, so with more trials each later target starts further on. */
static void copy_trials(array_pair *pair, const move *task, size_t from_start, size_t to_start) {
  const size_t from_trials = (size_t)task->from->trials, to_trials = (size_t)task->to->trials;
  const size_t targets = km_min((size_t)task->from->targets, (size_t)task->to->targets);
  for (size_t target = 0; target < targets; target++)
    km_row_cache_copy(&pair->to, to_start + target * to_trials, &pair->from,
                      from_start + target * from_trials, km_min(from_trials, to_trials));
}

static void copy_trial_column(km_staging_file *staging, km_reader *source,
                              const size_t *destination, km_array array) {
  array_pair pair = open_pair(staging, source, array, 0, 0);
  for (size_t row = 0; row < source->row_count; row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(staging, source, row, destination[row]);
    copy_trials(&pair, &task, source->trial_start[row], staging->trial_start[task.to_row]);
  }
  close_pair(&pair);
}

static void copy_trial_array(km_staging_file *staging, km_reader *source, km_array array,
                             const move *task) {
  if (!km_array_is_saved(array, source->study->save)) return;
  array_pair pair = open_pair(staging, source, array, task->from_row, task->to_row);
  copy_trials(&pair, task, 0, 0);
  close_pair(&pair);
}

static void copy_whole_array(km_staging_file *staging, km_reader *source, km_array array,
                             size_t from_owner, size_t to_owner) {
  if (!km_array_is_saved(array, source->study->save)) return;
  array_pair pair = open_pair(staging, source, array, from_owner, to_owner);
  km_row_cache_copy(&pair.to, 0, &pair.from, 0, pair.to.dataset.rows);
  close_pair(&pair);
}

static double retrieved_fraction(km_reader *source, size_t row, double threshold) {
  size_t retrieved = 0;
  for (size_t i = 0; i < source->trial_count[row]; i++)
    retrieved += km_row_cache_real(&source->rho, source->trial_start[row] + i) >= threshold;
  return (double)retrieved / (double)source->trial_count[row];
}

static void copy_outcome(km_staging_file *staging, km_reader *source, const move *task) {
  const km_outcome *from = &source->outcomes[task->from_row];
  km_outcome *to = &staging->outcomes[task->to_row];
  to->seconds = from->seconds;
  if (!from->done || task->from->trials != task->to->trials ||
      task->from->targets != task->to->targets)
    return;
  *to = *from;
  if (task->from->threshold != task->to->threshold)
    to->retrieved = retrieved_fraction(source, task->from_row, task->to->threshold);
  copy_whole_array(staging, source, KM_ARRAY_OVERLAPS, task->from_row, task->to_row);
}

/* Only a finished trial proves that its network's arrays are whole. */
static void copy_network(km_staging_file *staging, km_reader *source, const move *task) {
  if (staging->has_network[task->to->network]) return;
  staging->has_network[task->to->network] = true;
  copy_whole_array(staging, source, KM_ARRAY_PATTERNS, task->from->network, task->to->network);
  copy_whole_array(staging, source, KM_ARRAY_WEIGHTS, task->from->network, task->to->network);
}

km_status km_copy_work(km_staging_file *staging, km_reader *source, const size_t *destination,
                       km_error *err) {
  /* A job may still be writing the source, and writes rho last. So rho is read first. */
  copy_trial_column(staging, source, destination, KM_ARRAY_RHO);
  copy_trial_column(staging, source, destination, KM_ARRAY_EVALUATIONS);
  for (size_t row = 0; row < source->row_count; row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(staging, source, row, destination[row]);
    copy_network(staging, source, &task);
    copy_trial_array(staging, source, KM_ARRAY_INITIAL, &task);
    copy_trial_array(staging, source, KM_ARRAY_FINAL, &task);
    copy_trial_array(staging, source, KM_ARRAY_TRIAL_OVERLAPS, &task);
    copy_outcome(staging, source, &task);
  }
  return km_h5_status(km_h5_ok(&staging->file) ? &source->file : &staging->file, err);
}
