#include "dynamics/relaxation.h"
#include "suite.h"

#include <math.h>

enum { SCHEMES = KM_ADAPTIVE_SCHEMES + 2 };

static km_scheme scheme_at(size_t index) {
  if (index >= KM_ADAPTIVE_SCHEMES)
    return *km_fixed_scheme(index == KM_ADAPTIVE_SCHEMES ? KM_EULER : KM_RK4);
  km_scheme schemes[KM_ADAPTIVE_SCHEMES];
  km_adaptive_schemes(schemes);
  return schemes[index];
}

static double mixed(km_mix mix, double a, double b, double f, double f0) {
  return mix.a * a + mix.b * b + mix.f * f + mix.f0 * f0;
}

/* Butcher's tableau. The row after the last stage's holds the weights. */
typedef struct {
  int stages;
  double rows[KM_MOST_STAGES + 1][KM_MOST_STAGES];
} tableau;

static tableau tableau_of(const km_scheme *scheme) {
  tableau t = {.stages = scheme->stage_count};
  for (int slope = 0; slope < t.stages; slope++) {
    double b = 0;
    for (int j = 0; j < t.stages; j++) {
      const double a = t.rows[j][slope];
      t.rows[j + 1][slope] = mixed(scheme->stages[j].a, a, b, slope == j, slope == 0);
      b = mixed(scheme->stages[j].b, a, b, slope == j, slope == 0);
    }
  }
  return t;
}

static double weigh(const tableau *t, int row, const double *values) {
  double sum = 0;
  for (int j = 0; j < t->stages; j++) sum += t->rows[row][j] * values[j];
  return sum;
}

static void every_scheme_meets_its_order_conditions(void) {
  enum { ONE, C, CC, AC, CCC, CAC, ACC, AAC, TREES };
  const int orders[TREES] = {1, 2, 3, 3, 4, 4, 4, 4};
  const double densities[TREES] = {1, 2, 3, 6, 4, 8, 12, 24};
  for (size_t k = 0; k < SCHEMES; k++) {
    const km_scheme scheme = scheme_at(k);
    const tableau t = tableau_of(&scheme);
    double trees[TREES][KM_MOST_STAGES] = {0};
    for (int j = 0; j < t.stages; j++) {
      trees[ONE][j] = 1;
      const double c = trees[C][j] = weigh(&t, j, trees[ONE]);
      trees[CC][j] = c * c;
      trees[CCC][j] = c * c * c;
      trees[AC][j] = weigh(&t, j, trees[C]);
      trees[CAC][j] = c * trees[AC][j];
      trees[ACC][j] = weigh(&t, j, trees[CC]);
      trees[AAC][j] = weigh(&t, j, trees[AC]);
    }
    CU_ASSERT(scheme.order >= 1 && scheme.order <= 4);
    for (int tree = 0; tree < TREES && orders[tree] <= scheme.order; tree++)
      ASSERT_AT_MOST(fabs(weigh(&t, t.stages, trees[tree]) - 1 / densities[tree]), 1e-12);
  }
}

/* After a rejected step, a, b and f still hold that step's values. */
static void a_first_stage_reads_only_the_starting_velocity(void) {
  for (size_t k = 0; k < SCHEMES; k++) {
    const km_stage first = scheme_at(k).stages[0];
    CU_ASSERT(first.a.a == 0 && first.a.b == 0 && first.a.f == 0);
    CU_ASSERT(first.b.a == 0 && first.b.b == 0 && first.b.f == 0);
  }
}

/* What a step of 1 does to y' = zy. */
static double amplification(const km_scheme *scheme, double z) {
  double a = 0, b = 0;
  for (int j = 0; j < scheme->stage_count; j++) {
    const double next = mixed(scheme->stages[j].a, a, b, z * (1 + a), z);
    b = mixed(scheme->stages[j].b, a, b, z * (1 + a), z);
    a = next;
  }
  return fabs(1 + a);
}

static void every_scheme_is_stable_up_to_its_limit_and_not_far_beyond(void) {
  for (size_t k = 0; k < SCHEMES; k++) {
    const km_scheme scheme = scheme_at(k);
    for (int point = 0; point <= 4000; point++)
      ASSERT_AT_MOST(amplification(&scheme, -scheme.stability_limit * point / 4000), 1);
    CU_ASSERT(amplification(&scheme, -1.25 * scheme.stability_limit) > 1);
  }
}

static void adaptive_schemes_damp_fast_modes_and_trade_accuracy_for_stability(void) {
  for (size_t k = 0; k < KM_ADAPTIVE_SCHEMES; k++) {
    const km_scheme scheme = scheme_at(k);
    CU_ASSERT(k == 0 || scheme.stability_limit > scheme_at(k - 1).stability_limit);
    CU_ASSERT(scheme.step_ratio >= 1 &&
              (k == 0 || scheme.step_ratio <= scheme_at(k - 1).step_ratio));
    for (int point = 0; point <= 4000; point++) {
      const double z = -scheme.stability_limit * point / 4000;
      ASSERT_AT_MOST(amplification(&scheme, z), fmax(scheme.order > 2 ? 0.61 : 0.7, exp(z / 4)));
    }
  }
}

/* For y' = zy. No stage may be further from rest than the start. */
static double relaxed(km_relaxation relaxation, double z) {
  double a = 0, b = 0;
  while (relaxation.stages_left > 0) {
    const km_stage stage = km_relaxation_next(&relaxation);
    const double next = mixed(stage.a, a, b, z * (1 + a), z);
    b = mixed(stage.b, a, b, z * (1 + a), z);
    a = next;
    ASSERT_AT_MOST(fabs(1 + a), 1 + 1e-9);
  }
  return 1 + a;
}

static void a_relaxation_has_its_error_on_every_mode(void) {
  for (int draw = 0; draw < 200; draw++) {
    const double span = pow(10, 4 * km_test_uniform() - 1);
    const double error = 0.15 * pow(10, -3 * km_test_uniform());
    const km_relaxation relaxation = km_relaxation_start(span, error);
    ASSERT_AT_MOST(relaxation.stages_left, 3 + sqrt(span * log(1 / error)));
    for (int point = 0; point <= 100; point++) {
      const double z = -span * point * point / 1e4;
      ASSERT_AT_MOST(fabs(relaxed(relaxation, z) - exp(z)), 2 * error);
    }
  }
}

static void a_relaxing_mode_is_interpolated_along_its_decay(void) {
  for (int z = 2; z < 12; z++)
    for (int point = 0; point <= 8; point++) {
      const km_mix mix = km_relaxation_interpolate(z / -expm1(-z), point / 8.);
      ASSERT_AT_MOST(fabs(1 + mix.a * expm1(-z) - mix.f0 * z - exp(-z * point / 8.)), 1e-4);
    }
}

KM_SUITE(KM_TEST(a_relaxation_has_its_error_on_every_mode),
         KM_TEST(a_relaxing_mode_is_interpolated_along_its_decay),
         KM_TEST(every_scheme_meets_its_order_conditions),
         KM_TEST(a_first_stage_reads_only_the_starting_velocity),
         KM_TEST(every_scheme_is_stable_up_to_its_limit_and_not_far_beyond),
         KM_TEST(adaptive_schemes_damp_fast_modes_and_trade_accuracy_for_stability))
