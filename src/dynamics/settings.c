#include "dynamics/settings.h"

#include "base/memory.h"

#include <math.h>

bool km_moves_uncoupled(const km_dynamics_settings *settings) {
  return settings->second_harmonic != 0 || settings->frequency_spread != 0 ||
         settings->temperature != 0 || settings->injection != 0;
}

/* Fitted to the errors of rho over ten cycles, for spreads from 0.02 to 3. */
static double chaos_gain(const km_dynamics_settings *settings) {
  if (settings->integrator != KM_ADAPTIVE || settings->temperature > 0) return 1;
  const double drift = M_PI * settings->cycles * settings->frequency_spread;
  return fmin(1 + drift * drift, 300);
}

double km_working_tolerance(const km_dynamics_settings *settings) {
  return settings->tolerance / chaos_gain(settings);
}

int km_working_precision(const km_dynamics_settings *settings) {
  return chaos_gain(settings) > 30 ? KM_DOUBLE : settings->precision;
}

const char *km_integrator_name(size_t index) {
  static const char *const names[] = {"adaptive", "euler", "rk4"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_precision_name(size_t index) {
  static const char *const names[] = {"single", "double"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_kernel_name(size_t index) {
  static const char *const names[] = {"auto", "avx512", "avx2", "generic", "blas"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}
