#include "brute/motion.h"
#include "brute/rules.h"
#include "brute/samples.h"
#include "learn/higher_order.h"
#include "suite.h"

#include <math.h>

enum { N = 14 };

static km_coupling learn_order(sample s, const char *rule, int order, km_learn_report *report) {
  km_learn_settings settings = rule_named(rule);
  settings.order = order;
  return learn_on(&km_local_grid, s, settings, report);
}

static void the_middle_is_the_hermitian_pseudoinverse_of_k(void) {
  for (int round = 0; round < 24; round++) {
    const int order = 2 + round % 3;
    const sample s = random_sample(km_test_between(2, 30), N, round % 2 ? 2 : 8);
    if (round % 4 < 2) copy_pattern(s, 0, 1, round % 8 < 4 ? 0 : M_PI, 0);
    km_learn_report report;
    km_coupling coupling = learn_order(s, "pseudoinverse", order, &report);
    const table middle = matrix_of(&coupling, 1);
    ASSERT_AT_MOST(distance(middle, brute_decorrelator(spins_of(s), order)), 1e-10);
    ASSERT_AT_MOST(distance(middle, adjoint(middle)), 1e-12);
    ASSERT_AT_MOST(report.residual, 1e-10);
    km_coupling_destroy(&coupling);
  }
}

/* -(m^n)' M m^n */
static double energy(table x, table middle, int order, const double *phases) {
  const table m = zeros(x.rows, 1);
  for (size_t mu = 0; mu < x.rows; mu++) {
    for (size_t j = 0; j < N; j++) m.values[mu] += AT(x, mu, j) * cexp(-I * phases[j]) / N;
    m.values[mu] = cpow(m.values[mu], order);
  }
  return -creal(product(adjoint(m), product(middle, m)).values[0]);
}

static void the_velocity_descends_the_energy(void) {
  for (int order = 2; order <= 4; order++)
    for (int decorrelate = 0; decorrelate <= 1; decorrelate++) {
      const sample s = random_sample(20, N, 8);
      const table x = spins_of(s);
      const table middle =
          decorrelate ? brute_decorrelator(x, order) : scaled(identity(20), N / 20.);
      km_coupling coupling = learn_order(s, decorrelate ? "pseudoinverse" : "hebbian", order, NULL);
      const equation e = equation_of(&coupling);
      double *phases = s.phases, velocity[N];
      copy_pattern(s, 0, 0, 0, 1);
      brute_velocity(&e, phases, velocity);
      for (size_t i = 0; i < N; i++) {
        const double h = 1e-5;
        phases[i] += h;
        const double above = energy(x, middle, order, phases);
        phases[i] -= 2 * h;
        const double slope = (above - energy(x, middle, order, phases)) / (2 * h);
        phases[i] += h;
        ASSERT_AT_MOST(fabs(velocity[i] + N * slope / (2 * order)), 1e-8);
      }
      km_coupling_destroy(&coupling);
    }
}

static void patterns_are_global_minima_beyond_a_load_of_one(void) {
  const sample s = random_sample(2 * (size_t)N, N, 8), others = random_sample(50, N, 0);
  km_coupling coupling = learn_order(s, "pseudoinverse", 2, NULL);
  const table x = spins_of(s), middle = matrix_of(&coupling, 1);
  for (size_t mu = 0; mu < s.count; mu++)
    ASSERT_AT_MOST(fabs(energy(x, middle, 2, s.phases + mu * N) + 1), 1e-10);
  for (size_t k = 0; k < others.count; k++)
    CU_ASSERT(energy(x, middle, 2, others.phases + k * N) > -1);
  km_coupling_destroy(&coupling);
}

static void order_one_is_the_pairwise_rule(void) {
  for (size_t count = 1; count < 2 * (size_t)N; count += 4)
    for (int decorrelate = 0; decorrelate <= 1; decorrelate++) {
      const sample s = random_sample(count, N, 0);
      const km_phases patterns = km_phases_of_array(s.phases, count, N);
      const km_learn_settings settings = rule_named("pseudoinverse");
      const km_learning_problem problem = {
          .settings = &settings, .patterns = &patterns, .grid = &km_local_grid};
      km_coupling coupling;
      ASSERT_OK(km_higher_order_learn(&problem, decorrelate, &coupling, &km_test_error));
      const table x = spins_of(s);
      const equation general = equation_of(&coupling);
      const equation pairwise = {.n = N,
                                 .j = decorrelate ? brute_pseudoinverse(x, 0) : brute_hebbian(x)};
      const double *phases = random_sample(1, N, 0).phases;
      double got[N], expected[N];
      brute_velocity(&general, phases, got);
      brute_velocity(&pairwise, phases, expected);
      ASSERT_AT_MOST(largest_gap(got, expected, N), 1e-10);
      km_coupling_destroy(&coupling);
    }
}

/* At a pattern the overlaps are a column of Psi, and the Hebbian field follows in closed form. */
static void the_hebbian_residual_covers_every_pattern(void) {
  const sample s = random_sample(300, N, 8);
  const table x = spins_of(s), weights = scaled(product(x, adjoint(x)), 1. / N);
  for (size_t k = 0; k < s.count * s.count; k++)
    weights.values[k] *= pow(cabs(weights.values[k]), 2) * N / (double)s.count;
  const table fields = product(adjoint(x), weights);
  double worst = 0;
  for (size_t mu = 0; mu < s.count; mu++)
    for (size_t i = 0; i < N; i++) worst = fmax(worst, cabs(1 - AT(x, mu, i) * AT(fields, i, mu)));
  km_learn_report report;
  km_coupling coupling = learn_order(s, "hebbian", 2, &report);
  ASSERT_AT_MOST(fabs(report.residual - worst), 1e-10);
  km_coupling_destroy(&coupling);
}

KM_SUITE(KM_TEST(the_middle_is_the_hermitian_pseudoinverse_of_k),
         KM_TEST(the_velocity_descends_the_energy),
         KM_TEST(patterns_are_global_minima_beyond_a_load_of_one),
         KM_TEST(order_one_is_the_pairwise_rule),
         KM_TEST(the_hebbian_residual_covers_every_pattern))
