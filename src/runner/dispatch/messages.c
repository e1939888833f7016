#include "runner/dispatch/messages.h"

size_t km_overlap_sum_count(const km_study *study, const km_task *task, size_t first,
                            size_t count) {
  if (!(study->save & KM_SAVE_OVERLAPS) || count == 0) return 0;
  const size_t trials = (size_t)task->trials;
  return ((first + count - 1) / trials - first / trials + 1) * (size_t)task->patterns.count;
}
