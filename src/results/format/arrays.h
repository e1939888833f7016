/** The table km_arrays gives the name, type and shape of each array that `save` can keep. The
 *  functions record their failures in the km_h5_file. */
#ifndef KM_RESULTS_FORMAT_ARRAYS_H
#define KM_RESULTS_FORMAT_ARRAYS_H

#include "results/hdf5/dataset.h"
#include "results/records.h"

typedef enum {
  KM_ARRAY_PATTERNS,
  KM_ARRAY_WEIGHTS,
  KM_ARRAY_SPARSE_WEIGHTS,
  KM_ARRAY_SPARSE_COLUMNS,
  KM_ARRAY_SPARSE_STARTS,
  KM_ARRAY_HIGHER_WEIGHTS,
  KM_ARRAY_HIGHER_SPARSE_WEIGHTS,
  KM_ARRAY_INITIAL,
  KM_ARRAY_FINAL,
  KM_ARRAY_TRIAL_OVERLAPS,
  KM_ARRAY_OVERLAPS,
  KM_ARRAY_TRAJECTORIES,
  KM_ARRAY_SPECTRA,
  KM_ARRAY_KINDS
} km_array;

/** The quantity that sets the length of one dimension of an array. */
typedef enum {
  KM_SIDE_OSCILLATORS,
  KM_SIDE_PATTERNS,
  KM_SIDE_TARGETS,
  KM_SIDE_TRIALS,
  KM_SIDE_TIMES,
  KM_SIDE_ENTRIES,
  KM_SIDE_STARTS,
  KM_SIDE_HIGHER_ROWS,    /**< The rows of all harmonics above the first. */
  KM_SIDE_HIGHER_ENTRIES, /**< The entries of all harmonics above the first. */
  KM_SIDE_NONE            /**< The width of an array of one dimension. */
} km_side;

typedef struct {
  const char *prefix, *suffix; /**< The path is the prefix, the owner's number and the suffix. */
  bool of_network;             /**< The owner is a network, and not a row of /tasks. */
  unsigned save;               /**< The KM_SAVE_ bit that asks for the array. */
  km_cell cell; /**< The type in memory. The file has states in `dynamics.precision`. */
  km_side rows, width;
  enum { KM_FOR_ANY_J, KM_FOR_DENSE_J, KM_FOR_SPARSE_J } networks;
  const char *label;
} km_array_kind;

extern const km_array_kind km_arrays[KM_ARRAY_KINDS];

/** Tells whether a study with these KM_SAVE_ bits keeps the array for this task or its network. */
static inline bool km_array_is_saved(km_array array, unsigned save, const km_task *task) {
  const unsigned unfit = km_recipe_entries(&task->recipe) ? KM_FOR_DENSE_J : KM_FOR_SPARSE_J;
  const km_array_kind *kind = &km_arrays[array];
  const bool is_higher = kind->rows == KM_SIDE_HIGHER_ROWS || kind->rows == KM_SIDE_HIGHER_ENTRIES;
  if (is_higher && task->recipe.learning.harmonics == 1) return false;
  return (kind->save & save) && kind->networks != unfit;
}

km_dataset km_array_open(km_h5_file *file, km_array array, size_t owner);

/** Creates every array, with NaN in all floats. Create the tables first, so that all that rank 0
 *  writes lies on one side of the padding that this adds. */
void km_arrays_create(km_h5_file *file, const km_selection *selection);

/** Rejects a file that lacks an array, or has one of another shape. */
void km_arrays_verify(km_h5_file *file, const km_selection *selection);

/** Returns roughly the bytes that the arrays take. */
double km_arrays_size(const km_selection *selection);

#endif
