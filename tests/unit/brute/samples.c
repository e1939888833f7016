#include "brute/samples.h"

#include "brute/motion.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/fourier.h"
#include "coupling/higher_order.h"
#include "coupling/sparse.h"
#include "suite.h"

#include <math.h>
#include <string.h>

sample random_sample(size_t count, size_t n, int levels) {
  const sample s = {count, n, km_test_allocate(count * n, sizeof(double))};
  for (size_t k = 0; k < count * n; k++)
    s.phases[k] = levels ? M_PI * (floor(km_test_uniform() * levels) / (levels - 1))
                         : 2 * M_PI * km_test_uniform();
  return s;
}

sample correlated_sample(size_t count, size_t n, int levels, double likeness) {
  const sample s = random_sample(count, n, levels);
  for (size_t k = n; k < count * n; k++)
    if (km_test_uniform() < likeness) s.phases[k] = s.phases[k % n];
  return s;
}

void copy_pattern(sample s, size_t from, size_t to, double turn, double noise) {
  for (size_t i = 0; i < s.n; i++)
    s.phases[to * s.n + i] = s.phases[from * s.n + i] - turn + noise * (2 * km_test_uniform() - 1);
}

table spins_of(sample s) {
  const table x = zeros(s.count, s.n);
  for (size_t k = 0; k < s.count * s.n; k++) x.values[k] = cexp(I * s.phases[k]);
  return x;
}

km_learn_settings rule_named(const char *name) {
  for (size_t rule = 0;; rule++) {
    const char *known = km_rule_name(rule);
    REQUIRE(known);
    if (strcmp(known, name) == 0)
      return (km_learn_settings){
          .rule = (int)rule, .margin = 1, .tolerance = 1e-8, .max_sweeps = 10000, .order = 1};
  }
}

/* For the rule `given`: outer products whose rows differ in strength, so J is not Hermitian. */
static km_status fill_weights(const km_learning_problem *problem, km_coupling *coupling,
                              km_error *err) {
  const km_phases *patterns = problem->patterns;
  const size_t n = patterns->n;
  ASSERT_OK(km_dense_create(problem->grid, n, coupling, err));
  km_matrix *j = km_dense_matrix(coupling);
  const table u = zeros(1, n);
  for (size_t mu = 0; mu < patterns->count; mu++) {
    km_phases_conjugate_spins(patterns, mu, 0, n, u.values);
    for (size_t column = 0; column < j->local_columns; column++)
      for (size_t row = 0; row < j->local_rows; row++) {
        const size_t i = km_cyclic_global(j->grid->rows, row);
        const size_t k = km_cyclic_global(j->grid->columns, column);
        km_matrix_column(j, column)[row] += u.values[i] * conj(u.values[k]) / (double)(n + i);
      }
  }
  return KM_OK;
}

km_coupling learn_on(const km_grid *grid, sample s, km_learn_settings settings,
                     km_learn_report *report) {
  const km_phases patterns = km_phases_of_array(s.phases, s.count, s.n);
  const km_learning_problem problem = {
      .settings = &settings, .patterns = &patterns, .grid = grid, .supply = fill_weights};
  km_coupling coupling;
  km_learn_report unused;
  ASSERT_OK(km_learn(&problem, &coupling, report ? report : &unused, &km_test_error));
  return coupling;
}

table learned_weights(sample s, km_learn_settings settings, km_learn_report *report) {
  km_coupling coupling = learn_on(&km_local_grid, s, settings, report);
  const table j = weights_of(&coupling);
  km_coupling_destroy(&coupling);
  return j;
}

static km_matrix random_matrix(size_t rows, const km_coupling_shape *shape) {
  km_matrix m;
  ASSERT_OK(km_matrix_create(&km_local_grid, rows, shape->width, &m, &km_test_error));
  for (size_t j = 0; j < m.columns; j++)
    for (size_t i = 0; i < rows && !(shape->trapezoid && i > rows - m.columns + j); i++) {
      const double re = 2 * km_test_uniform() - 1, im = 2 * km_test_uniform() - 1;
      km_matrix_column(&m, j)[i] = shape->real ? re : re + I * im;
    }
  return m;
}

static void replace(km_matrix *matrix, km_matrix by) {
  km_matrix_destroy(matrix);
  *matrix = by;
}

/* B is Hermitian, and mixes no frequency that is its own mirror. */
static void randomise_bulk(km_fourier *m, size_t n) {
  for (size_t k = 0; k < n; k++) {
    const size_t mirror = km_fourier_mirror(m->table, k);
    m->sign[k] = km_test_uniform() < 0.5 ? -1 : 1;
    m->same[k] = km_test_uniform();
    if (mirror <= k) continue;
    m->mirrored[k] = cexp(7 * I * km_test_uniform()) / 2;
    m->mirrored[mirror] = conj(m->mirrored[k]);
  }
}

/* About `width` entries in a row, at any places. */
static km_coupling with_random_entries(const km_coupling_shape *shape) {
  km_entries entries = {.has_values = true};
  for (size_t k = 0; k < shape->n * shape->width; k++) {
    const size_t row = km_test_between(0, shape->n - 1), column = km_test_between(0, shape->n - 1);
    const double re = 2 * km_test_uniform() - 1, im = 2 * km_test_uniform() - 1;
    ASSERT_OK(
        km_entries_add(&entries, row, column, shape->real ? re : re + I * im, &km_test_error));
  }
  km_links links;
  km_coupling c;
  ASSERT_OK(km_links_of_entries(&entries, shape->n, &links, &km_test_error));
  ASSERT_OK(km_sparse_create(&km_local_grid, &links, &c, &km_test_error));
  km_entries_clear(&entries);
  return c;
}

static km_coupling with_random_matrix(const km_coupling_shape *shape) {
  if (shape->form == &km_sparse_form) return with_random_entries(shape);
  km_matrix left = random_matrix(shape->n, shape), second = {0};
  km_coupling c;
  km_error *err = &km_test_error;
  if (shape->form == &km_dense_form) {
    ASSERT_OK(km_dense_create(&km_local_grid, shape->n, &c, err));
    replace(km_dense_matrix(&c), left);
  } else if (shape->form == &km_fourier_form) {
    ASSERT_OK(km_fourier_create(&km_local_grid, shape->n, shape->width, &c, err));
    replace(&((km_fourier *)c.own)->left, left);
    randomise_bulk(c.own, shape->n);
  } else if (shape->form == &km_higher_order_form) {
    if (shape->has_middle) second = random_matrix(shape->width, shape);
    ASSERT_OK(km_higher_order_create(&left, &second, shape->order, 1, &c, err));
  } else {
    if (shape->form == &km_factored_form) second = random_matrix(shape->n, shape);
    ASSERT_OK(km_factored_create(&left, second.data ? &second : NULL, 1, &c, err));
  }
  return c;
}

km_coupling random_coupling(km_coupling_shape shape) {
  km_coupling coupling = with_random_matrix(&shape);
  shape.entries = coupling.shape.entries;
  if (shape.entries) shape.width = shape.n;
  coupling.shape = shape;
  for (size_t i = 0; i < shape.n && !shape.form->has_no_scale; i++) {
    coupling.scale[i] = 2 * km_test_uniform() - 0.5;
    if (shape.order > 1) continue;
    coupling.diagonal[i] = km_test_uniform();
    coupling.diagonal[i] += I * (km_test_uniform() - 0.5);
  }
  return coupling;
}
