#include "runner/sheet.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

static km_trial_place place_of(const km_job *job, const km_sheet *sheet, size_t index) {
  const km_block *block = &sheet->block;
  return (km_trial_place){block->row, job->agenda.trial_start[block->row], block->first + index};
}

static void add_overlaps(km_sheet *sheet, size_t index) {
  const size_t trials = (size_t)sheet->task->trials, count = (size_t)sheet->task->patterns.count;
  const size_t first = sheet->block.first;
  int64_t *sums = sheet->overlap_sums + ((first + index) / trials - first / trials) * count;
  for (size_t k = 0; k < count; k++) sums[k] += llround(sheet->overlaps[k] / KM_OVERLAP_UNIT);
}

static km_status recall(km_job *job, km_sheet *sheet, km_error *err) {
  pthread_mutex_lock(&job->mutex);
  km_status status = km_recall_trials(job->writer, place_of(job, sheet, 0), sheet->block.count,
                                      sheet->rho, sheet->evaluations, err);
  for (size_t index = 0; index < sheet->block.count && status == KM_OK; index++) {
    if (isnan(sheet->rho[index])) continue;
    sheet->pending--;
    if (!sheet->overlaps) continue;
    status =
        km_recall_trial_overlaps(job->writer, place_of(job, sheet, index), sheet->overlaps, err);
    add_overlaps(sheet, index);
  }
  pthread_mutex_unlock(&job->mutex);
  return status;
}

km_status km_sheet_open(km_job *job, km_block block, km_sheet *sheet, km_error *err) {
  const km_task *task = km_agenda_task(&job->agenda, block.row);
  const size_t sums = km_overlap_sum_count(job->study, task, block.first, block.count);
  *sheet = (km_sheet){
      .block = block,
      .task = task,
      .rho = km_allocate(block.count, sizeof(double), err),
      .evaluations = km_allocate(block.count, sizeof(int64_t), err),
      .overlap_sums = km_allocate(sums, sizeof(int64_t), err),
      .overlaps = sums ? km_allocate((size_t)task->patterns.count, sizeof(float), err) : NULL,
      .pending = block.count};
  if (!sheet->rho || !sheet->evaluations || !sheet->overlap_sums || (sums && !sheet->overlaps))
    return KM_ERR_MEMORY;
  if (block.resumed) return recall(job, sheet, err);
  for (size_t index = 0; index < block.count; index++) sheet->rho[index] = NAN;
  return KM_OK;
}

void km_sheet_close(km_sheet *sheet) {
  free(sheet->rho);
  free(sheet->evaluations);
  free(sheet->overlap_sums);
  free(sheet->overlaps);
  *sheet = (km_sheet){0};
}

km_status km_sheet_enter(km_job *job, km_sheet *sheet, size_t index, double rho,
                         int64_t evaluations, const double *initial, const double *final,
                         km_error *err) {
  const km_trial_place place = place_of(job, sheet, index);
  km_status status = KM_OK;
  if (initial || sheet->overlaps) {
    pthread_mutex_lock(&job->mutex);
    if (initial) status = km_write_states(job->writer, place, initial, final, err);
    if (sheet->overlaps && status == KM_OK)
      status = km_write_trial_overlaps(job->writer, place, sheet->overlaps, err);
    pthread_mutex_unlock(&job->mutex);
  }
  if (status != KM_OK) return status;
  if (sheet->overlaps) add_overlaps(sheet, index);
  sheet->rho[index] = rho;
  sheet->evaluations[index] = evaluations;
  sheet->pending--;
  sheet->fresh++;
  sheet->unsaved++;
  return KM_OK;
}

km_status km_sheet_save(km_job *job, km_sheet *sheet, km_error *err) {
  if (sheet->unsaved == 0) return KM_OK;
  sheet->unsaved = 0;
  pthread_mutex_lock(&job->mutex);
  const km_status status = km_write_trials(job->writer, place_of(job, sheet, 0), sheet->block.count,
                                           sheet->rho, sheet->evaluations, err);
  pthread_mutex_unlock(&job->mutex);
  return status;
}

km_status km_sheet_hand_in(km_link *link, km_sheet *sheet, km_report_entry entry, km_error *err) {
  entry.row = sheet->block.row;
  entry.first = sheet->block.first;
  entry.count = sheet->pending == 0 ? sheet->block.count : 0;
  entry.fresh = sheet->fresh;
  entry.seconds = sheet->seconds;
  for (size_t index = 0; index < entry.count; index++)
    entry.evaluations += (double)sheet->evaluations[index];
  km_status status = km_sheet_save(link->job, sheet, err);
  if (status == KM_OK) status = km_link_add(link, &entry, sheet->rho, sheet->overlap_sums, err);
  km_sheet_close(sheet);
  return status;
}
