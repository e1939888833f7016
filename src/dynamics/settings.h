/** The settings of the equation of motion and of its integration. */
#ifndef KM_DYNAMICS_SETTINGS_H
#define KM_DYNAMICS_SETTINGS_H

#include "coupling/harmonics.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_ADAPTIVE, KM_EULER, KM_RK4 };
enum { KM_SINGLE, KM_DOUBLE, KM_INT16, KM_PRECISIONS }; /**< The rows of the table in kernel.c. */
enum { KM_KERNEL_AUTO, KM_KERNEL_AVX512, KM_KERNEL_AVX2, KM_KERNEL_GENERIC, KM_KERNEL_BLAS };

typedef struct {
  double cycles;
  int integrator;
  int64_t steps_per_cycle;
  double tolerance;
  int precision;
  double second_harmonic, frequency_spread, temperature, injection;
  int64_t injection_harmonic;
  double phase_lag;
} km_dynamics_settings;

/** Returns the spectrum's bounds adjusted for the phase lag, which multiplies harmonic k's J by
 *  exp(i k lag). */
km_spectrum km_lagged_spectrum(const km_dynamics_settings *settings, const km_spectrum *spectrum);

/** Returns the tolerance for steps. It is tighter than the setting under a frequency spread or a
 *  non-Hermitian J, since those can cause chaos, which amplifies errors, and with harmonics. */
double km_working_tolerance(const km_dynamics_settings *settings, const km_spectrum *spectrum);

/** Returns the precision that was asked for, or KM_DOUBLE if that is needed to keep R accurate. */
int km_working_precision(const km_dynamics_settings *settings, const km_spectrum *spectrum);

/** Returns whether KM_INT16 trials can use integer products. If not, they run as KM_SINGLE. */
bool km_suits_integers(const km_dynamics_settings *settings, const km_coupling_shape *shape,
                       const km_spectrum *spectrum);

/** Each returns the name of a choice as study files spell it, or NULL past the last choice. */
const char *km_integrator_name(size_t index);
const char *km_precision_name(size_t index);
const char *km_kernel_name(size_t index);

#endif
