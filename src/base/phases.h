/** The P x N phases of a set of patterns, read piece by piece so that nobody need hold them all. */
#ifndef KM_BASE_PHASES_H
#define KM_BASE_PHASES_H

#include <complex.h>
#include <stddef.h>

typedef struct km_phases km_phases;
struct km_phases {
  size_t count, n;
  /** Oscillators `first` to `first + length` of one pattern. */
  void (*read)(const km_phases *phases, size_t pattern, size_t first, size_t length, double *out);
  const void *source;
};

/** Reads from `values`, a pattern a row, which must outlive the result. */
km_phases km_phases_of_array(const double *values, size_t count, size_t n);

/** u = exp(-i alpha) for part of a pattern. The phases 0 and pi give exactly real numbers. */
void km_phases_conjugate_spins(const km_phases *phases, size_t pattern, size_t first, size_t length,
                               double complex *out);

#endif
