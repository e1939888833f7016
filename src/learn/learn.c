#include "learn/learn.h"

#include "base/allocation.h"
#include "learn/alter.h"
#include "learn/measure.h"

#include <math.h>

bool km_learn_writes_out(const km_learn_settings *settings, const km_coupling_shape *shape) {
  const bool is_cheaper = shape->order == 1 && 2 * shape->width > shape->n;
  return is_cheaper || km_weights_are_altered(settings);
}

/* A trapezoid saves width / 2N of every evaluation, and costs about as much as the factorisation
 * did. That is repaid after some N / 20 trials, which large networks seldom get. The study's own
 * count must not decide, since it may grow. */
static bool is_worth_rotating(const km_learn_settings *settings, const km_coupling_shape *shape) {
  if (!shape->form->rotate || shape->width == 0) return false;
  if (settings->rotation != KM_ROTATION_AUTO) return settings->rotation == KM_ROTATION_ALWAYS;
  return shape->n <= 1024 && 32 * shape->width >= shape->n;
}

static km_status choose_form(const km_learning_problem *problem, km_coupling *coupling,
                             km_error *err) {
  const km_learn_settings *settings = problem->settings;
  if (km_learn_writes_out(settings, &coupling->shape)) {
    const km_status status = km_dense_convert(coupling, err);
    if (status != KM_OK) return status;
    if (settings->dilution > 0) km_dilute(coupling, settings->dilution, problem->seed);
    if (settings->weight_bits > 0) km_quantise(coupling, (int)settings->weight_bits);
    return KM_OK;
  }
  if (!is_worth_rotating(settings, &coupling->shape)) return KM_OK;
  return coupling->shape.form->rotate(coupling, err);
}

/* Measuring every pattern costs twice what the projector does. Where only rounding errors are
 * left to find, a sample shows them as well. */
static size_t patterns_to_check(const km_learn_settings *settings, size_t count) {
  const bool exact = km_rule_at(settings->rule)->exact && settings->lambda == 0 &&
                     !km_weights_are_altered(settings) && settings->order == 1;
  return exact ? 16 : count;
}

/* A dilution magnifies the slight asymmetry that the rules of Diederich and Opper leave. */
static bool may_be_far_from_hermitian(const km_learn_settings *settings,
                                      const km_spectrum *spectrum) {
  return spectrum->is_arbitrary || settings->dilution > 0;
}

static km_status measure(const km_learning_problem *problem, km_coupling *coupling,
                         km_learn_report *report, km_error *err) {
  km_spectrum *spectrum = &coupling->spectrum;
  km_fit fit;
  km_status status =
      km_measure_fit(coupling, problem->patterns,
                     patterns_to_check(problem->settings, problem->patterns->count), &fit, err);
  if (status != KM_OK) return status;
  report->residual = fit.residual;
  spectrum->field = fit.strongest_field;
  if (!spectrum->knows_norm && coupling->shape.order > 1)
    spectrum->norm = fit.strongest_field;
  else if (!spectrum->knows_norm)
    status = km_measure_norm(coupling, &spectrum->norm, err);
  if (!spectrum->knows_deficit) spectrum->deficit = spectrum->norm;
  if (status == KM_OK && may_be_far_from_hermitian(problem->settings, spectrum))
    status = km_measure_skew(coupling, &spectrum->skew, err);
  km_coupling_inspect(coupling);
  if (status != KM_OK || (isfinite(fit.residual) && spectrum->norm < 1e12)) return status;
  if (spectrum->is_arbitrary)
    return km_fail(err, KM_ERR_NUMERIC,
                   "the norm of the weights is %.3g, over the limit of 1e12; scale them down",
                   spectrum->norm);
  return km_fail(err, KM_ERR_NUMERIC,
                 "the weights of the %s rule grow without bound on %zu patterns of %zu "
                 "oscillators; store fewer",
                 km_rule_at(problem->settings->rule)->name, problem->patterns->count,
                 coupling->shape.n);
}

km_status km_learn(const km_learning_problem *problem, km_coupling *coupling,
                   km_learn_report *report, km_error *err) {
  *coupling = (km_coupling){0};
  *report = (km_learn_report){.rank = -1, .converged = true};
  km_status status = km_rule_at(problem->settings->rule)->train(problem, coupling, report, err);
  if (status == KM_OK) status = choose_form(problem, coupling, err);
  if (status == KM_OK) status = measure(problem, coupling, report, err);
  if (status != KM_OK) km_coupling_destroy(coupling);
  return status;
}

bool km_learn_by_rows(const km_learn_settings *settings) {
  const km_rule *rule = km_rule_at(settings->rule);
  return rule->by_rows && !((rule->reads & KM_READS_METHOD) && settings->method == KM_METHOD_LIMIT);
}

km_grid_shape km_grid_shape_for(int ranks, size_t n, bool by_rows) {
  enum { STRIPE = 128 };
  if (by_rows) {
    const size_t share = km_divide_up(n, (size_t)ranks);
    return (km_grid_shape){ranks, 1, km_divide_up(share, km_divide_up(share, STRIPE))};
  }
  int columns = (int)sqrt(ranks);
  while (ranks % columns != 0) columns--;
  return (km_grid_shape){ranks / columns, columns, STRIPE};
}

km_learn_cost km_learn_estimate(const km_learn_settings *settings, size_t n, size_t count,
                                bool real) {
  const double size = (double)n;
  km_learn_cost cost = km_rule_at(settings->rule)->estimate(settings, size, (double)count);
  km_coupling_shape *shape = &cost.shape;
  shape->n = n;
  shape->real = real;
  shape->order = (int)settings->order;
  const double width = (double)shape->width;
  if (settings->dilution > 0) cost.flops += 1400 * size * size; /* Its draws and its norms. */
  if (!shape->form->is_written_out && km_learn_writes_out(settings, shape)) {
    const double dense_bytes = KM_COMPLEX_BYTES * size * size;
    cost.flops += 8 * size * size * width;
    cost.spread_bytes = fmax(cost.spread_bytes, cost.kept_bytes + dense_bytes);
    cost.kept_bytes = dense_bytes;
    shape->form = &km_dense_form;
    shape->width = n;
  } else if (is_worth_rotating(settings, shape)) {
    cost.flops += 8 * size * width * width;
    shape->trapezoid = true;
  }
  const double checked = fmin((double)patterns_to_check(settings, count), (double)count);
  cost.flops += 16 * size * fmin(width, size / 2) * checked;
  cost.spread_bytes =
      fmax(cost.spread_bytes, cost.kept_bytes + KM_COMPLEX_BYTES * 2 * size * fmin(checked, 256));
  return cost;
}
