#include "learn/frozen_cost.h"

#include <math.h>

static km_frozen_cost projector(double lambda, double n, double p) {
  if (lambda > 0 && p > 2 * n) return (km_frozen_cost){.flops = 50 * n * n * p, .width = n};
  if (lambda > 0 || 2 * p <= n)
    return (km_frozen_cost){.flops = 8 * n * p * p + 4 * p * p * p / 3, .width = p};
  if (p >= n) return (km_frozen_cost){.flops = 4 * n * n * (p + n / 3)};
  return (km_frozen_cost){.flops = 8 * p * p * (n - p / 3) + 8 * p * (n - p) * (2 * n - p),
                          .width = n - p};
}

static km_frozen_cost sweeps(const km_learn_settings *settings, double n, double p, double usual) {
  const double count = fmin(usual, (double)settings->max_sweeps);
  return (km_frozen_cost){8 * n * p * (p + 30) * (count + 1), p, .factored = true};
}

km_frozen_cost km_frozen_hebbian(const km_learn_settings *settings, double n, double p) {
  (void)settings, (void)n;
  return (km_frozen_cost){.width = p};
}

km_frozen_cost km_frozen_storkey(const km_learn_settings *settings, double n, double p) {
  (void)settings;
  return (km_frozen_cost){.flops = 96 * n * p * p, .width = 2 * p, .factored = true};
}

km_frozen_cost km_frozen_diederich_opper_1(const km_learn_settings *settings, double n, double p) {
  return sweeps(settings, n, p, p < n ? 10 / pow(1 - p / n, 2) : INFINITY);
}

km_frozen_cost km_frozen_diederich_opper_2(const km_learn_settings *settings, double n, double p) {
  const km_frozen_cost limit = projector(settings->lambda, n, p);
  if (settings->method == KM_METHOD_LIMIT) return limit;
  const double endless = settings->lambda > 0 ? INFINITY : 1;
  km_frozen_cost cost = sweeps(settings, n, p, p < n ? 40 / pow(1 - p / n, 2) : endless);
  cost.flops += limit.flops;
  return cost;
}

km_frozen_cost km_frozen_pseudoinverse(const km_learn_settings *settings, double n, double p) {
  if (settings->order > 1)
    return (km_frozen_cost){.flops = p * p * (8 * n + 14 * p), .width = p, .has_middle = true};
  km_frozen_cost cost = projector(settings->lambda, n, p);
  cost.exact = settings->lambda == 0;
  return cost;
}

km_frozen_cost km_frozen_given(const km_learn_settings *settings, double n, double p) {
  (void)settings, (void)p;
  return (km_frozen_cost){.flops = 1750 * n * n, .width = n, .dense = true};
}

km_frozen_cost km_frozen_own(const km_learn_settings *settings, double n, double p) {
  (void)settings;
  return (km_frozen_cost){.flops = 2e7 + 16 * n * p * fmin(n, p), .width = p, .factored = true};
}
