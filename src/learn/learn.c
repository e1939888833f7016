#include "learn/learn.h"

#include "base/allocation.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "learn/alter.h"
#include "learn/diagnostics.h"

#include <math.h>

bool km_learn_writes_out(const km_learn_settings *settings, const km_coupling_shape *shape) {
  const bool is_cheaper = shape->order == 1 && 2 * shape->width > shape->n;
  return !shape->form->visit && (is_cheaper || km_weights_are_altered(settings));
}

/* A trapezoid saves width / 2N of every evaluation, and costs about as much as the factorisation
 * did. That is repaid after some N / 32 trials. Small networks are rotated in any case, so that
 * their results keep every bit when a study's trials are raised. */
static bool is_worth_rotating(const km_learn_settings *settings, const km_coupling_shape *shape) {
  if (!shape->form->rotate || shape->width == 0) return false;
  if (settings->rotation != KM_ROTATION_AUTO) return settings->rotation == KM_ROTATION_ALWAYS;
  const bool is_repaid = shape->n <= 1024 || 32 * settings->planned_trials >= shape->n;
  return is_repaid && 32 * shape->width >= shape->n;
}

static km_status choose_form(const km_learning_problem *problem, km_coupling *coupling,
                             km_learn_report *report, km_error *err) {
  const km_learn_settings *settings = problem->settings;
  if (km_learn_writes_out(settings, &coupling->shape)) {
    const km_status status = km_dense_convert(coupling, err);
    if (status != KM_OK) return status;
  }
  report->rounded_away = km_alter(coupling, settings, problem->seed);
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

/* A dilution magnifies the slight asymmetry that the rules of Diederich and Opper leave, and so do
 * few links. */
static bool may_be_far_from_hermitian(const km_learning_problem *problem,
                                      const km_spectrum *spectrum) {
  return spectrum->is_arbitrary || problem->settings->dilution > 0 || problem->links;
}

/* Textbooks let J act on exp(i phi), and their J is the complex conjugate of ours. */
static km_status check_convention(const km_learning_problem *problem, const km_coupling *coupling,
                                  km_fit fit, km_learn_report *report, km_error *err) {
  if (coupling->shape.real || fit.alignment > 0.9) return KM_OK;
  km_fit other;
  const km_status status = km_find_fit(coupling, problem->patterns, 16, true, &other, err);
  report->seems_conjugated = other.alignment > fmax(0.65, fit.alignment + 0.1);
  return status;
}

static km_status find_fit(const km_learning_problem *problem, km_coupling *coupling, km_fit *fit,
                          km_error *err) {
  const size_t count = problem->patterns->count;
  const size_t checked = problem->links ? count : patterns_to_check(problem->settings, count);
  km_coupling_inspect(coupling);
  return km_find_fit(coupling, problem->patterns, checked, false, fit, err);
}

/* A field far below the strongest one is the rounding error of a J that holds nothing. */
static km_status rescale(const km_learning_problem *problem, km_coupling *coupling, km_error *err) {
  km_fit fit;
  const km_status status = find_fit(problem, coupling, &fit, err);
  if (status != KM_OK) return status;
  const bool has_field = fit.field > 1e-6 * fit.strongest_field;
  if (!has_field && problem->settings->may_lack_field) return KM_OK;
  if (!has_field)
    return km_fail(err, KM_ERR_NUMERIC,
                   "learning.field cannot rescale J, which has no positive field on its patterns "
                   "(it is %.2g). Store fewer patterns, or add links",
                   fit.field);
  km_coupling_rescale(coupling, problem->settings->field / fit.field);
  return KM_OK;
}

static km_status diagnose(const km_learning_problem *problem, km_coupling *coupling,
                          km_learn_report *report, km_error *err) {
  km_spectrum *spectrum = &coupling->spectrum;
  km_fit fit;
  km_status status = find_fit(problem, coupling, &fit, err);
  if (status == KM_OK && spectrum->is_arbitrary)
    status = check_convention(problem, coupling, fit, report, err);
  if (status != KM_OK) return status;
  report->residual = fit.residual;
  report->field = fit.field;
  spectrum->field = fit.strongest_field;
  if (!spectrum->knows_norm && coupling->shape.order > 1)
    spectrum->norm = fit.strongest_field;
  else if (!spectrum->knows_norm)
    status = km_estimate_norm(coupling, &spectrum->norm, err);
  if (!spectrum->knows_deficit) spectrum->deficit = spectrum->norm;
  if (status == KM_OK && may_be_far_from_hermitian(problem, spectrum))
    status = km_estimate_skew(coupling, &spectrum->skew, err);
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
  const km_rule *rule = km_rule_at(problem->settings->rule);
  km_status status = problem->links && rule->on_graph.train
                         ? km_wiring_learn(problem, rule->on_graph.train, coupling, report, err)
                         : rule->train(problem, coupling, report, err);
  const km_links *links = status == KM_OK ? km_sparse_links(coupling) : NULL;
  for (size_t i = 0; links && links->n > 1 && i < links->n; i++)
    report->lone_rows += km_links_in_row(links, i) == 1;
  if (status == KM_OK && problem->settings->field > 0) status = rescale(problem, coupling, err);
  if (status == KM_OK) status = choose_form(problem, coupling, report, err);
  if (status == KM_OK) status = diagnose(problem, coupling, report, err);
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

/* For each weight: the draws, and the norms that must then be measured. */
static double altering_flops(const km_learn_settings *settings) {
  return 1400 * (settings->dilution > 0) + 2000 * (settings->mismatch > 0);
}

/* Adds the steps that follow any rule to the rule's own `cost`. */
static km_learn_cost with_finishing(km_learn_cost cost, const km_learn_settings *settings, size_t n,
                                    size_t count, bool real) {
  const double size = (double)n;
  km_coupling_shape *shape = &cost.shape;
  shape->n = n;
  shape->real = real;
  shape->order = (int)settings->order;
  const double width = (double)shape->width;
  cost.flops += altering_flops(settings) * size * size;
  if (km_learn_writes_out(settings, shape)) {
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
  cost.flops += 16 * size * fmin(width, size / 2) * checked * (1 + (settings->field > 0));
  cost.spread_bytes =
      fmax(cost.spread_bytes, cost.kept_bytes + KM_COMPLEX_BYTES * 2 * size * fmin(checked, 256));
  return cost;
}

km_learn_cost km_learn_estimate(const km_learn_settings *settings, size_t n, size_t count,
                                bool real) {
  return with_finishing(km_rule_at(settings->rule)->estimate(settings, (double)n, (double)count),
                        settings, n, count, real);
}

km_learn_cost km_learn_estimate_factors(const km_learn_settings *settings, size_t n, size_t width) {
  const double bytes = 2 * KM_COMPLEX_BYTES * (double)n * (double)width;
  const km_learn_cost factors = {.shape = {.form = &km_factored_form, .width = width},
                                 .spread_bytes = bytes,
                                 .kept_bytes = bytes};
  return with_finishing(factors, settings, n, width, false);
}

km_learn_cost km_learn_estimate_sparse(const km_learn_settings *settings, size_t n, size_t count,
                                       size_t entries, bool real) {
  const km_rule *rule = km_rule_at(settings->rule);
  const double weights = (double)entries, spins = KM_COMPLEX_BYTES * (double)n * (double)count;
  const double links = fmax(weights / (double)n - 1, 1);
  const double passes =
      rule->on_graph.passes ? rule->on_graph.passes(settings, links, (double)count) : 1;
  const double kept = KM_COMPLEX_BYTES * weights;
  /* A supplied J comes whole to every rank, first as a list. A solver gathers one of its arrays. */
  const double whole = rule->on_graph.train ? spins * (1 + (rule->on_graph.arrays > 0)) : 3 * kept;
  /* Plain loops take the time of 20 flops for a complex product. Measuring J takes 50 of them. */
  return (km_learn_cost){
      .shape = {&km_sparse_form, n, n, .order = 1, .real = real, .entries = entries},
      .flops = weights * (20 * ((passes + 1) * (double)count + 50) + altering_flops(settings)),
      .spread_bytes = kept + fmax(rule->on_graph.arrays, 2) * spins,
      .kept_bytes = kept,
      .rank_bytes = sizeof(int32_t) * weights + 6 * sizeof(size_t) * (double)n + whole};
}
