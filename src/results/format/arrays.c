#include "results/format/arrays.h"

#include "base/memory.h"
#include "results/hdf5/attributes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { ONE_A_FILE, ONE_A_NETWORK, ONE_A_ROW } scope;
typedef enum { FLAT, OSCILLATORS, PATTERNS, TARGETS, TRIALS } dimension;

static const struct {
  const char *prefix, *suffix; /* Around the owner's number. */
  scope scope;
  unsigned save;
  km_cell cell;
  dimension rows, width;
} kinds[KM_ARRAY_KINDS] = {
    [KM_ARRAY_RHO] = {"/trials/rho", "", ONE_A_FILE, 0, KM_CELL_FLOAT64, TRIALS, FLAT},
    [KM_ARRAY_EVALUATIONS] = {"/trials/evaluations", "", ONE_A_FILE, 0, KM_CELL_INT64, TRIALS,
                              FLAT},
    [KM_ARRAY_PATTERNS] = {"/networks/", "/patterns", ONE_A_NETWORK, KM_SAVE_PATTERNS,
                           KM_CELL_FLOAT64, PATTERNS, OSCILLATORS},
    [KM_ARRAY_WEIGHTS] = {"/networks/", "/weights", ONE_A_NETWORK, KM_SAVE_WEIGHTS, KM_CELL_COMPLEX,
                          OSCILLATORS, OSCILLATORS},
    [KM_ARRAY_INITIAL] = {"/states/", "/initial", ONE_A_ROW, KM_SAVE_STATES, KM_CELL_FLOAT64,
                          TRIALS, OSCILLATORS},
    [KM_ARRAY_FINAL] = {"/states/", "/final", ONE_A_ROW, KM_SAVE_STATES, KM_CELL_FLOAT64, TRIALS,
                        OSCILLATORS},
    [KM_ARRAY_TRIAL_OVERLAPS] = {"/trials/overlaps/", "", ONE_A_ROW, KM_SAVE_OVERLAPS,
                                 KM_CELL_FLOAT32, TRIALS, PATTERNS},
    [KM_ARRAY_OVERLAPS] = {"/overlaps/", "", ONE_A_ROW, KM_SAVE_OVERLAPS, KM_CELL_FLOAT64, TARGETS,
                           PATTERNS},
};

/* One array of one file. */
typedef struct {
  km_array kind;
  size_t owner, rows, width;
  km_cell cell;
  km_shape picture;
} instance;

typedef struct {
  char text[64];
} array_name;

static array_name name_of(km_array array, size_t owner) {
  array_name name;
  if (kinds[array].scope == ONE_A_FILE)
    snprintf(name.text, sizeof name.text, "%s", kinds[array].prefix);
  else
    snprintf(name.text, sizeof name.text, "%s%zu%s", kinds[array].prefix, owner,
             kinds[array].suffix);
  return name;
}

bool km_array_is_saved(km_array array, unsigned save) { return (kinds[array].save & ~save) == 0; }

km_dataset km_array_open(km_h5_file *file, km_array array, size_t owner) {
  return km_dataset_open(file, name_of(array, owner).text, km_h5_type(file, kinds[array].cell));
}

static instance instance_of(km_array kind, size_t row, const km_task *task) {
  const size_t lengths[] = {[FLAT] = 0,
                            [OSCILLATORS] = (size_t)task->patterns.n,
                            [PATTERNS] = (size_t)task->patterns.count,
                            [TARGETS] = (size_t)task->targets,
                            [TRIALS] = km_task_trial_count(task)};
  instance array = {.kind = kind,
                    .owner = kinds[kind].scope == ONE_A_NETWORK ? task->network : row,
                    .rows = lengths[kinds[kind].rows],
                    .width = lengths[kinds[kind].width],
                    .cell = kinds[kind].cell};
  if (kinds[kind].save == KM_SAVE_STATES && task->dynamics.precision == KM_SINGLE)
    array.cell = KM_CELL_FLOAT32;
  if (kind == KM_ARRAY_PATTERNS) array.picture = task->extent.shape;
  return array;
}

typedef void visit_fn(void *context, const instance *array);

/* `seen` has a cleared flag for each network of the study. */
static void visit_arrays(const km_selection *selection, bool *seen, visit_fn *visit,
                         void *context) {
  const km_study *study = selection->study;
  size_t trials = 0;
  for (size_t row = 0; row < selection->row_count; row++) {
    const km_task *task = &study->tasks[selection->tasks[row]];
    for (km_array kind = 0; kind < KM_ARRAY_KINDS; kind++) {
      if (kinds[kind].scope == ONE_A_FILE || !km_array_is_saved(kind, study->save)) continue;
      if (kinds[kind].scope == ONE_A_NETWORK && seen[task->network]) continue;
      const instance array = instance_of(kind, row, task);
      visit(context, &array);
    }
    seen[task->network] = true;
    trials = km_plus(trials, km_task_trial_count(task));
  }
  for (km_array kind = 0; kind < KM_ARRAY_KINDS; kind++)
    if (kinds[kind].scope == ONE_A_FILE)
      visit(context, &(instance){.kind = kind, .rows = trials, .cell = kinds[kind].cell});
}

static void visit_file(km_h5_file *file, const km_selection *selection, visit_fn *visit) {
  bool *seen = km_h5_allocate(file, selection->study->network_count, sizeof *seen);
  if (seen) visit_arrays(selection, seen, visit, file);
  free(seen);
}

static void create_array(void *context, const instance *array) {
  static const float single = NAN;
  static const double pair[] = {NAN, NAN};
  static const void *const fills[KM_CELL_TEXT] = {
      [KM_CELL_FLOAT32] = &single, [KM_CELL_FLOAT64] = pair, [KM_CELL_COMPLEX] = pair};
  km_h5_file *file = context;
  const array_name name = name_of(array->kind, array->owner);
  km_dataset dataset = km_dataset_create(file, name.text, km_h5_type(file, array->cell),
                                         array->rows, array->width, fills[array->cell]);
  km_dataset_close(&dataset);
  const int64_t shape[] = {array->picture.rows, array->picture.columns};
  if (shape[0] > 0) km_attribute_write_list(file, name.text, "shape", KM_CELL_INT64, shape, 2);
}

void km_arrays_create(km_h5_file *file, const km_selection *selection) {
  visit_file(file, selection, create_array);
}

static void verify_array(void *file, const instance *array) {
  km_dataset dataset = km_array_open(file, array->kind, array->owner);
  km_dataset_expect(&dataset, array->rows, array->width);
  km_dataset_close(&dataset);
}

void km_arrays_verify(km_h5_file *file, const km_selection *selection) {
  visit_file(file, selection, verify_array);
}

static void add_size(void *total, const instance *array) {
  enum { OVERHEAD = 512 }; /* Its header, and its share of the groups above it. */
  const double cells = (double)array->rows * (double)km_max(array->width, 1);
  *(double *)total += cells * (double)km_cell_size(array->cell) + OVERHEAD;
}

double km_arrays_size(const km_selection *selection) {
  bool *seen = calloc(selection->study->network_count, sizeof *seen);
  if (!seen) return HUGE_VAL;
  double total = 0;
  visit_arrays(selection, seen, add_size, &total);
  free(seen);
  return total;
}
