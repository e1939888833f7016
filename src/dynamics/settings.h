/** What describes a trial's integration. */
#ifndef KM_DYNAMICS_SETTINGS_H
#define KM_DYNAMICS_SETTINGS_H

#include "coupling/coupling.h"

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

/** The spectrum as trials meet it: a phase lag turns J in the complex plane. */
km_spectrum km_lagged_spectrum(const km_dynamics_settings *settings, const km_spectrum *spectrum);

/** The tolerance that steps are held to. Oscillators that drift apart move chaotically and magnify
 *  every error, so a frequency spread tightens it, as does the `skew` of J. */
double km_working_tolerance(const km_dynamics_settings *settings, double skew);

/** The precision that trials run in: the one asked for, unless that could not keep R accurate. */
int km_working_precision(const km_dynamics_settings *settings, const km_spectrum *spectrum);

/** Whether trials in KM_INT16 take their products in integers. Otherwise they run as in KM_SINGLE.
 */
bool km_suits_integers(const km_dynamics_settings *settings, const km_coupling_shape *shape,
                       const km_spectrum *spectrum);

/** Names of the choices above; NULL past the last. */
const char *km_integrator_name(size_t index);
const char *km_precision_name(size_t index);
const char *km_kernel_name(size_t index);

#endif
