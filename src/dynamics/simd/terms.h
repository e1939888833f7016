/** The optional terms of the velocity, beside the coupling's and an oscillator's own frequency.
 *  Each is one row of the table here, for every kernel and for the choice of steps. */
#ifndef KM_DYNAMICS_SIMD_TERMS_H
#define KM_DYNAMICS_SIMD_TERMS_H

#include "base/allocation.h"
#include "dynamics/simd/arithmetic.h"
#include "dynamics/terms.h"

#include <math.h>

/** Some vectors of z = exp(i phi), which lie `step` vectors apart. */
typedef struct {
  const vector *re, *im;
  size_t count, step;
} spin_vectors;

INLINE complex_vector spin_at(spin_vectors z, size_t k) {
  return (complex_vector){z.re[k * z.step], z.im[k * z.step]};
}

typedef struct {
  /** The offset of the term's strength in km_dynamics_settings. A strength of 0 skips the term. */
  size_t strength;
  /** Returns the term's stiffness at a strength of 1. */
  km_stiffness (*stiffness)(const km_dynamics_settings *settings);
  /** Adds the spins' contributions to the term's mean field. A spin of 0 is padding, and must add
   *  nothing. NULL if the term has no mean field. */
  void (*sum)(spin_vectors z, complex_vector *sum);
  /** Writes the term's velocity at each spin. `mean_field` is the term's strength times the mean
   *  over all oscillators of what `sum` adds. */
  void (*velocity)(const km_dynamics_settings *settings, complex_vector mean_field, spin_vectors z,
                   vector *out);
  bool pins_rotation; /**< Whether the term changes when all phases shift by one angle. */
} term;

/* The second harmonic: (epsilon / N) times the sum over j of sin 2(phi_j - phi). */

static km_stiffness harmonic_stiffness(const km_dynamics_settings *settings) {
  (void)settings;
  return (km_stiffness){.rate = 4, .curvature = 8};
}

static void harmonic_sum(spin_vectors z, complex_vector *sum) {
  complex_vector total = *sum;
  for (size_t k = 0; k < z.count; k++) total = plus(total, power_of(spin_at(z, k), 2));
  *sum = total;
}

static void harmonic_velocity(const km_dynamics_settings *settings, complex_vector mean_field,
                              spin_vectors z, vector *out) {
  (void)settings;
  for (size_t k = 0; k < z.count; k++)
    out[k] = times(mean_field, conjugate(power_of(spin_at(z, k), 2))).im;
}

/* The injection: -K sin(q phi). */

static km_stiffness injection_stiffness(const km_dynamics_settings *settings) {
  const double q = (double)settings->injection_harmonic;
  return (km_stiffness){.rate = q, .curvature = q * q * q};
}

static void injection_velocity(const km_dynamics_settings *settings, complex_vector mean_field,
                               spin_vectors z, vector *out) {
  (void)mean_field;
  const real factor = (real)-settings->injection;
  const unsigned q = (unsigned)settings->injection_harmonic;
  for (size_t k = 0; k < z.count; k++) out[k] = factor * power_of(spin_at(z, k), q).im;
}

/* Terms are added in this order. Append new ones, so that results keep their rounding. */
static const term terms[] = {{offsetof(km_dynamics_settings, second_harmonic), harmonic_stiffness,
                              harmonic_sum, harmonic_velocity, false},
                             {offsetof(km_dynamics_settings, injection), injection_stiffness, NULL,
                              injection_velocity, true}};

enum { TERMS = KM_COUNT(terms) };

INLINE double strength_of(const term *t, const km_dynamics_settings *settings) {
  return *(const double *)((const char *)settings + t->strength);
}

typedef struct {
  const km_dynamics_settings *settings;
  const term *list[TERMS];
  size_t count;
} term_list;

INLINE term_list terms_in_use(const km_dynamics_settings *settings) {
  term_list used = {.settings = settings};
  for (const term *t = terms; t < terms + TERMS; t++)
    if (strength_of(t, settings) != 0) used.list[used.count++] = t;
  return used;
}

#endif
