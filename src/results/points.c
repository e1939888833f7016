#include "results/points.h"

#include "study/identity.h"
#include "study/sampling_error.h"

#include <math.h>
#include <stdlib.h>

/* Sets `numbers[row]` to the index of that row's point, and counts each point's tasks. */
static void number_points(km_reader *reader, km_points *found, size_t *numbers) {
  km_h5_file *file = &reader->file;
  km_task_index index = {.likeness = KM_SAME_MEANS};
  size_t *by_task = km_h5_allocate(file, reader->study->task_count, sizeof *by_task);
  for (size_t row = 0, first; by_task && row < reader->row_count; row++) {
    file->status =
        km_task_index_enter(&index, reader->study->tasks, reader->tasks[row], &first, &file->error);
    if (!km_h5_ok(file)) break;
    if (first == reader->tasks[row]) found->points[by_task[first] = found->count++].first_row = row;
    found->points[numbers[row] = by_task[first]].tasks++;
  }
  free(by_task);
  km_hash_index_clear(&index.index);
}

km_points km_points_find(km_reader *reader) {
  km_h5_file *file = &reader->file;
  km_points found = {.points = km_h5_allocate(file, reader->row_count, sizeof(km_point)),
                     .rows = km_h5_allocate(file, reader->row_count, sizeof(size_t))};
  size_t *numbers = km_h5_allocate(file, reader->row_count, sizeof *numbers), *next = found.rows;
  if (km_h5_ok(file)) number_points(reader, &found, numbers);
  if (!km_h5_ok(file)) found.count = 0;
  for (size_t p = 0; p < found.count; next += found.points[p++].tasks) found.points[p].rows = next;
  for (size_t row = 0; found.count > 0 && row < reader->row_count; row++) {
    if (!km_task_row_is_done(&reader->rows[row])) continue;
    km_point *point = &found.points[numbers[row]];
    point->rows[point->seeds++] = row;
    point->trials += reader->trial_count[row];
  }
  free(numbers);
  return found;
}

void km_points_destroy(km_points *points) {
  free(points->points);
  free(points->rows);
}

/* This uses Welford's algorithm, because seeds that are retrieved agree to many digits. */
km_seed_mean km_point_mean(const km_reader *reader, const km_point *point, size_t output) {
  double count = 0, mean = 0, squares = 0;
  for (const size_t *row = point->rows; row < point->rows + point->seeds; row++) {
    const double value = reader->rows[*row].cells[output], gap = value - mean;
    if (isnan(value)) continue;
    mean += gap / ++count;
    squares += gap * (value - mean);
  }
  return (km_seed_mean){count > 0 ? mean : NAN,
                        count > 1 ? sqrt(squares / (count - 1) / count) : NAN, squares};
}

km_point_state km_point_state_of(const km_reader *reader, const km_point *point) {
  const km_task *task = km_reader_task(reader, point->first_row);
  const km_seed_mean found =
      km_point_mean(reader, point, km_task_has_search(task) ? KM_OUTPUT_CRITICAL : KM_OUTPUT_R);
  size_t units = 0;
  for (size_t k = 0; k < point->seeds; k++)
    units += km_independent_units(km_reader_task(reader, point->rows[k]));
  const double statistical = km_statistical_error(task, point->seeds, found.squares, units);
  const double error = isnan(statistical) ? NAN : fmax(statistical, km_resolution(task));
  const km_point_progress progress = {point->seeds, found.squares, statistical, error};
  return (km_point_state){found.mean, error,
                          point->seeds < point->tasks
                              ? (km_decision){.count = point->tasks}
                              : reader->study->strategy->decide(task, progress)};
}

km_reader_totals km_points_count(km_reader *reader) {
  km_reader_totals totals = km_reader_count(reader);
  if (!reader->points) return totals;
  km_points found = km_points_find(reader);
  for (const km_point *point = found.points; point < found.points + found.count; point++) {
    const size_t more = km_point_state_of(reader, point).next.count - point->tasks;
    totals.tasks += more;
    totals.trials += more * reader->trial_count[point->first_row];
  }
  km_points_destroy(&found);
  return totals;
}
