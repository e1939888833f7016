#include "results/summary.h"

#include <math.h>

km_summary km_summarise(const double *rho, size_t count) {
  if (count == 0) return (km_summary){NAN, NAN};
  const double n = (double)count;

  /* Retrieved trials agree to many digits, which a plain sum would round away. */
  double offsets = 0;
  for (size_t i = 0; i < count; i++) offsets += rho[i] - rho[0];
  const double mean = rho[0] + offsets / n;

  double squares = 0;
  for (size_t i = 0; i < count; i++) squares += (rho[i] - mean) * (rho[i] - mean);
  return (km_summary){.mean = mean,
                      .standard_error = count > 1 ? sqrt(squares / (n - 1) / n) : NAN};
}

bool km_change_is_significant(const double *changes, size_t count, size_t n) {
  enum { FEW = 5 };
  const km_summary summary = km_summarise(changes, count);
  const double noise = count < FEW ? 1 / sqrt((double)n * (double)count) : 0;
  return fabs(summary.mean) > fmax(0.01, 2 * fmax(summary.standard_error, noise));
}
