#include "runner/worker/block_results.h"

#include "base/allocation.h"
#include "results/format/outputs.h"

#include <math.h>
#include <stdlib.h>

static void add_overlaps(km_block_results *results, size_t index) {
  const km_task *task = results->task;
  const size_t trials = (size_t)task->trials, count = (size_t)task->recipe.patterns.count;
  const size_t first = results->block.first;
  int64_t *sums = results->overlap_sums + ((first + index) / trials - first / trials) * count;
  for (size_t k = 0; k < count; k++) sums[k] += llround(results->overlaps[k] / KM_OVERLAP_UNIT);
}

static km_status read_back(km_job *job, km_block_results *results, km_error *err) {
  const km_block *block = &results->block;
  km_job_begin_io(job);
  km_status status = km_read_trials(job->writer, job->work.trial_start[block->row] + block->first,
                                    block->count, results->trials, err);
  for (size_t index = 0; results->overlaps && index < block->count && status == KM_OK; index++) {
    if (isnan(results->trials[index].rho)) continue;
    status = km_read_array(job->writer, KM_ARRAY_TRIAL_OVERLAPS, block->row, block->first + index,
                           1, results->overlaps, err);
    add_overlaps(results, index);
  }
  km_job_end_io(job);
  return status;
}

static void skip_finished(km_block_results *results) {
  while (!results->batch && results->next < results->block.count &&
         km_block_results_has(results, results->next))
    results->next++;
}

static km_status resume(km_job *job, const km_split *split, km_block_results *results,
                        km_error *err) {
  const size_t count = results->block.count;
  const km_status status =
      km_split_agree(split, split->part == 0 ? read_back(job, results, err) : KM_OK, err);
  if (status != KM_OK) return status;
  km_split_broadcast(split, results->trials, count * sizeof *results->trials);
  for (size_t k = 0; k < count; k++) results->pending -= !isnan(results->trials[k].rho);
  return KM_OK;
}

static km_status open_batch(const km_network *network, km_block_results *results, km_error *err) {
  results->batch = km_trial_batch_create(network, results->task, results->block.first,
                                         results->block.count, err);
  const km_status status =
      km_split_agree(&network->split, results->batch ? KM_OK : KM_ERR_MEMORY, err);
  return status == KM_OK ? km_trial_batch_find_sources(results->batch, err) : status;
}

void km_block_results_keep(km_block_results *results, size_t index, const km_trial_result *result) {
  if (km_block_results_has(results, index)) return;
  results->trials[index] = *result;
  results->pending--;
  results->fresh++;
  results->evaluations += (double)result->evaluations;
}

size_t km_block_results_take(km_block_results *results) {
  const size_t index = results->next++;
  skip_finished(results);
  return index;
}

km_status km_block_results_open(km_job *job, const km_network *network, km_block block,
                                km_block_results *results, km_error *err) {
  const km_split *split = &network->split;
  const km_task *task = km_row_task(&job->work, block.row);
  const size_t sums = km_overlap_sum_count(job->study, task, block.first, block.count);
  const size_t patterns = (size_t)task->recipe.patterns.count;
  *results = (km_block_results){.block = block,
                                .task = task,
                                .trials = km_allocate(block.count, sizeof(km_trial_result), err),
                                .overlap_sums = km_allocate(sums, sizeof(int64_t), err),
                                .overlaps = sums ? km_allocate(patterns, sizeof(float), err) : NULL,
                                .pending = block.count};
  const bool has_memory = results->trials && results->overlap_sums && (!sums || results->overlaps);
  km_status status = km_split_agree(split, has_memory ? KM_OK : KM_ERR_MEMORY, err);
  const km_trial_result pending = km_trial_pending();
  for (size_t k = 0; has_memory && k < block.count; k++) results->trials[k] = pending;
  if (has_memory && status == KM_OK && block.resumed) status = resume(job, split, results, err);
  if (status == KM_OK && results->pending > 0 && km_task_batch_size(task))
    status = open_batch(network, results, err);
  if (has_memory && status == KM_OK) skip_finished(results);
  if (status != KM_OK) km_block_results_close(results);
  return status;
}

void km_block_results_close(km_block_results *results) {
  km_trial_batch_destroy(results->batch);
  free(results->trials);
  free(results->overlap_sums);
  free(results->overlaps);
  *results = (km_block_results){0};
}

km_status km_block_results_write_arrays(km_job *job, km_block_results *results, size_t index,
                                        const void *const arrays[KM_ARRAY_KINDS], km_error *err) {
  const km_block *block = &results->block;
  km_status status = KM_OK;
  for (km_array array = 0; array < KM_ARRAY_KINDS && status == KM_OK; array++) {
    if (!arrays[array]) continue;
    km_job_begin_io(job);
    status =
        km_write_array(job->writer, array, block->row, block->first + index, 1, arrays[array], err);
    km_job_end_io(job);
  }
  if (results->overlaps) add_overlaps(results, index);
  return status;
}

km_status km_block_results_report(km_client *client, km_block_results *results,
                                  km_report_entry entry, km_error *err) {
  entry.row = results->block.row;
  entry.first = results->block.first;
  entry.count = results->block.count;
  entry.is_finished = results->pending == 0;
  entry.fresh = results->fresh;
  entry.seconds = results->seconds;
  entry.evaluations = results->evaluations;
  results->fresh = 0;
  results->seconds = results->evaluations = 0;
  return km_client_add(client, &entry, results->trials, results->overlap_sums, err);
}
