#include "base/memory.h"
#include "learn/rule.h"

void km_fill_spins(const km_phases *patterns, size_t first, size_t step, km_matrix *spins) {
  const km_cyclic rows = spins->grid->rows;
  for (size_t j = 0; j < spins->local_columns; j++) {
    const size_t pattern = first + step * km_cyclic_global(spins->grid->columns, j);
    for (size_t i = 0; i < spins->local_rows; i += rows.block)
      km_phases_conjugate_spins(patterns, pattern, km_cyclic_global(rows, i),
                                km_min(rows.block, spins->local_rows - i),
                                km_matrix_column(spins, j) + i);
  }
}

km_status km_lesson_spins(const km_lesson *lesson, km_matrix *spins, km_error *err) {
  const km_phases *patterns = lesson->patterns;
  const km_status status = km_matrix_create(lesson->grid, patterns->n, patterns->count, spins, err);
  if (status == KM_OK) km_fill_spins(patterns, 0, 1, spins);
  return status;
}

km_status km_lesson_check_stop(const km_lesson *lesson, km_error *err) {
  const bool asked = lesson->should_stop && lesson->should_stop(lesson->context);
  if (lesson->grid->largest(lesson->grid, asked) == 0) return KM_OK;
  return km_fail(err, KM_STOPPED, "stopped while learning");
}
