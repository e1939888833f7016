#include "learn/alter.h"

#include "base/allocation.h"
#include "base/random.h"

#include <math.h>

static void scale_weight(void *scale, size_t row, size_t column, double complex *weight) {
  (void)column;
  *weight *= ((const double *)scale)[row];
}

/* Folds S into M, and clears the facts about the spectrum that altering makes untrue. */
static void prepare_to_alter(km_coupling *coupling) {
  coupling->shape.form->visit(coupling, scale_weight, coupling->scale);
  for (size_t i = 0; i < coupling->shape.n; i++) coupling->scale[i] = 1;
  km_spectrum *spectrum = &coupling->spectrum;
  spectrum->is_projector = spectrum->knows_norm = spectrum->knows_deficit = false;
}

typedef struct {
  km_random_key key;
  double strength;
} perturbation;

/* Draws `count` numbers for the pair {a, b} with a < b: block b of random sequence a. */
static void draw_for_pair(perturbation *c, size_t row, size_t column, size_t count, double *draws) {
  c->key.pattern = km_min(row, column);
  km_random_uniform(&c->key, count * km_max(row, column), count, draws);
}

static void dilute(void *context, size_t row, size_t column, double complex *weight) {
  perturbation *c = context;
  double draw;
  if (row == column) return;
  draw_for_pair(c, row, column, 1, &draw);
  *weight = draw < c->strength ? 0 : *weight / (1 - c->strength);
}

static void mismatch(void *context, size_t row, size_t column, double complex *weight) {
  perturbation *c = context;
  double draws[2];
  if (row == column) return;
  draw_for_pair(c, row, column, 2, draws);
  *weight *= 1 + c->strength * sqrt(-2 * log1p(-draws[0])) * cos(2 * M_PI * draws[1]);
}

typedef struct {
  double largest; /* The largest real or imaginary part. */
  double sums[2]; /* The sum of the parts' squares, and their number. */
} weight_sizes;

static void note_size(void *context, size_t row, size_t column, double complex *weight) {
  weight_sizes *sizes = context;
  if (row == column) *weight = 0;
  sizes->largest = fmax(sizes->largest, fmax(fabs(creal(*weight)), fabs(cimag(*weight))));
  sizes->sums[0] += km_squared(*weight);
  sizes->sums[1] += 2 * (row != column);
}

typedef struct {
  double step, top;
  double counts[2]; /* How many weights were nonzero, and how many of those were rounded to zero. */
} rounding;

static void round_weight(void *context, size_t row, size_t column, double complex *weight) {
  (void)row, (void)column;
  rounding *r = context;
  double *parts = (double *)weight;
  /* A weight as small as a rounding error counts as zero already. */
  const bool was_there = km_squared(*weight) > 1e-18 * r->step * r->step;
  for (size_t k = 0; k < 2; k++)
    parts[k] = r->step * rint(fmax(-r->top, fmin(parts[k], r->top)) / r->step);
  r->counts[0] += was_there;
  r->counts[1] += was_there && *weight == 0;
}

static double quantise(km_coupling *coupling, const km_learn_settings *settings) {
  const km_grid *grid = coupling->grid;
  weight_sizes sizes = {0};
  coupling->shape.form->visit(coupling, note_size, &sizes);
  grid->sum(grid, sizes.sums, 2);
  rounding r = {.top = grid->largest(grid, sizes.largest)};
  if (settings->weight_range > 0)
    r.top = fmin(r.top, settings->weight_range * sqrt(sizes.sums[0] / fmax(sizes.sums[1], 1)));
  r.step = r.top / (ldexp(1, (int)settings->weight_bits - 1) - 1);
  if (r.step > 0) coupling->shape.form->visit(coupling, round_weight, &r);
  for (size_t i = 0; i < coupling->shape.n; i++) coupling->diagonal[i] = 0;
  grid->sum(grid, r.counts, 2);
  return r.counts[1] / fmax(r.counts[0], 1);
}

double km_alter(km_coupling *coupling, const km_learn_settings *settings, uint64_t seed) {
  if (!km_weights_are_altered(settings)) return 0;
  const size_t n = coupling->shape.n;
  prepare_to_alter(coupling);
  if (settings->dilution > 0)
    coupling->shape.form->visit(
        coupling, dilute, &(perturbation){{KM_RANDOM_DILUTION, seed, .n = n}, settings->dilution});
  const double rounded_away = settings->weight_bits > 0 ? quantise(coupling, settings) : 0;
  if (settings->mismatch > 0)
    coupling->shape.form->visit(
        coupling, mismatch,
        &(perturbation){{KM_RANDOM_MISMATCH, seed, .n = n}, settings->mismatch});
  return rounded_away;
}
