/* The Chebyshev coefficients are Bessel functions I_k(span / 2), whose recurrence runs downwards
 * like Clenshaw's. Each partial sum is divided by its value at z = 0, so no stage grows a mode. */
#include "dynamics/relaxation.h"

#include <math.h>

/* Estimates the normalised sum of the coefficients from `order` on, by Debye's form of I_k(x). */
static double tail(double order, double x) {
  return erfc(sqrt(order * asinh(order / x) - hypot(order, x) + x));
}

km_relaxation km_relaxation_start(double span, double error) {
  const double x = span / 2;
  int stages = 2;
  while (tail(stages + 0.5, x) > error) stages++;
  const double order = stages + 0.5;
  const double first_left_out = x / (order + hypot(order + 0.5, x)); /* After Amos (1974). */
  return (km_relaxation){stages, span, {1, first_left_out}, {1, 0}};
}

km_stage km_relaxation_next(km_relaxation *r) {
  const bool is_first = r->sums[1] == 0;
  const double term = r->terms[1] + 4 * r->stages_left / r->span * r->terms[0];
  const double half = --r->stages_left == 0 ? 0.5 : 1; /* The coefficient of T_0 is halved. */
  const double sum = half * (term + 2 * r->sums[0]) - r->sums[1];
  const double a = 2 * half * r->sums[0] / sum, b = -r->sums[1] / sum, f = 2 * a / r->span;
  *r = (km_relaxation){r->stages_left, r->span, {term, r->terms[0]}, {sum, r->sums[0]}};
  return is_first ? (km_stage){.a = {.f0 = f}} : (km_stage){{a, b, f, 0}, {.a = 1}};
}

/* Returns the step response of a critically damped system at time z. */
static double step_response(double z) { return -expm1(-z) - z * exp(-z); }

km_mix km_relaxation_interpolate(double speed_ratio, double x) {
  double z = fmax(speed_ratio, 0.01); /* One mode has speed_ratio = z / (1 - exp(-z)). */
  for (int round = 0; round < 8; round++) z = fmax(speed_ratio * -expm1(-z), 0.01);
  const double a = step_response(z * x) / step_response(z);
  return (km_mix){.a = a, .f0 = x * exp(-z * x) - a * exp(-z)};
}
