#include "results/points.h"

#include "base/allocation.h"
#include "network/warnings.h"
#include "study/bisection.h"
#include "study/identity.h"
#include "study/sampling_error.h"

#include <math.h>
#include <stdlib.h>

/* Sets `numbers[row]` to the index of that row's point, and counts each point's seeds. */
static void number_points(km_reader *reader, km_points *found, size_t *numbers) {
  km_h5_file *file = &reader->file;
  const km_study *study = reader->study;
  km_task_index index = {.likeness = KM_SAME_MEANS};
  size_t *by_point = km_h5_allocate(file, study->point_count, sizeof *by_point); /* 0 is none. */
  for (size_t row = 0, first; by_point && row < reader->row_count; row++) {
    const size_t own = km_reader_task(reader, row)->point;
    if (!by_point[own]) {
      file->status = km_task_index_enter(&index, study->points, own, &first, &file->error);
      if (!km_h5_ok(file)) break;
      if (first == own) found->points[found->count++].first_row = row;
      by_point[own] = first == own ? found->count : by_point[first];
    }
    numbers[row] = by_point[own] - 1;
    found->points[numbers[row]].tasks += !reader->points || study->variants.items[row].step == 0;
  }
  free(by_point);
  km_hash_index_clear(&index.index);
}

/* Tells whether a row is finished, and is the last task of its seed. */
static bool ends_seed(const km_reader *reader, size_t row) {
  return km_task_row_is_done(&reader->rows[row]) &&
         !(km_reader_task(reader, row)->bisection.key &&
           isnan(reader->rows[row].cells[KM_OUTPUT_CRITICAL]));
}

/* Tells whether a step of a bisection was retrieved by a network that holds nothing. Twice the
 * energy stands for the mean field. A user's model need not rest on J. */
static bool passed_unaided(const km_reader *reader, size_t row) {
  const km_task *task = km_reader_task(reader, row);
  const double *cells = reader->rows[row].cells;
  return task->bisection.key && !task->model && cells[KM_OUTPUT_RETRIEVED] >= 0.5 &&
         km_field_is_idle(2 * cells[KM_OUTPUT_ENERGY], task->dynamics.cycles);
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
    km_point *point = &found.points[numbers[row]];
    point->is_unaided |= passed_unaided(reader, row);
    if (!ends_seed(reader, row)) continue;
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

km_seed_mean km_point_mean(const km_reader *reader, const km_point *point, size_t output) {
  km_moments m = {0};
  for (const size_t *row = point->rows; row < point->rows + point->seeds; row++)
    km_moments_add(&m, reader->rows[*row].cells[output]);
  return (km_seed_mean){m.count > 0 ? m.mean : NAN,
                        m.count > 1 ? sqrt(m.squares / (m.count - 1) / m.count) : NAN, m.squares};
}

static size_t main_output(const km_task *task) {
  return km_task_seeks_edge(task) ? KM_OUTPUT_CRITICAL : KM_OUTPUT_R;
}

km_point_state km_point_state_of(const km_reader *reader, const km_point *point) {
  km_point_state state = {km_reader_task(reader, point->first_row)->point, .seeds = point->seeds,
                          .trials = point->trials, .is_unaided = point->is_unaided};
  const km_task *stated = &reader->study->points[state.point];
  const km_seed_mean found = km_point_mean(reader, point, main_output(stated));
  size_t units = 0;
  for (const size_t *row = point->rows; row < point->rows + point->seeds; row++) {
    const km_task *task = km_reader_task(reader, *row);
    units += km_independent_units(task);
    if (!task->bisection.key) continue;
    const km_bisection last =
        km_bisection_narrowed(task, reader->rows[*row].cells[KM_OUTPUT_RETRIEVED]);
    state.at_from += last.holds == 0;
    state.at_to += last.fails == last.cells;
  }
  const double statistical = km_statistical_error(stated, point->seeds, found.squares, units);
  const double wanted = stated->sampling.error;
  const bool has_stopped = wanted > 0 && point->seeds == point->tasks &&
                           km_seeds_needed(stated, point->seeds, found.squares) == point->seeds;
  const km_measure_set *measures =
      stated->measures; /* A user's come last, with two columns each. */
  for (size_t k = 0; k < measures->function_count; k++)
    state.measures[k] = km_point_mean(reader, point,
                                      KM_FIXED_OUTPUTS + measures->column_count -
                                          2 * (measures->function_count - k));
  state.mean = found.mean;
  state.retrieved = km_point_mean(reader, point, KM_OUTPUT_RETRIEVED).mean;
  state.transient = km_point_mean(reader, point, KM_OUTPUT_TRANSIENT).mean;
  state.error = isnan(statistical) ? NAN : fmax(statistical, km_resolution(stated));
  state.is_capped = has_stopped && state.error > wanted;
  state.lacks_seeds = has_stopped && statistical > wanted;
  return state;
}

/* ---- The next round */

typedef struct {
  const km_reader *reader;
  km_task_index index; /* It holds the finished tasks of the reader's study. */
  size_t *rows;        /* It has the row of each of them, by the task's index. */
} finished_tasks;

static km_finding look_up(void *context, const km_task *task) {
  const finished_tasks *known = context;
  const km_task *tasks = known->reader->study->tasks;
  size_t t;
  if (!km_task_index_find(&known->index, tasks, task, &t) || tasks[t].trials != task->trials ||
      tasks[t].targets != task->targets)
    return (km_finding){0};
  const double *cells = known->reader->rows[known->rows[t]].cells;
  return (km_finding){true, cells[main_output(task)],
                      km_bisection_narrowed(task, cells[KM_OUTPUT_RETRIEVED])};
}

/* Finds how many seeds each point of `study` needs in order to keep all that the file has worked
 * on. An unchanged study keeps the round that was under way too, and so needs no new file. */
static km_status count_seeds(const km_reader *reader, const km_study *study, size_t *seeds,
                             km_error *err) {
  km_task_index index = {.likeness = KM_SAME_POINT};
  km_status status = KM_OK;
  for (size_t p = 0, first; p < study->point_count && status == KM_OK; p++)
    status = km_task_index_enter(&index, study->points, p, &first, err);
  const bool is_same = km_header_describes(&reader->header, study);
  for (size_t row = 0; row < reader->row_count && status == KM_OK; row++) {
    const km_task *task = km_reader_task(reader, row);
    size_t p = task->point;
    if (!is_same && (reader->finished[row] == 0 ||
                     !km_task_index_find(&index, study->points, &reader->study->points[p], &p)))
      continue;
    /* A stray seed, far from the first, is left for the resume to refuse. */
    const size_t offset = (size_t)task->recipe.seed - (size_t)study->points[p].recipe.seed;
    if (offset < km_max((size_t)study->points[p].sampling.max_seeds, reader->row_count))
      seeds[p] = km_max(seeds[p], offset + 1);
  }
  km_hash_index_clear(&index.index);
  return status;
}

static km_variants name_tasks(km_reader *reader, const km_study *study, bool keeps_seeds) {
  km_h5_file *file = &reader->file;
  km_variants named = {0};
  if (!km_h5_ok(file)) return named;
  finished_tasks known = {reader,
                          {.likeness = KM_SAME_TASK},
                          km_h5_allocate(file, reader->study->task_count, sizeof(size_t))};
  size_t *seeds = km_h5_allocate(file, study->point_count, sizeof *seeds);
  for (size_t row = 0, first; row < reader->row_count && km_h5_ok(file); row++) {
    if (!km_task_row_is_done(&reader->rows[row])) continue;
    known.rows[reader->tasks[row]] = row;
    file->status = km_task_index_enter(&known.index, reader->study->tasks, reader->tasks[row],
                                       &first, &file->error);
  }
  if (km_h5_ok(file) && keeps_seeds) file->status = count_seeds(reader, study, seeds, &file->error);
  if (km_h5_ok(file))
    file->status =
        km_study_name_tasks(study, &(km_history){look_up, &known, seeds}, &named, &file->error);
  km_hash_index_clear(&known.index.index);
  free(known.rows);
  free(seeds);
  return named;
}

km_variants km_points_name_tasks(km_reader *reader, const km_study *study) {
  return name_tasks(reader, study, true);
}

bool km_points_are_as_if_fresh(km_reader *reader) {
  if (!reader->points) return true;
  const km_variants fresh = name_tasks(reader, reader->study, false);
  free(fresh.items);
  return fresh.count == reader->row_count;
}

km_reader_totals km_points_count(km_reader *reader) {
  km_reader_totals totals = km_reader_count(reader);
  if (!reader->points) return totals;
  const km_variants next = km_points_name_tasks(reader, reader->study);
  if (km_h5_ok(&reader->file))
    reader->file.status = km_study_set_tasks(reader->parsed, next, &reader->file.error);
  else
    free(next.items);
  totals.tasks = reader->study->task_count;
  totals.trials = reader->study->trial_count;
  return totals;
}
