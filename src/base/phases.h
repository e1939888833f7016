/** The P x N phases of a set of patterns, read in pieces so that no rank has to hold them all. */
#ifndef KM_BASE_PHASES_H
#define KM_BASE_PHASES_H

#include <complex.h>
#include <stddef.h>

typedef struct km_phases km_phases;
struct km_phases {
  size_t count, n;
  /** Copies the phases of `length` oscillators of one pattern, from `first` on, to `out`. */
  void (*read)(const km_phases *phases, size_t pattern, size_t first, size_t length, double *out);
  const void *source;
};

/** Wraps an array that has one pattern in each row. `values` must outlive the result. */
km_phases km_phases_of_array(const double *values, size_t count, size_t n);

/** The patterns whose phases are those of `base` times `factor`, less any whole turns. */
typedef struct {
  const km_phases *base;
  size_t factor;
} km_phase_multiples;

/** Wraps the multiples, which must outlive the result. A factor of 1 changes nothing. */
km_phases km_phases_of_multiples(const km_phase_multiples *multiples);

/** Writes u = exp(-i phase) for part of a pattern. Phases 0 and pi give exactly real numbers. */
void km_phases_conjugate_spins(const km_phases *phases, size_t pattern, size_t first, size_t length,
                               double complex *out);

#endif
