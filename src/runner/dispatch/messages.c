#include "runner/dispatch/messages.h"

size_t km_overlap_sum_count(const km_study *study, const km_task *task, size_t first,
                            size_t count) {
  if (!(study->save & KM_SAVE_OVERLAPS) || count == 0) return 0;
  const size_t trials = (size_t)task->trials;
  return ((first + count - 1) / trials - first / trials + 1) * (size_t)task->recipe.patterns.count;
}

size_t km_report_entry_size(const km_task_groups *work, const km_report_entry *entry) {
  const size_t sums = km_overlap_sum_count(work->selection.study, km_row_task(work, entry->row),
                                           entry->first, entry->is_finished ? entry->count : 0);
  return sizeof *entry + entry->count * km_trial_size(work->selection.study) +
         sums * sizeof(int64_t);
}
