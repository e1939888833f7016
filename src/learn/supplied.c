/* Nothing is learned here: J comes from a file or a user's function, and need not be Hermitian. */
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "learn/rule.h"

#include <math.h>

/* The real part of the diagonal moves nothing, so it goes to D, where it cannot add to the rounding
 * errors or the stiffness. The imaginary part is a drift. It stays, and counts towards the norm. */
static void set_apart(void *diagonal, size_t row, size_t column, double complex *weight) {
  if (row != column) return;
  ((double complex *)diagonal)[row] = creal(*weight);
  *weight -= creal(*weight);
}

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  (void)report;
  km_status status = problem->supply(problem, coupling, err);
  if (status == KM_OK && km_learn_writes_out(problem->settings, &coupling->shape))
    status = km_dense_convert(coupling, err);
  if (status != KM_OK) return status;
  coupling->spectrum.is_arbitrary = true;
  if (!coupling->shape.form->visit) {
    status = km_factored_balance(coupling, err);
    return status == KM_OK ? km_factored_error_gain(coupling, &coupling->spectrum.error_gain, err)
                           : status;
  }
  coupling->shape.form->visit(coupling, set_apart, coupling->diagonal);
  problem->grid->sum(problem->grid, (double *)coupling->diagonal, 2 * coupling->shape.n);
  return KM_OK;
}

static km_learn_cost estimate_given(const km_learn_settings *settings, double n, double count) {
  (void)settings, (void)count;
  const double bytes = KM_COMPLEX_BYTES * n * n;
  return (km_learn_cost){.shape = {.form = &km_dense_form, .width = (size_t)n},
                         .flops = 1000 * n * n, /* Finding the norm, which memory limits. */
                         .spread_bytes = bytes,
                         .kept_bytes = bytes};
}

/* What a function does is not known. It is taken to return two factors of width P for about twice
 * the pseudoinverse's work. */
static km_learn_cost estimate_own(const km_learn_settings *settings, double n, double count) {
  (void)settings;
  const double width = fmin(count, n), factor = KM_COMPLEX_BYTES * n * count;
  return (km_learn_cost){.shape = {.form = &km_factored_form, .width = (size_t)count},
                         .flops = 2e7 + (16 * width + 3000) * n * count,
                         .spread_bytes = 2 * factor,
                         .kept_bytes = 2 * factor};
}

const km_rule km_given = {.name = "given",
                          .reads = KM_READS_WEIGHTS,
                          .may_be_one_way = true,
                          .train = train,
                          .estimate = estimate_given,
                          .frozen_cost = km_frozen_given};

const km_rule km_own_rule = {.by_rows = true, /* It may return a sparse J. */
                             .may_be_one_way = true,
                             .train = train,
                             .estimate = estimate_own,
                             .frozen_cost = km_frozen_own};
