/** A network has one coupling for each harmonic k = 1, ..., K. J_k acts on the phases times k:
 *
 *      d phi_i / dt = -sum over k of s_k Im(conj(w_i^k) (J_k w^k)_i),    w = exp(-i phi),
 *
 *  where s_k is the harmonic's strength, and s_1 = 1. The paper's network has K = 1. */
#ifndef KM_COUPLING_HARMONICS_H
#define KM_COUPLING_HARMONICS_H

#include "coupling/packed.h"

enum { KM_MOST_HARMONICS = 8 };

/** A network's couplings. Element k - 1 of each array belongs to harmonic k. */
typedef struct {
  size_t count;
  double strengths[KM_MOST_HARMONICS];
  km_coupling of[KM_MOST_HARMONICS];
} km_harmonics;

/** Local. Frees all the couplings. Accepts a zeroed struct. */
void km_harmonics_destroy(km_harmonics *harmonics);

/** Local. Returns the spectral estimates of the whole equation, which the dynamics work with. */
km_spectrum km_harmonics_spectrum(const km_harmonics *harmonics);

/** Adds the spectrum of harmonic k to `sum`, which has those of the harmonics below it. */
void km_spectrum_add(km_spectrum *sum, const km_spectrum *own, size_t k, double strength);

/** Returns the root mean square of k, weighted by each harmonic's share of the norm. It is the
 *  factor by which the force varies faster with the phases than a sine does. */
double km_mean_harmonic(const km_spectrum *sum);

/** A network's couplings as the kernels read them, one after another in one piece of memory. They
 *  have the same N, partition and precision, but their forms may differ. */
typedef struct {
  size_t count;
  double strengths[KM_MOST_HARMONICS];
  km_packed of[KM_MOST_HARMONICS];
  km_spectrum spectrum; /**< The result of km_harmonics_spectrum. */
} km_packed_harmonics;

/** Describes the packed form of these couplings, without any memory. */
km_packed_harmonics km_harmonics_describe(const km_harmonics *harmonics, km_partition partition,
                                          size_t number_size);

/** Describes `count` packed couplings of one shape, for forecasts of their size. */
km_packed_harmonics km_harmonics_of_shape(const km_coupling_shape *shape, size_t count,
                                          km_partition partition, size_t number_size);

/** Returns the bytes of this rank's part of the couplings, or SIZE_MAX if that overflows. */
size_t km_harmonics_size(const km_packed_harmonics *packed);

/** Lays the couplings out in `memory`, which has km_harmonics_size bytes at KM_ALIGNMENT. */
void km_harmonics_place(km_packed_harmonics *packed, void *memory);

/** Local. Calls km_packed_store for each harmonic. */
void km_harmonics_store(const km_packed_harmonics *packed, const km_harmonics *harmonics);

#endif
