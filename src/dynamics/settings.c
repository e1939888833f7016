#include "dynamics/settings.h"

#include "base/allocation.h"

#include <math.h>

/* Returns the factor by which chaos amplifies errors, under unequal frequencies or a J that is not
 * Hermitian. It is fitted to the errors of rho over ten cycles, for spreads from 0.02 to 3. */
static double chaos_gain(const km_dynamics_settings *settings, double skew) {
  if (settings->integrator != KM_ADAPTIVE || settings->temperature > 0) return 1;
  const double drift = M_PI * settings->cycles * (settings->frequency_spread + skew / 2);
  return fmin(1 + drift * drift, 300);
}

km_spectrum km_lagged_spectrum(const km_dynamics_settings *settings, const km_spectrum *spectrum) {
  km_spectrum lagged = *spectrum;
  const double lag = settings->phase_lag;
  if (lag == 0) return lagged;
  /* These bounds use abs(sin(k x)) <= k abs(sin x), and 1 - cos(k x) <= k^2 (1 - cos x). */
  const double k = km_mean_harmonic(spectrum), across = fmin(k * fabs(sin(lag)), 1);
  lagged.skew += spectrum->norm * across;
  lagged.deficit += spectrum->norm * fmin(across + k * k - k * k * cos(lag), 1);
  lagged.is_projector = false;
  return lagged;
}

/* The methods are fitted to a sine. Harmonic k makes the same error of a phase count k times, and
 * its own higher derivatives grow with k too. tests/bench/harmonics.py measures the result. */
double km_working_tolerance(const km_dynamics_settings *settings, const km_spectrum *spectrum) {
  const double k = km_mean_harmonic(spectrum);
  return settings->tolerance / (chaos_gain(settings, spectrum->skew) * k * k);
}

/* In single precision, a step too short to change a phase's last bit is lost. With 1e5 steps, rho
 * was off by up to 5e-5, and with 1e6 by 5e-3. Thermal noise makes such errors cancel. */
static bool has_too_many_steps(const km_dynamics_settings *settings) {
  return settings->integrator != KM_ADAPTIVE && settings->temperature == 0 &&
         settings->cycles * (double)settings->steps_per_cycle > 1e5;
}

/* In single precision, the strongest links' rounding errors are as large as weak links. Where the
 * norm times the duration was 6e4, rho was off by up to 1e-4. */
static bool drowns_weak_links(const km_dynamics_settings *settings, const km_spectrum *spectrum) {
  return spectrum->is_arbitrary && spectrum->norm * 2 * M_PI * settings->cycles > 6e4;
}

int km_working_precision(const km_dynamics_settings *settings, const km_spectrum *spectrum) {
  const bool needs_double = chaos_gain(settings, 0) > 30 || has_too_many_steps(settings) ||
                            spectrum->error_gain >= 300 || drowns_weak_links(settings, spectrum);
  return needs_double ? KM_DOUBLE : settings->precision;
}

/* Rounding to integers acts as a small force that never decays. Unless thermal noise masks it, over
 * a long trial it moves rho too far, and costs more evaluations than it saves. */
bool km_suits_integers(const km_dynamics_settings *settings, const km_coupling_shape *shape,
                       const km_spectrum *spectrum) {
  const double exposure = spectrum->error_gain * spectrum->norm * 2 * M_PI * settings->cycles;
  return shape->form->matrix && shape->order == 1 &&
         km_working_tolerance(settings, spectrum) >= 1e-4 &&
         (exposure <= 130 || (settings->temperature >= 1e-3 * spectrum->norm && exposure <= 1000));
}

const char *km_integrator_name(size_t index) {
  static const char *const names[] = {"adaptive", "euler", "rk4"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_kernel_name(size_t index) {
  static const char *const names[] = {"auto", "avx512", "avx2", "generic", "blas"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}
