#include "results/copy.h"

#include "base/memory.h"
#include "results/layout.h"

/* One task, in the source and in the draft. */
typedef struct {
  const km_task *from, *to;
  size_t from_row, to_row;
} move;

typedef struct {
  km_window from, to;
} array_pair;

static move move_of(const km_draft *draft, const km_stored *source, size_t row, size_t to_row) {
  const km_selection *selection = draft->selection;
  return (move){.from = km_stored_task(source, row),
                .to = &selection->study->tasks[selection->tasks[to_row]],
                .from_row = row,
                .to_row = to_row};
}

static array_pair open_pair(km_draft *draft, km_stored *source, km_array array, size_t from_owner,
                            size_t to_owner) {
  array_pair pair = {km_window_create(km_array_open(&source->file, array, from_owner)),
                     km_window_create(km_array_open(&draft->file, array, to_owner))};
  km_dataset_expect(&pair.from.dataset, pair.from.dataset.rows, pair.to.dataset.width);
  return pair;
}

static void close_pair(array_pair *pair) {
  km_window_destroy(&pair->from);
  km_window_destroy(&pair->to);
}

/* Trials lie target by target, so more trials push each later target further along. */
static void copy_trials(array_pair *pair, const move *task, size_t from_start, size_t to_start) {
  const size_t from_trials = (size_t)task->from->trials, to_trials = (size_t)task->to->trials;
  const size_t targets = km_min((size_t)task->from->targets, (size_t)task->to->targets);
  for (size_t target = 0; target < targets; target++)
    km_window_copy(&pair->to, to_start + target * to_trials, &pair->from,
                   from_start + target * from_trials, km_min(from_trials, to_trials));
}

static void copy_trial_column(km_draft *draft, km_stored *source, const size_t *destination,
                              km_array array) {
  array_pair pair = open_pair(draft, source, array, 0, 0);
  for (size_t row = 0; row < source->row_count; row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(draft, source, row, destination[row]);
    copy_trials(&pair, &task, source->trial_start[row], draft->trial_start[task.to_row]);
  }
  close_pair(&pair);
}

static void copy_trial_array(km_draft *draft, km_stored *source, km_array array, const move *task) {
  if (!km_array_is_saved(array, source->study->save)) return;
  array_pair pair = open_pair(draft, source, array, task->from_row, task->to_row);
  copy_trials(&pair, task, 0, 0);
  close_pair(&pair);
}

static void copy_whole_array(km_draft *draft, km_stored *source, km_array array, size_t from_owner,
                             size_t to_owner) {
  if (!km_array_is_saved(array, source->study->save)) return;
  array_pair pair = open_pair(draft, source, array, from_owner, to_owner);
  km_window_copy(&pair.to, 0, &pair.from, 0, pair.to.dataset.rows);
  close_pair(&pair);
}

static double retrieved_fraction(km_stored *source, size_t row, double threshold) {
  size_t retrieved = 0;
  for (size_t i = 0; i < source->trial_count[row]; i++)
    retrieved += km_window_real(&source->rho, source->trial_start[row] + i) >= threshold;
  return (double)retrieved / (double)source->trial_count[row];
}

static void copy_outcome(km_draft *draft, km_stored *source, const move *task) {
  const km_outcome *from = &source->outcomes[task->from_row];
  km_outcome *to = &draft->outcomes[task->to_row];
  to->seconds = from->seconds;
  if (!from->done || task->from->trials != task->to->trials ||
      task->from->targets != task->to->targets)
    return;
  *to = *from;
  if (task->from->threshold != task->to->threshold)
    to->retrieved = retrieved_fraction(source, task->from_row, task->to->threshold);
  copy_whole_array(draft, source, KM_ARRAY_OVERLAPS, task->from_row, task->to_row);
}

/* Only a finished trial proves that its network's arrays are whole. */
static void copy_network(km_draft *draft, km_stored *source, const move *task) {
  if (draft->has_network[task->to->network]) return;
  draft->has_network[task->to->network] = true;
  copy_whole_array(draft, source, KM_ARRAY_PATTERNS, task->from->network, task->to->network);
  copy_whole_array(draft, source, KM_ARRAY_WEIGHTS, task->from->network, task->to->network);
}

km_status km_copy_work(km_draft *draft, km_stored *source, const size_t *destination,
                       km_error *err) {
  /* A job may still be writing the source, and writes rho last. So rho is read first. */
  copy_trial_column(draft, source, destination, KM_ARRAY_RHO);
  copy_trial_column(draft, source, destination, KM_ARRAY_EVALUATIONS);
  for (size_t row = 0; row < source->row_count; row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(draft, source, row, destination[row]);
    copy_network(draft, source, &task);
    copy_trial_array(draft, source, KM_ARRAY_INITIAL, &task);
    copy_trial_array(draft, source, KM_ARRAY_FINAL, &task);
    copy_trial_array(draft, source, KM_ARRAY_TRIAL_OVERLAPS, &task);
    copy_outcome(draft, source, &task);
  }
  return km_h5_status(km_h5_ok(&draft->file) ? &source->file : &draft->file, err);
}
