/** Applies the F^-1 B F of coupling/fourier.h in pieces that fit in the cache. Rows of the table
 *  are transformed in groups. Each column and its mirror are then transformed, multiplied by B and
 *  transformed back. Last, the rows are transformed back in groups. */
#ifndef KM_DYNAMICS_SIMD_TRANSFORM_H
#define KM_DYNAMICS_SIMD_TRANSFORM_H

#include "base/allocation.h"
#include "coupling/fourier.h"
#include "dynamics/simd/vector.h"

#include <fftw3.h>
#include <string.h>

#define FFTW(name) BY_PRECISION(fftwf_##name, fftw_##name)

typedef struct {
  real re, im;
} number;

typedef struct {
  km_table_size table;
  size_t group_rows; /**< How many of the table's rows are transformed together. */
  size_t stride;     /**< The distance from one column to the next in `columns`. */
  number *columns;   /**< The whole table, column after column. */
  number *group;     /**< One group of rows, which the caller writes and reads. */
  number *spare;
} transform_space;

enum { FORWARD, BACKWARD, DIRECTIONS };

typedef struct {
  FFTW(plan) group[DIRECTIONS], last_group[DIRECTIONS], column[DIRECTIONS];
} transform_plans;

INLINE transform_space transform_shape(size_t n) {
  const km_table_size table = km_fourier_table(n);
  /* A stride that is an odd multiple of 16 maps the columns to different cache sets. */
  return (transform_space){table, km_padded(km_divide_up(4096, table.columns)),
                           .stride = km_padded(table.rows) | 16};
}

/** Returns how many complex numbers `group` and `spare` must each have room for. */
INLINE size_t buffer_length(const transform_space *t) {
  return km_max(t->group_rows * t->table.columns, t->stride);
}

/* FFTW_ESTIMATE times nothing, so every rank gets the same plan and the same bits. */
static FFTW(plan) plan_lines(size_t length, size_t count, number *in, number *out, int direction) {
  const int size = (int)length;
  return FFTW(plan_many_dft)(
      1, &size, (int)count, (FFTW(complex) *)in, NULL, 1, size, (FFTW(complex) *)out, NULL, 1, size,
      direction == FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
}

/** Destroy the plans even if this returns false. */
static bool create_plans(const transform_space *t, transform_plans *plans) {
  const size_t last = (t->table.rows - 1) % t->group_rows + 1;
  bool whole = true;
  for (int k = 0; k < DIRECTIONS; k++) {
    number *in = k == FORWARD ? t->group : t->spare, *out = k == FORWARD ? t->spare : t->group;
    plans->group[k] = plan_lines(t->table.columns, t->group_rows, in, out, k);
    plans->last_group[k] = plan_lines(t->table.columns, last, in, out, k);
    plans->column[k] = plan_lines(t->table.rows, 1, in, out, k);
    whole &= plans->group[k] && plans->last_group[k] && plans->column[k];
  }
  return whole;
}

static void destroy_plans(transform_plans *plans) {
  for (int k = 0; k < DIRECTIONS; k++) {
    FFTW(destroy_plan)(plans->group[k]);
    FFTW(destroy_plan)(plans->last_group[k]);
    FFTW(destroy_plan)(plans->column[k]);
  }
}

INLINE size_t rows_from(const transform_space *t, size_t first_row) {
  return km_min(t->group_rows, t->table.rows - first_row);
}

/** Transforms the rows in `group`, and stores them in `columns` from `first_row` on. */
static void transform_rows(const transform_space *t, const transform_plans *plans,
                           size_t first_row) {
  const size_t count = rows_from(t, first_row), columns = t->table.columns;
  FFTW(execute)((count == t->group_rows ? plans->group : plans->last_group)[FORWARD]);
  for (size_t j = 0; j < columns; j++) {
    number *column = t->columns + j * t->stride + first_row;
    __builtin_prefetch(column + 8 * t->stride, 1);
    __builtin_prefetch(column + 8 * t->stride + 8, 1);
    for (size_t i = 0; i < count; i++) column[i] = t->spare[i * columns + j];
  }
}

/** Transforms the rows of `columns` from `first_row` on back, into `group`. */
static void restore_rows(const transform_space *t, const transform_plans *plans, size_t first_row) {
  const size_t count = rows_from(t, first_row), columns = t->table.columns;
  for (size_t j = 0; j < columns; j++) {
    const number *column = t->columns + j * t->stride + first_row;
    __builtin_prefetch(column + 8 * t->stride);
    __builtin_prefetch(column + 8 * t->stride + 8);
    for (size_t i = 0; i < count; i++) t->spare[i * columns + j] = column[i];
  }
  FFTW(execute)((count == t->group_rows ? plans->group : plans->last_group)[BACKWARD]);
}

INLINE void transform_column(const transform_plans *plans, int direction, number *in, number *out) {
  FFTW(execute_dft)(plans->column[direction], (FFTW(complex) *)in, (FFTW(complex) *)out);
}

/* Applies B to the frequencies k and -k. `b` holds one column's part of the packed B. */
static void mix_pairs(const real *restrict b, size_t count, number *restrict own,
                      number *restrict mirror) {
  for (size_t i = 0; i < count; i++) {
    const real same = b[i], other_same = b[count + i];
    const number m = {b[2 * count + i], b[3 * count + i]}, x = own[i], y = mirror[i];
    own[i] =
        (number){same * x.re + m.re * y.re - m.im * y.im, same * x.im + m.re * y.im + m.im * y.re};
    mirror[i] = (number){other_same * y.re + m.re * x.re + m.im * x.im,
                         other_same * y.im + m.re * x.im - m.im * x.re};
  }
}

/** Transforms each column, applies B, and transforms back. A backward transform of the mirror
 *  column lists its frequencies in mirrored order. */
static void mix_columns(const transform_space *t, const transform_plans *plans, const real *b) {
  const size_t rows = t->table.rows, columns = t->table.columns;
  for (size_t j = 0; j <= columns / 2; j++, b += 4 * rows) {
    number *own = t->columns + j * t->stride;
    number *mirror = t->columns + (columns - j) % columns * t->stride;
    transform_column(plans, FORWARD, own, t->group);
    if (mirror != own)
      transform_column(plans, BACKWARD, mirror, t->spare);
    else
      for (size_t i = 0; i < rows; i++) t->spare[i] = t->group[i ? rows - i : 0];
    mix_pairs(b, rows, t->group, t->spare);
    transform_column(plans, BACKWARD, t->group, own);
    if (mirror != own) transform_column(plans, FORWARD, t->spare, mirror);
  }
}

#endif
