#include "results/format/arrays.h"

#include "base/allocation.h"

#include <math.h>
#include <stdlib.h>

/* clang-format off */
const km_array_kind km_arrays[KM_ARRAY_KINDS] = {
  [KM_ARRAY_PATTERNS] =
  {"/networks/", "/patterns", true, KM_SAVE_PATTERNS, KM_CELL_FLOAT64,
   KM_SIDE_PATTERNS, KM_SIDE_OSCILLATORS, KM_FOR_ANY_J,
   "phases of the stored patterns"},
  [KM_ARRAY_WEIGHTS] =
  {"/networks/", "/weights", true, KM_SAVE_WEIGHTS, KM_CELL_COMPLEX,
   KM_SIDE_OSCILLATORS, KM_SIDE_OSCILLATORS, KM_FOR_DENSE_J,
   "J; row i acts on oscillator i"},
  [KM_ARRAY_SPARSE_WEIGHTS] =
  {"/networks/", "/sparse_weights/data", true, KM_SAVE_WEIGHTS, KM_CELL_COMPLEX,
   KM_SIDE_ENTRIES, KM_SIDE_NONE, KM_FOR_SPARSE_J,
   "in its place if J is sparse: the links' and the diagonal's weights, by rows"},
  [KM_ARRAY_SPARSE_COLUMNS] =
  {"/networks/", "/sparse_weights/indices", true, KM_SAVE_WEIGHTS, KM_CELL_INT32,
   KM_SIDE_ENTRIES, KM_SIDE_NONE, KM_FOR_SPARSE_J,
   "their columns"},
  [KM_ARRAY_SPARSE_STARTS] =
  {"/networks/", "/sparse_weights/indptr", true, KM_SAVE_WEIGHTS, KM_CELL_INT64,
   KM_SIDE_STARTS, KM_SIDE_NONE, KM_FOR_SPARSE_J,
   "where each row starts, as in SciPy's CSR"},
  [KM_ARRAY_HIGHER_WEIGHTS] =
  {"/networks/", "/higher_weights", true, KM_SAVE_WEIGHTS, KM_CELL_COMPLEX,
   KM_SIDE_HIGHER_ROWS, KM_SIDE_OSCILLATORS, KM_FOR_DENSE_J,
   "with `learning.harmonics` over 1: the J of harmonics 2, 3, ..., one below another"},
  [KM_ARRAY_HIGHER_SPARSE_WEIGHTS] =
  {"/networks/", "/higher_sparse_weights", true, KM_SAVE_WEIGHTS, KM_CELL_COMPLEX,
   KM_SIDE_HIGHER_ENTRIES, KM_SIDE_NONE, KM_FOR_SPARSE_J,
   "in its place if J is sparse: the `data` of those harmonics, one after another"},
  [KM_ARRAY_INITIAL] =
  {"/states/", "/initial", false, KM_SAVE_STATES, KM_CELL_FLOAT64,
   KM_SIDE_TRIALS, KM_SIDE_OSCILLATORS, KM_FOR_ANY_J,
   "phases of each cue"},
  [KM_ARRAY_FINAL] =
  {"/states/", "/final", false, KM_SAVE_STATES, KM_CELL_FLOAT64,
   KM_SIDE_TRIALS, KM_SIDE_OSCILLATORS, KM_FOR_ANY_J,
   "phases at the end of each trial"},
  [KM_ARRAY_TRIAL_OVERLAPS] =
  {"/trials/overlaps/", "", false, KM_SAVE_OVERLAPS, KM_CELL_FLOAT32,
   KM_SIDE_TRIALS, KM_SIDE_PATTERNS, KM_FOR_ANY_J,
   "each trial's final overlap with each pattern"},
  [KM_ARRAY_OVERLAPS] =
  {"/overlaps/", "", false, KM_SAVE_OVERLAPS, KM_CELL_FLOAT64,
   KM_SIDE_TARGETS, KM_SIDE_PATTERNS, KM_FOR_ANY_J,
   "the mean of those overlaps for each target"},
  [KM_ARRAY_TRAJECTORIES] =
  {"/trajectories/", "", false, KM_SAVE_TRAJECTORIES, KM_CELL_FLOAT64,
   KM_SIDE_TRIALS, KM_SIDE_TIMES, KM_FOR_ANY_J,
   "overlap with the target at even times from start to end"},
  [KM_ARRAY_SPECTRA] =
  {"/spectra/", "", false, KM_SAVE_SPECTRA, KM_CELL_COMPLEX,
   KM_SIDE_TRIALS, KM_SIDE_OSCILLATORS, KM_FOR_ANY_J,
   "eigenvalues at each final state, by falling real part"},
};
/* clang-format on */

/* Rank 0 writes its columns without locks, and an NFS client may then write back whole pages, with
 * its stale copy of what other nodes have put there. Pages have up to this many bytes. */
enum { GAP_BYTES = 64 << 10 };

/* The shape and type of the array that one task or network owns. */
typedef struct {
  km_array kind;
  size_t owner, rows, width;
  km_cell cell;
  km_shape picture;
  const km_task *task;
} instance;

static km_phrase name_of(km_array array, size_t owner) {
  return km_phrase_of("%s%zu%s", km_arrays[array].prefix, owner, km_arrays[array].suffix);
}

km_dataset km_array_open(km_h5_file *file, km_array array, size_t owner) {
  return km_dataset_open(file, name_of(array, owner).text, km_h5_type(file, km_arrays[array].cell));
}

static instance instance_of(km_array kind, size_t row, const km_task *task) {
  const size_t higher = (size_t)task->recipe.learning.harmonics - 1;
  const size_t lengths[] = {[KM_SIDE_OSCILLATORS] = (size_t)task->recipe.patterns.n,
                            [KM_SIDE_PATTERNS] = km_kept_patterns(&task->recipe.patterns),
                            [KM_SIDE_TARGETS] = (size_t)task->targets,
                            [KM_SIDE_TRIALS] = km_task_trial_count(task),
                            [KM_SIDE_TIMES] = (size_t)task->samples + 1,
                            [KM_SIDE_ENTRIES] = km_recipe_entries(&task->recipe),
                            [KM_SIDE_STARTS] = (size_t)task->recipe.patterns.n + 1,
                            [KM_SIDE_HIGHER_ROWS] = higher * (size_t)task->recipe.patterns.n,
                            [KM_SIDE_HIGHER_ENTRIES] = higher * km_recipe_entries(&task->recipe),
                            [KM_SIDE_NONE] = 0};
  instance array = {.kind = kind,
                    .owner = km_arrays[kind].of_network ? task->network : row,
                    .rows = lengths[km_arrays[kind].rows],
                    .width = lengths[km_arrays[kind].width],
                    .cell = km_arrays[kind].cell,
                    .task = task};
  if (km_arrays[kind].save == KM_SAVE_STATES && task->dynamics.precision != KM_DOUBLE)
    array.cell = KM_CELL_FLOAT32;
  if (kind == KM_ARRAY_PATTERNS) array.picture = task->recipe.extent.shape;
  return array;
}

/* The links of a random graph are only known by drawing them. */
static size_t exact_rows(const instance *array) {
  const km_recipe *recipe = &array->task->recipe;
  switch (km_arrays[array->kind].rows) {
  case KM_SIDE_ENTRIES: return km_recipe_exact_entries(recipe);
  case KM_SIDE_HIGHER_ENTRIES:
    return ((size_t)recipe->learning.harmonics - 1) * km_recipe_exact_entries(recipe);
  default: return array->rows;
  }
}

typedef void visit_fn(void *context, const instance *array);
enum { ALL_KINDS = (1 << KM_ARRAY_KINDS) - 1, WRITTEN_BY_RANK_0 = 1 << KM_ARRAY_OVERLAPS };

/* Visits the saved arrays whose kind has a bit in `kinds`. `seen` has a false for each network. */
static void visit_arrays(const km_selection *selection, unsigned kinds, bool *seen, visit_fn *visit,
                         void *context) {
  for (size_t row = 0; row < selection->row_count; row++) {
    const km_task *task = km_selection_task(selection, row);
    for (km_array kind = 0; kind < KM_ARRAY_KINDS; kind++) {
      if (!(kinds & 1u << kind) || !km_array_is_saved(kind, selection->study->save, task)) continue;
      if (km_arrays[kind].of_network && seen[task->network]) continue;
      const instance array = instance_of(kind, row, task);
      visit(context, &array);
    }
    seen[task->network] = true;
  }
}

static void visit_file(km_h5_file *file, const km_selection *selection, unsigned kinds,
                       visit_fn *visit) {
  bool *seen = km_h5_allocate(file, selection->study->network_count, sizeof *seen);
  if (seen) visit_arrays(selection, kinds, seen, visit, file);
  free(seen);
}

static void create_array(void *context, const instance *array) {
  static const float single = NAN;
  static const double pair[] = {NAN, NAN};
  static const void *const fills[KM_CELL_TEXT] = {
      [KM_CELL_FLOAT32] = &single, [KM_CELL_FLOAT64] = pair, [KM_CELL_COMPLEX] = pair};
  km_h5_file *file = context;
  const km_phrase name = name_of(array->kind, array->owner);
  km_dataset dataset = km_dataset_create(file, name.text, km_h5_type(file, array->cell),
                                         exact_rows(array), array->width, fills[array->cell]);
  km_dataset_close(&dataset);
  const int64_t shape[] = {array->picture.rows, array->picture.columns};
  if (shape[0] > 0) km_attribute_write_list(file, name.text, "shape", KM_CELL_INT64, shape, 2);
}

void km_arrays_create(km_h5_file *file, const km_selection *selection) {
  if (!selection->study->save) return;
  visit_file(file, selection, WRITTEN_BY_RANK_0, create_array);
  km_dataset gap = km_gap_create(file, GAP_BYTES);
  visit_file(file, selection, ALL_KINDS & ~WRITTEN_BY_RANK_0, create_array);
  km_dataset_close(&gap);
}

static void verify_array(void *file, const instance *array) {
  km_dataset dataset = km_array_open(file, array->kind, array->owner);
  km_dataset_expect(&dataset, exact_rows(array), array->width);
  km_dataset_close(&dataset);
}

void km_arrays_verify(km_h5_file *file, const km_selection *selection) {
  visit_file(file, selection, ALL_KINDS, verify_array);
}

static void add_size(void *total, const instance *array) {
  enum { OVERHEAD = 512 }; /* The bytes of an array's metadata and its share of the groups. */
  const double cells = (double)array->rows * (double)km_max(array->width, 1);
  *(double *)total += cells * (double)km_cell_size(array->cell) + OVERHEAD;
}

double km_arrays_size(const km_selection *selection) {
  bool *seen = calloc(selection->study->network_count, sizeof *seen);
  if (!seen) return HUGE_VAL;
  double total = selection->study->save ? GAP_BYTES : 0;
  visit_arrays(selection, ALL_KINDS, seen, add_size, &total);
  free(seen);
  return total;
}
