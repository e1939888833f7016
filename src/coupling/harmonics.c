#include "coupling/harmonics.h"

#include "base/allocation.h"

#include <math.h>

void km_harmonics_destroy(km_harmonics *harmonics) {
  for (size_t k = 0; k < KM_MOST_HARMONICS; k++) km_coupling_destroy(&harmonics->of[k]);
  *harmonics = (km_harmonics){0};
}

/* Each derivative by the phases brings out a factor k. So a harmonic adds to the energy with the
 * weight s / k, to the Jacobian with s k, and to the force's third derivative with s k^3. */
void km_spectrum_add(km_spectrum *sum, const km_spectrum *own, size_t k, double strength) {
  const double in_energy = strength / (double)k, in_jacobian = strength * (double)k;
  sum->norm += in_jacobian * own->norm;
  sum->deficit += in_jacobian * own->deficit;
  sum->field += in_jacobian * own->field;
  sum->skew += in_jacobian * own->skew;
  sum->curvature += in_jacobian * (double)(k * k) * own->norm;
  sum->trace += in_energy * own->trace;
  sum->best_alignment += in_energy * (own->norm - own->deficit);
  sum->error_gain = fmax(sum->error_gain, own->error_gain);
  sum->is_projector = own->is_projector && (k == 1 || sum->is_projector);
  sum->is_arbitrary |= own->is_arbitrary;
}

km_spectrum km_harmonics_spectrum(const km_harmonics *harmonics) {
  km_spectrum sum = {0};
  for (size_t k = 0; k < harmonics->count; k++)
    km_spectrum_add(&sum, &harmonics->of[k].spectrum, k + 1, harmonics->strengths[k]);
  return sum;
}

double km_mean_harmonic(const km_spectrum *sum) {
  return sum->curvature > sum->norm ? sqrt(sum->curvature / sum->norm) : 1;
}

km_packed_harmonics km_harmonics_of_shape(const km_coupling_shape *shape, size_t count,
                                          km_partition partition, size_t number_size) {
  km_packed_harmonics packed = {.count = count};
  for (size_t k = 0; k < count; k++)
    packed.of[k] = (km_packed){*shape, partition, .number_size = number_size};
  return packed;
}

km_packed_harmonics km_harmonics_describe(const km_harmonics *harmonics, km_partition partition,
                                          size_t number_size) {
  km_packed_harmonics packed = {harmonics->count, .spectrum = km_harmonics_spectrum(harmonics)};
  for (size_t k = 0; k < packed.count; k++) {
    packed.strengths[k] = harmonics->strengths[k];
    packed.of[k] = (km_packed){harmonics->of[k].shape, partition, .number_size = number_size};
  }
  return packed;
}

size_t km_harmonics_size(const km_packed_harmonics *packed) {
  size_t size = 0;
  for (size_t k = 0; k < packed->count; k++) size = km_plus(size, km_packed_size(&packed->of[k]));
  return size;
}

void km_harmonics_place(km_packed_harmonics *packed, void *memory) {
  char *next = memory;
  for (size_t k = 0; k < packed->count; k++) {
    km_packed_place(&packed->of[k], next);
    next += km_packed_size(&packed->of[k]);
  }
}

void km_harmonics_store(const km_packed_harmonics *packed, const km_harmonics *harmonics) {
  for (size_t k = 0; k < packed->count; k++) km_packed_store(&packed->of[k], &harmonics->of[k]);
}
