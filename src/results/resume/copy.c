#include "results/resume/copy.h"

#include "base/allocation.h"
#include "results/format/arrays.h"
#include "results/format/trial_table.h"

#include <stdlib.h>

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
  return (move){.from = km_reader_task(source, row),
                .to = km_selection_task(staging->selection, to_row),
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

/* A column that the source lacks stays pending. */
static void copy_trial_column(km_staging_file *staging, km_reader *source,
                              const size_t *destination, const km_output *output) {
  const km_dataset column = km_trial_column_open(&source->file, output);
  if (!column.file) return;
  array_pair pair = {km_row_cache_create(column),
                     km_row_cache_create(km_trial_column_open(&staging->file, output))};
  for (size_t row = 0; row < source->row_count && km_h5_ok(&staging->file); row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(staging, source, row, destination[row]);
    copy_trials(&pair, &task, source->trial_start[row], staging->trial_start[task.to_row]);
  }
  close_pair(&pair);
}

/* An array of a network or a task, unless it has a row for each trial, is copied whole. */
static void copy_array(km_staging_file *staging, km_reader *source, km_array array,
                       const move *task) {
  const bool of_network = km_arrays[array].of_network;
  array_pair pair =
      open_pair(staging, source, array, of_network ? task->from->network : task->from_row,
                of_network ? task->to->network : task->to_row);
  if (km_arrays[array].rows == KM_SIDE_TRIALS)
    copy_trials(&pair, task, 0, 0);
  else
    km_row_cache_copy(&pair.to, 0, &pair.from, 0, pair.to.dataset.rows);
  close_pair(&pair);
}

/* Finds anew the results that depend on the threshold. An older file may lack rho_half. */
static void apply_threshold(km_reader *source, const move *task, km_task_row *row) {
  const size_t start = source->trial_start[task->from_row], count = km_task_trial_count(task->to);
  const km_dataset column =
      km_trial_column_open(&source->file, &km_fixed_outputs[KM_OUTPUT_R_HALF]);
  km_row_cache halfway = column.file ? km_row_cache_create(column) : (km_row_cache){0};
  double *overlaps = km_h5_allocate(&source->file, count, 3 * sizeof *overlaps);
  size_t retrieved = 0;
  for (size_t k = 0; overlaps && k < count; k++) {
    overlaps[2 * k] = column.file ? km_row_cache_real(&halfway, start + k) : NAN;
    overlaps[2 * k + 1] = km_row_cache_real(&source->rho, start + k);
    retrieved += overlaps[2 * k + 1] >= task->to->threshold;
  }
  row->cells[KM_OUTPUT_RETRIEVED] = (double)retrieved / (double)count;
  if (overlaps) row->cells[KM_OUTPUT_TRANSIENT] = km_task_is_transient(task->to, overlaps);
  free(overlaps);
  km_row_cache_destroy(&halfway);
}

static void copy_row(km_staging_file *staging, km_reader *source, const move *task) {
  const km_task_row *from = &source->rows[task->from_row];
  km_task_row *to = &staging->rows[task->to_row];
  to->cells[KM_OUTPUT_SECONDS] = from->cells[KM_OUTPUT_SECONDS];
  if (!km_task_row_is_done(from) || task->from->trials != task->to->trials ||
      task->from->targets != task->to->targets)
    return;
  *to = *from;
  if (task->from->threshold != task->to->threshold) apply_threshold(source, task, to);
}

/* The task has a finished trial, which proves that its network's arrays are whole. */
static void copy_arrays(km_staging_file *staging, km_reader *source, const move *task) {
  bool *has_network = &staging->has_network[task->to->network];
  const bool done = km_task_row_is_done(&staging->rows[task->to_row]);
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++) {
    const km_array_kind *kind = &km_arrays[array];
    const bool wanted = kind->of_network ? !*has_network : done || kind->rows == KM_SIDE_TRIALS;
    if (wanted && km_array_is_saved(array, source->study->save) && km_array_fits(array, task->to))
      copy_array(staging, source, array, task);
  }
  *has_network = true;
}

static void copy_fingerprint(km_staging_file *staging, const km_reader *source, const move *task) {
  if (!source->fingerprints || !staging->fingerprints) return;
  km_fingerprint *to = &staging->fingerprints[task->to->network];
  if (!km_fingerprint_is_known(to)) *to = source->fingerprints[task->from->network];
}

km_status km_copy_work(km_staging_file *staging, km_reader *source, const size_t *destination,
                       km_error *err) {
  /* A job may still be writing the source, and writes rho last. So rho is read first. */
  const km_study *study = staging->selection->study;
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++)
    if (km_output_applies(output, study)) copy_trial_column(staging, source, destination, output);
  for (size_t row = 0; row < source->row_count; row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(staging, source, row, destination[row]);
    copy_row(staging, source, &task);
    copy_arrays(staging, source, &task);
    copy_fingerprint(staging, source, &task);
  }
  return km_h5_status(km_h5_ok(&staging->file) ? &source->file : &staging->file, err);
}
