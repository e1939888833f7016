/** The surrogate's M = Z F^-1 B F Z + L L', on one rank. In the first term, the bulk, Z holds
 * signs, F is the DFT, and B couples each frequency k with its mirror -k alone. L has two columns
 * or none.
 *
 *  The oscillators are laid out as a table, row after row, and F is its two-dimensional DFT. That
 *  mixes them as well as a long one, and its rows and columns each fit in the cache. */
#ifndef KM_COUPLING_FOURIER_H
#define KM_COUPLING_FOURIER_H

#include "coupling/packed.h"

extern const km_form km_fourier_form;

typedef struct {
  size_t rows, columns;
} km_table_size;

/** As square as the factors of n allow, with no more columns than rows. */
km_table_size km_fourier_table(size_t n);

/** At most what FFTW holds, in either precision, while it transforms the table both ways. */
double km_fourier_transform_bytes(size_t n);

/** The index of frequency -k. */
size_t km_fourier_mirror(km_table_size size, size_t k);

/** (B x)[k] = same[k] x[k] + mirrored[k] x[-k]. Each array has n items. */
typedef struct {
  km_table_size table;
  double *sign, *same;
  double complex *mirrored;
  km_matrix left;
} km_fourier;

/** With all numbers zero, at `out->own`. Destroy it even after a failure. */
km_status km_fourier_create(const km_grid *grid, size_t n, size_t width, km_coupling *out,
                            km_error *err);

/** Applies the bulk in place to `count` vectors that lie `stride` apart. */
km_status km_fourier_apply_bulk(const km_fourier *m, double complex *vectors, size_t count,
                                size_t stride, km_error *err);

/** x += factor L L' y, for the first `count` columns of L. If those are orthonormal, y may be x. */
void km_fourier_add_projection(const km_fourier *m, size_t count, double factor,
                               const double complex *y, double complex *x);

/** A count of numbers that fills whole vectors of any kernel. */
static inline size_t km_padded(size_t count) { return (count + 15) / 16 * 16; }

/** A packed M is these arrays. The first five are padded with zeros to km_padded(n): the signs, and
 *  the real and the imaginary parts of L's first column and then of its second. The last is B / n,
 *  for each column of the table up to the middle one: `same`, `same` at the mirror, and the two
 *  parts of `mirrored`, each with a number for every row. */
enum { KM_FOURIER_SIGNS, KM_FOURIER_LEFT, KM_FOURIER_MIXING = KM_FOURIER_LEFT + 4 };

static inline void *km_fourier_array(const km_packed *packed, size_t array) {
  return (char *)packed->numbers + array * km_padded(packed->shape.n) * packed->number_size;
}

#endif
