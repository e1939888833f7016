#include "learn/problem.h"

#include "base/allocation.h"

void km_fill_spins(const km_phases *patterns, size_t first, size_t step, km_matrix *spins) {
  const km_cyclic rows = spins->grid->rows;
  for (size_t j = 0; j < spins->local_columns; j++) {
    const size_t pattern = first + step * km_cyclic_global(spins->grid->columns, j);
    for (size_t i = 0; i < spins->local_rows; i += rows.stripe)
      km_phases_conjugate_spins(patterns, pattern, km_cyclic_global(rows, i),
                                km_min(rows.stripe, spins->local_rows - i),
                                km_matrix_column(spins, j) + i);
  }
}

km_status km_problem_spins(const km_learning_problem *problem, km_matrix *spins, km_error *err) {
  const km_phases *patterns = problem->patterns;
  const km_status status =
      km_matrix_create(problem->grid, patterns->n, patterns->count, spins, err);
  if (status == KM_OK) km_fill_spins(patterns, 0, 1, spins);
  return status;
}

km_status km_problem_check_stop(const km_learning_problem *problem, km_error *err) {
  const bool asked = problem->should_stop && problem->should_stop(problem->context);
  if (problem->grid->largest(problem->grid, asked) == 0) return KM_OK;
  return km_fail(err, KM_STOPPED, "stopped while learning");
}

km_status km_problem_look_for_stop(const km_learning_problem *problem, km_error *err) {
  if (!problem->should_stop || !problem->should_stop(problem->context)) return KM_OK;
  return km_fail(err, KM_STOPPED, "stopped while learning");
}
