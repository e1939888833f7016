#include "runner/worker/block_results.h"

#include "base/memory.h"
#include "results/format/outputs.h"

#include <math.h>
#include <stdlib.h>

/* The row of /trials at which the block starts. */
static size_t start_of(const km_job *job, const km_block *block) {
  return job->work.trial_start[block->row] + block->first;
}

static void add_overlaps(km_block_results *results, size_t index) {
  const size_t trials = (size_t)results->task->trials,
               count = (size_t)results->task->patterns.count;
  const size_t first = results->block.first;
  int64_t *sums = results->overlap_sums + ((first + index) / trials - first / trials) * count;
  for (size_t k = 0; k < count; k++) sums[k] += llround(results->overlaps[k] / KM_OVERLAP_UNIT);
}

static km_status read_back(km_job *job, km_block_results *results, km_error *err) {
  const km_block *block = &results->block;
  pthread_mutex_lock(&job->mutex);
  km_status status =
      km_read_trials(job->writer, start_of(job, block), block->count, results->trials, err);
  for (size_t index = 0; index < block->count && status == KM_OK; index++) {
    if (isnan(results->trials[index].rho)) continue;
    results->pending--;
    if (!results->overlaps) continue;
    status = km_read_array(job->writer, KM_ARRAY_TRIAL_OVERLAPS, block->row, block->first + index,
                           1, results->overlaps, err);
    add_overlaps(results, index);
  }
  pthread_mutex_unlock(&job->mutex);
  return status;
}

km_status km_block_results_open(km_job *job, km_block block, km_block_results *results,
                                km_error *err) {
  const km_task *task = km_row_task(&job->work, block.row);
  const size_t sums = km_overlap_sum_count(job->study, task, block.first, block.count);
  *results = (km_block_results){
      .block = block,
      .task = task,
      .trials = km_allocate(block.count, sizeof(km_trial_result), err),
      .overlap_sums = km_allocate(sums, sizeof(int64_t), err),
      .overlaps = sums ? km_allocate((size_t)task->patterns.count, sizeof(float), err) : NULL,
      .pending = block.count};
  if (!results->trials || !results->overlap_sums || (sums && !results->overlaps))
    return KM_ERR_MEMORY;
  if (block.resumed) return read_back(job, results, err);
  const km_trial_result pending = km_trial_pending();
  for (size_t index = 0; index < block.count; index++) results->trials[index] = pending;
  return KM_OK;
}

void km_block_results_close(km_block_results *results) {
  free(results->trials);
  free(results->overlap_sums);
  free(results->overlaps);
  *results = (km_block_results){0};
}

km_status km_block_results_add(km_job *job, km_block_results *results, size_t index,
                               km_trial_result trial, const void *const arrays[KM_ARRAY_KINDS],
                               km_error *err) {
  const km_block *block = &results->block;
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++) {
    if (!arrays[array]) continue;
    pthread_mutex_lock(&job->mutex);
    const km_status status =
        km_write_array(job->writer, array, block->row, block->first + index, 1, arrays[array], err);
    pthread_mutex_unlock(&job->mutex);
    if (status != KM_OK) return status;
  }
  if (results->overlaps) add_overlaps(results, index);
  results->trials[index] = trial;
  results->pending--;
  results->fresh++;
  results->unsaved++;
  return KM_OK;
}

km_status km_block_results_save(km_job *job, km_block_results *results, km_error *err) {
  if (results->unsaved == 0) return KM_OK;
  results->unsaved = 0;
  pthread_mutex_lock(&job->mutex);
  const km_status status = km_write_trials(job->writer, start_of(job, &results->block),
                                           results->block.count, results->trials, err);
  pthread_mutex_unlock(&job->mutex);
  return status;
}

km_status km_block_results_report(km_client *client, km_block_results *results,
                                  km_report_entry entry, km_error *err) {
  entry.row = results->block.row;
  entry.first = results->block.first;
  entry.count = results->pending == 0 ? results->block.count : 0;
  entry.fresh = results->fresh;
  entry.seconds = results->seconds;
  km_status status = km_block_results_save(client->job, results, err);
  if (status == KM_OK)
    status = km_client_add(client, &entry, results->trials, results->overlap_sums, err);
  km_block_results_close(results);
  return status;
}
