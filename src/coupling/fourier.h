/** The surrogate's M = Z F^-1 B F Z + L L', on one rank. In the first term, the bulk, Z is a
 *  diagonal of signs, F is the DFT, and B couples each frequency k only with its mirror -k. L has
 *  two columns or none.
 *
 *  The oscillators are laid out as a row-major table, and F is its two-dimensional DFT. That mixes
 *  them as well as one long DFT would, and its rows and columns each fit in the cache. */
#ifndef KM_COUPLING_FOURIER_H
#define KM_COUPLING_FOURIER_H

#include "coupling/packed.h"

extern const km_form km_fourier_form;

typedef struct {
  size_t rows, columns;
} km_table_size;

/** Returns the most nearly square table of n elements that has no more columns than rows. */
km_table_size km_fourier_table(size_t n);

/** Returns an upper bound on FFTW's memory for both transforms of n points, in either precision. */
double km_fourier_transform_bytes(size_t n);

/** Returns the index in the table of frequency -k. */
size_t km_fourier_mirror(km_table_size size, size_t k);

/** The data of M, in arrays of n items. (B x)[k] = same[k] x[k] + mirrored[k] x[-k]. */
typedef struct {
  km_table_size table;
  double *sign, *same;
  double complex *mirrored;
  km_matrix left;
} km_fourier;

/** Creates a coupling with a zeroed km_fourier at `out->own`. Destroy it even after a failure. */
km_status km_fourier_create(const km_grid *grid, size_t n, size_t width, km_coupling *out,
                            km_error *err);

/** Applies Z F^-1 B F Z in place to `count` vectors that lie `stride` apart. */
km_status km_fourier_apply_bulk(const km_fourier *m, double complex *vectors, size_t count,
                                size_t stride, km_error *err);

/** Adds factor L L' y to x, using `count` columns of L. If those are orthonormal, y may be x. */
void km_fourier_add_projection(const km_fourier *m, size_t count, double factor,
                               const double complex *y, double complex *x);

/** Rounds a count of numbers up so that it fills whole SIMD vectors in every kernel. */
static inline size_t km_padded(size_t count) { return (count + 15) / 16 * 16; }

/** The arrays of a packed M. The first five are padded with zeros to km_padded(n): the signs, and
 *  the real and the imaginary parts of L's first column and then of its second. The last is B / n,
 *  for each column of the table up to the middle one: `same`, `same` at the mirror, and the two
 *  parts of `mirrored`, each with a number for every row. */
enum { KM_FOURIER_SIGNS, KM_FOURIER_LEFT, KM_FOURIER_MIXING = KM_FOURIER_LEFT + 4 };

static inline void *km_fourier_array(const km_packed *packed, size_t array) {
  return (char *)packed->numbers + array * km_padded(packed->shape.n) * packed->number_size;
}

#endif
