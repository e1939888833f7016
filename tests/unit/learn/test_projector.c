#include "base/allocation.h"
#include "brute/motion.h"
#include "brute/rules.h"
#include "brute/samples.h"
#include "suite.h"

#include <math.h>
#include <string.h>

static km_learn_settings with_lambda(double lambda) {
  km_learn_settings settings = rule_named("pseudoinverse");
  settings.lambda = lambda;
  return settings;
}

static void check_projector(const km_grid *grid, sample s, double lambda, double tolerance) {
  km_learn_report report;
  km_coupling coupling = learn_on(grid, s, with_lambda(lambda), &report);
  const table x = spins_of(s), expected = brute_pseudoinverse(x, lambda);
  ASSERT_AT_MOST(distance(weights_of(&coupling), expected), tolerance);
  CU_ASSERT(report.rank == (lambda > 0 ? -1 : (int64_t)row_basis(x).rows));
  ASSERT_AT_MOST(fabs(report.residual - brute_residual(x, expected)), 1e-9);
  CU_ASSERT(coupling.shape.form->is_written_out || 2 * coupling.shape.width <= s.n);
  km_coupling_destroy(&coupling);
}

static void any_shape_gives_the_moore_penrose_projector(void) {
  for (size_t n = 1; n <= 9; n++)
    for (size_t count = 1; count <= 2 * n + 2; count++) {
      check_projector(&km_local_grid, random_sample(count, n, 2), 0, 1e-10);
      check_projector(&km_local_grid, random_sample(count, n, 8), 0, 1e-10);
    }
  const size_t counts[] = {2, 48, 49, 96, 97, 110};
  for (size_t k = 0; k < KM_COUNT(counts); k++)
    check_projector(&km_local_grid, random_sample(counts[k], 97, 8), 0, 1e-10);
}

static void lambda_gives_the_ridge_formula(void) {
  for (int round = 0; round < 60; round++) {
    const size_t n = km_test_between(1, 20), count = km_test_between(1, 3 * n);
    check_projector(&km_local_grid, random_sample(count, n, round % 2 ? 2 : 8),
                    pow(10, round % 5 - 3), 1e-10);
  }
}

static void duplicates_and_inverted_copies_change_nothing(void) {
  for (int round = 0; round < 60; round++) {
    const size_t n = km_test_between(1, 30), distinct = km_test_between(1, n);
    const sample s = random_sample(distinct + km_test_between(1, n), n, round % 2 ? 2 : 0);
    for (size_t mu = distinct; mu < s.count; mu++)
      copy_pattern(s, mu % distinct, mu, mu % 2 ? M_PI : 0, 0);
    check_projector(&km_local_grid, s, 0, 1e-10);
    const table without = learned_weights((sample){distinct, n, s.phases}, with_lambda(0), NULL);
    ASSERT_AT_MOST(distance(learned_weights(s, with_lambda(0), NULL), without), 1e-10);
  }
}

/* The factorisations so far: c for Cholesky, h for Householder, s for singular values. */
static char route[8];

static void record(char letter) {
  REQUIRE(strlen(route) + 1 < sizeof route);
  route[strlen(route)] = letter;
}

static bool recorded_cholesky(km_matrix *g) {
  record('c');
  return km_local_grid.algebra->cholesky(g);
}

static km_status recorded_reflect(km_matrix *a, km_matrix *c, km_error *err) {
  record('h');
  return km_local_grid.algebra->reflect(a, c, err);
}

static km_status recorded_svd(km_matrix *a, km_matrix *vectors, double *values, km_error *err) {
  record('s');
  return km_local_grid.algebra->svd(a, vectors, values, err);
}

static void nearly_dependent_patterns_are_right_by_every_route(void) {
  enum { N = 40 };
  static const struct {
    size_t count;
    double gap, lambda; /* The gap is between two of the patterns. */
    const char *route;
  } cases[] = {
      {10, 1, 0, "c"},     {10, 3e-2, 0, "c"},  {10, 1e-3, 0, "cc"},    {10, 2e-5, 0, "cc"},
      {10, 1e-7, 0, "cs"}, {10, 1e-8, 0, "cs"}, {10, 1e-13, 0, "cs"},   {30, 1, 0, "h"},
      {30, 1e-4, 0, "h"},  {30, 1e-6, 0, "h"},  {30, 1e-8, 0, "hsh"},   {30, 1e-13, 0, "hsh"},
      {40, 1, 0, "c"},     {40, 1e-6, 0, "ch"}, {40, 1e-8, 0, "chs"},   {40, 1e-13, 0, "chsh"},
      {90, 0, 0, "c"},     {10, 0, 1e-2, "c"},  {10, 1e-3, 1e-5, "cs"}, {90, 1, 1e-2, "s"}};
  km_algebra algebra = *km_local_grid.algebra;
  algebra.cholesky = recorded_cholesky;
  algebra.reflect = recorded_reflect;
  algebra.svd = recorded_svd;
  km_grid grid = km_local_grid;
  grid.algebra = &algebra;

  for (size_t k = 0; k < KM_COUNT(cases); k++) {
    const double gap = cases[k].gap;
    const sample s = random_sample(cases[k].count, N, 0);
    copy_pattern(s, 2, 7, 0, gap);
    memset(route, 0, sizeof route);
    /* Rounding the spins alone turns the direction that tells the two apart by 1e-16 / gap. */
    check_projector(&grid, s, cases[k].lambda, gap > 1e-10 ? fmax(1e-10, 1e-15 / gap) : 1e-10);
    CU_ASSERT_STRING_EQUAL(route, cases[k].route);
  }
}

static void a_trapezoid_is_zero_where_the_kernels_skip(void) {
  for (size_t count = 5; count < 100; count += 15) {
    km_coupling coupling =
        learn_on(&km_local_grid, random_sample(count, 100, 8), with_lambda(0), NULL);
    const table q = matrix_of(&coupling, 0);
    CU_ASSERT(coupling.shape.trapezoid);
    for (size_t j = 0; j < q.columns; j++)
      for (size_t i = q.rows - q.columns + j + 1; i < q.rows; i++) CU_ASSERT(AT(q, i, j) == 0);
    km_coupling_destroy(&coupling);
  }
}

KM_SUITE(KM_TEST(any_shape_gives_the_moore_penrose_projector),
         KM_TEST(lambda_gives_the_ridge_formula),
         KM_TEST(duplicates_and_inverted_copies_change_nothing),
         KM_TEST(nearly_dependent_patterns_are_right_by_every_route),
         KM_TEST(a_trapezoid_is_zero_where_the_kernels_skip))
