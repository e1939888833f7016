/** The bulk of a surrogate J: S F^-1 B F S, where S holds signs, F is the DFT, and B couples each
 *  frequency k with its mirror -k alone.
 *
 *  The oscillators are laid out as a table, row after row, and F is its two-dimensional DFT. That
 *  mixes them as well as a long one, and its rows and columns each fit in the cache. */
#ifndef KM_COUPLING_BULK_H
#define KM_COUPLING_BULK_H

#include "base/error.h"

#include <complex.h>
#include <stddef.h>

typedef struct {
  size_t rows, columns;
} km_table_size;

/** As square as the factors of n allow, with no more columns than rows. */
km_table_size km_bulk_table(size_t n);

/** At most what FFTW holds, in either precision, while it transforms the table both ways. */
double km_bulk_transform_bytes(size_t n);

/** The index of frequency -k. */
size_t km_bulk_mirror(km_table_size size, size_t k);

/** (B x)[k] = same[k] x[k] + mirrored[k] x[-k]. Each array has n items. */
typedef struct {
  km_table_size table;
  double *sign, *same;
  double complex *mirrored;
} km_bulk;

/** With all arrays zero. Destroy it even after a failure. */
km_status km_bulk_create(size_t n, km_bulk *bulk, km_error *err);

/** Accepts all 0. */
void km_bulk_destroy(km_bulk *bulk);

/** Applies it in place to `count` vectors that lie `stride` apart. For building; trials have their
 *  own kernel. */
km_status km_bulk_apply(const km_bulk *bulk, double complex *vectors, size_t count, size_t stride,
                        km_error *err);

#endif
