#include "runner/network/given_weights.h"

#include "patterns/weights.h"
#include "study/task.h"

static void store_line(void *matrix, const km_weight_line *line) {
  const km_matrix *j = matrix;
  const km_matrix_lines lines = km_matrix_lines_of(j, line->is_column);
  if (!km_cyclic_owns(lines.across, line->index)) return;
  double complex *out = j->data + km_cyclic_share(lines.across, line->index) * lines.line_step;
  for (size_t k = 0; k < lines.length; k++) {
    const double *parts = line->values + 2 * km_cyclic_global(lines.along, k);
    out[k * lines.step] = parts[0] + I * parts[1];
  }
}

km_status km_task_read_weights(const void *task, km_matrix *j, km_error *err) {
  const km_task *t = task;
  return km_weights_load(&t->weights, &t->weight_extent, store_line, j, err);
}
