/* With w = 1 - 2 z / span, exp(-z) is a sum of T_k(w) with the weights I_k(span / 2), which are
 * Bessel functions. Clenshaw's recurrence sums it from the last term
 * down, as the Bessel functions' own recurrence must go. Each partial sum is divided by its value
 * at z = 0. That makes it a state, no further from rest than the step's start. */
#include "dynamics/relaxation.h"

#include <math.h>

/* About the share of the weights from `order` on, by Debye's form of I_k(x). */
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
  const double half = --r->stages_left == 0 ? 0.5 : 1; /* The series counts T_0 by half. */
  const double sum = half * (term + 2 * r->sums[0]) - r->sums[1];
  const double a = 2 * half * r->sums[0] / sum, b = -r->sums[1] / sum, f = 2 * a / r->span;
  *r = (km_relaxation){r->stages_left, r->span, {term, r->terms[0]}, {sum, r->sums[0]}};
  return is_first ? (km_stage){.a = {.f0 = f}} : (km_stage){{a, b, f, 0}, {.a = 1}};
}

/* The share of its way that a critically damped motion has gone. */
static double gone(double z) { return -expm1(-z) - z * exp(-z); }

km_mix km_relaxation_interpolate(double slowing, double x) {
  double z = fmax(slowing, 0.01); /* One mode has slowing = z / (1 - exp(-z)). */
  for (int round = 0; round < 8; round++) z = fmax(slowing * -expm1(-z), 0.01);
  const double a = gone(z * x) / gone(z);
  return (km_mix){.a = a, .f0 = x * exp(-z * x) - a * exp(-z)};
}
