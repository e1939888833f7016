/** Complex matrices, distributed block-cyclically over a grid of one or more ranks. */
#ifndef KM_COUPLING_MATRIX_H
#define KM_COUPLING_MATRIX_H

#include "base/error.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/** One axis of a block-cyclic distribution. Blocks of `stripe` indices are dealt to `size` ranks in
 *  turn, and this rank is number `place`. */
typedef struct {
  size_t stripe, size, place;
} km_cyclic;

/** Returns how many of the indices below `count` belong to this rank. */
size_t km_cyclic_share(km_cyclic axis, size_t count);

/** Converts this rank's index `local` to a global index. */
static inline size_t km_cyclic_global(km_cyclic axis, size_t local) {
  return (local / axis.stripe * axis.size + axis.place) * axis.stripe + local % axis.stripe;
}

static inline bool km_cyclic_owns(km_cyclic axis, size_t global) {
  return global / axis.stripe % axis.size == axis.place;
}

typedef void km_fill_fn(const void *context, size_t first, size_t count, double complex *columns);

/** A process grid and its operations. Unless marked "Local", a function here or in learn/ that
 *  takes a grid or a matrix is collective over the grid, and returns one status on all ranks. */
typedef struct km_grid km_grid;
struct km_grid {
  km_cyclic rows, columns;
  const struct km_algebra *algebra;
  /** Gives every rank the status and message of the lowest rank that failed, or KM_OK. */
  km_status (*agree)(const km_grid *grid, km_status local, km_error *err);
  /** Replaces values by their sums over the ranks, with the same bits on every rank. */
  void (*sum)(const km_grid *grid, double *values, size_t count);
  double (*largest)(const km_grid *grid, double value);
  /** Sums `count` columns of `height` elements over the ranks, into memory that each node holds
   *  once. `fill` writes this rank's share of some columns. A grid holds one such sum at a time. */
  km_status (*share_sum)(const km_grid *grid, size_t height, size_t count, km_fill_fn *fill,
                         const void *context, double complex **out, km_error *err);
  /** Frees the result of `share_sum`. Accepts NULL. */
  void (*release_sum)(const km_grid *grid, double complex *sum);
};

/** A distributed matrix. `data` holds this rank's elements in column-major order. */
typedef struct {
  const km_grid *grid;
  size_t rows, columns;
  size_t local_rows, local_columns, stride;
  double complex *data; /**< The local elements, or NULL if the matrix does not exist. */
} km_matrix;

/** Allocates like km_allocate, but returns NULL on all ranks if it fails on any. */
void *km_grid_allocate(const km_grid *grid, size_t count, size_t size, km_error *err);

/** Creates a matrix of zeros. */
km_status km_matrix_create(const km_grid *grid, size_t rows, size_t columns, km_matrix *out,
                           km_error *err);

/** Local. Frees a matrix and zeroes the struct. Accepts a zeroed one. */
void km_matrix_destroy(km_matrix *matrix);

/** Local. Moves a matrix: returns it, and zeroes the original struct. */
km_matrix km_matrix_take(km_matrix *matrix);

static inline double complex *km_matrix_column(const km_matrix *matrix, size_t local) {
  return matrix->data + local * matrix->stride;
}

/** Returns the element at a global row and column, or NULL if another rank holds it. */
static inline double complex *km_matrix_element(const km_matrix *m, size_t row, size_t column) {
  const km_grid *g = m->grid;
  if (!km_cyclic_owns(g->rows, row) || !km_cyclic_owns(g->columns, column)) return NULL;
  return km_matrix_column(m, km_cyclic_share(g->columns, column)) + km_cyclic_share(g->rows, row);
}

/** Local. Stores this rank's part of a row or column. `parts` has all of it, as (re, im) pairs. */
void km_matrix_set_line(km_matrix *matrix, bool is_column, size_t index, const double *parts);

/** Local. Returns a view of the first `count` columns, which shares the matrix's data. */
km_matrix km_matrix_left(const km_matrix *matrix, size_t count);

/** Local. Adds `value` to the elements (j + offset, j). */
void km_matrix_add_diagonal(km_matrix *matrix, size_t offset, double value);

/** Local. Multiplies each row, or each column, by the factor at its global index. */
void km_matrix_scale_rows(km_matrix *matrix, const double *factors);
void km_matrix_scale_columns(km_matrix *matrix, const double *factors);

/** Local. Fills the matrix with fixed pseudo-random numbers that do not depend on the grid. */
void km_matrix_randomise(km_matrix *matrix);

/** Returns the Frobenius norm. */
double km_matrix_norm(const km_matrix *matrix);

/** Gives every rank `count` whole rows, from row `first` on, in row-major order. */
void km_matrix_gather_rows(const km_matrix *matrix, size_t first, size_t count,
                           double complex *out);

/** Multiplies a and b without C's checks for infinities, which would prevent vectorisation. */
static inline double complex km_product(double complex a, double complex b) {
  double complex product;
  ((double *)&product)[0] = creal(a) * creal(b) - cimag(a) * cimag(b);
  ((double *)&product)[1] = creal(a) * cimag(b) + cimag(a) * creal(b);
  return product;
}

static inline double km_squared(double complex z) {
  return creal(z) * creal(z) + cimag(z) * cimag(z);
}

#endif
