/* Every kernel that this CPU runs, in both precisions, against the equation of motion. */
#include "base/allocation.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/fourier.h"
#include "coupling/higher_order.h"
#include "coupling/sparse.h"
#include "suite.h"
#include "support.h"

#include <math.h>

enum { STATES = 3 }; /* Lanes take them in turn. */

typedef struct {
  km_harmonics harmonics;
  equation equation; /* The first harmonic's, with the optional terms. */
  sample states, velocities;
  double row_norm; /* The largest of J, which is about the strongest field. */
  double fill;     /* Drawn once, so that the problems do not depend on which kernels a CPU has. */
} problem;

static void check_kernel(const problem *p, int choice, int precision) {
  const km_kernel *kernel = km_kernel_get(p->harmonics.of->shape.form->kernel, choice, precision);
  const size_t n = p->states.n, vectors = kernel->lanes / kernel->lanes_per_vector;
  const size_t used = choice == KM_KERNEL_BLAS ? vectors : 1 + (size_t)(p->fill * (double)vectors);
  const size_t lanes = kernel->lanes_per_vector * used;
  km_kernel_data batch = {pack(&p->harmonics, precision),
                          {.second_harmonic = p->equation.second_harmonic,
                           .injection = p->equation.injection,
                           .injection_harmonic = p->equation.injection_harmonic,
                           .phase_lag = p->equation.phase_lag},
                          choice == KM_KERNEL_BLAS,
                          .integers = precision == KM_INT16};
  batch.memory = km_test_allocate(kernel->memory_size(&batch.harmonics), 1);
  if (kernel->open) ASSERT_OK(kernel->open(&batch, &km_test_error));
  kernel->prepare(&batch, p->equation.frequencies);
  for (size_t lane = 0; lane < lanes; lane++)
    kernel->load(&batch, lane, p->states.phases + lane % STATES * n);
  const km_update updates[KM_MOST_LANES] = {0};
  km_reading readings[KM_MOST_LANES];
  kernel->evaluate(&batch, lanes, updates, readings);

  double *got = km_test_allocate(n, sizeof *got);
  for (size_t lane = 0; lane < lanes; lane++) {
    const double *expected = p->velocities.phases + lane % STATES * n;
    kernel->unload(&batch, lane, (km_mix){.f = 1}, got);
    double squares = 0;
    for (size_t i = 0; i < n; i++) {
      got[i] -= p->states.phases[lane % STATES * n + i];
      squares += expected[i] * expected[i];
    }
    const double speed = sqrt(squares / (double)n);
    const km_precision *row = &km_precisions[precision];
    const double tolerance =
        64 * row->epsilon * (1 + speed) + 16 * row->integer_error * p->row_norm;
    ASSERT_AT_MOST(largest_gap(got, expected, n), tolerance);
    ASSERT_AT_MOST(fabs(readings[lane].speed - speed), tolerance);
  }
  if (kernel->close) kernel->close(&batch);
}

static double row_norm_of(const equation *e, size_t n) {
  double largest = 0;
  for (size_t i = 0; i < n; i++) {
    double squares = 0;
    for (size_t j = 0; j < n; j++) squares += km_squared(AT(e->j, i, j));
    largest = fmax(largest, sqrt(squares));
  }
  return largest;
}

/* Adds a harmonic of a random form, whose velocity is the plain one at k times the phases. */
static void add_harmonic(problem *p) {
  const km_form *const forms[] = {&km_hermitian_form, &km_factored_form, &km_dense_form,
                                  &km_sparse_form};
  const size_t n = p->states.n, k = ++p->harmonics.count;
  const km_form *form = forms[km_test_between(0, KM_COUNT(forms) - 1)];
  const size_t width = form->is_written_out ? n : (size_t)km_test_between(0, 70);
  km_coupling *coupling = &p->harmonics.of[k - 1];
  *coupling =
      random_coupling((km_coupling_shape){form, n, width, 1, .real = km_test_uniform() < 0.5});
  km_coupling_inspect(coupling);
  const double strength = p->harmonics.strengths[k - 1] = km_test_uniform() / (double)k;
  equation own = equation_of(coupling);
  own.phase_lag = (double)k * p->equation.phase_lag;
  p->row_norm += strength * row_norm_of(&own, n);
  double *multiples = km_test_allocate(2 * n, sizeof *multiples), *velocity = multiples + n;
  for (size_t first = 0; first < STATES * n; first += n) {
    for (size_t i = 0; i < n; i++) multiples[i] = (double)k * p->states.phases[first + i];
    brute_velocity(&own, multiples, velocity);
    for (size_t i = 0; i < n; i++) p->velocities.phases[first + i] += strength * velocity[i];
  }
}

static void check_harmonics(km_coupling_shape shape, size_t count) {
  const size_t n = shape.n;
  const km_coupling first = random_coupling(shape);
  problem p = {.harmonics = {.count = 1, .strengths = {1}},
               .states = random_sample(STATES, n, 0),
               .velocities = random_sample(STATES, n, 0)};
  *p.harmonics.of = first;
  p.fill = km_test_uniform();
  /* High powers of the overlaps, which are about N^-1/2, must not hide under the tolerance. */
  for (size_t i = 0; i < n; i++) p.harmonics.of->scale[i] *= pow((double)n, shape.order - 1);
  p.equation = equation_of(p.harmonics.of);
  if (shape.order == 1) p.row_norm = row_norm_of(&p.equation, n);
  p.equation.second_harmonic = km_test_uniform() < 0.5 ? 0 : -0.7;
  p.equation.injection = km_test_uniform() < 0.5 ? 0 : 0.4;
  p.equation.injection_harmonic = (int)km_test_between(1, 3);
  if (shape.form->diagonal && km_test_uniform() < 0.5) {
    p.equation.phase_lag = 0.6;
    km_coupling_inspect(p.harmonics.of);
  }
  p.equation.frequencies = random_sample(1, n, 0).phases;
  for (size_t k = 0; k < STATES * n; k++) p.states.phases[k] = (float)(3 * p.states.phases[k] - 9);
  for (size_t k = 0; k < STATES; k++)
    brute_velocity(&p.equation, p.states.phases + k * n, p.velocities.phases + k * n);
  while (p.harmonics.count < count) add_harmonic(&p);
  FOR_EACH_KERNEL(choice) {
    check_kernel(&p, choice, KM_SINGLE);
    check_kernel(&p, choice, KM_DOUBLE);
    if (shape.form->matrix && shape.order == 1 && km_kernel_has_integers(choice))
      check_kernel(&p, choice, KM_INT16);
  }
  km_harmonics_destroy(&p.harmonics);
}

static void check_shape(km_coupling_shape shape) { check_harmonics(shape, 1); }

/* N and width, around the band of 96 rows, the chunk of 64 columns and the tiles of 3 to 6. */
static const size_t shapes[][2] = {{1, 0},    {1, 1},    {1, 3},     {2, 1},    {5, 2},
                                   {7, 7},    {13, 20},  {95, 5},    {96, 6},   {97, 0},
                                   {97, 1},   {97, 48},  {100, 64},  {101, 65}, {98, 97},
                                   {191, 95}, {192, 96}, {193, 131}, {20, 193}};

static void check_all_shapes(km_coupling_shape shape) {
  for (size_t k = 0; k < 2 * KM_COUNT(shapes); k++) {
    shape.n = shapes[k / 2][0];
    shape.width = shape.form->is_written_out ? shape.n : shapes[k / 2][1];
    shape.real = k % 2;
    if (shape.form == &km_higher_order_form) shape.order = 2 + (int)(k % 3);
    if (!shape.trapezoid || shape.width <= shape.n) check_shape(shape);
  }
}

static void hermitian_couplings_give_the_right_velocity(void) {
  check_all_shapes((km_coupling_shape){.form = &km_hermitian_form, .order = 1});
}

static void trapezoids_give_the_right_velocity(void) {
  check_all_shapes((km_coupling_shape){.form = &km_hermitian_form, .order = 1, .trapezoid = true});
}

static void factored_couplings_give_the_right_velocity(void) {
  check_all_shapes((km_coupling_shape){.form = &km_factored_form, .order = 1});
}

static void dense_couplings_give_the_right_velocity(void) {
  check_all_shapes((km_coupling_shape){.form = &km_dense_form, .order = 1});
}

static void sparse_couplings_give_the_right_velocity(void) {
  check_all_shapes((km_coupling_shape){.form = &km_sparse_form, .order = 1});
}

static void higher_orders_give_the_right_velocity(void) {
  check_all_shapes((km_coupling_shape){.form = &km_higher_order_form});
  check_all_shapes((km_coupling_shape){.form = &km_higher_order_form, .has_middle = true});
}

static void harmonics_of_any_forms_give_the_right_velocity(void) {
  for (size_t k = 0; k < KM_COUNT(shapes); k++) {
    const size_t n = shapes[k][0];
    const km_coupling_shape thin = {&km_hermitian_form, n, shapes[k][1], 1, .real = k % 2};
    check_harmonics(k % 3 ? thin : (km_coupling_shape){&km_sparse_form, n, n, .order = 1},
                    2 + k % (KM_MOST_HARMONICS - 1));
  }
}

/* Tables of one column, square, odd and even, with and without padding. */
static void fourier_couplings_give_the_right_velocity(void) {
  const size_t sizes[] = {3, 16, 17, 35, 64, 90, 144, 210};
  for (size_t k = 0; k < KM_COUNT(sizes); k++)
    check_shape((km_coupling_shape){&km_fourier_form, sizes[k], 2, .order = 1});
}

static double sine_error(const km_kernel *kernel, double phase) {
  double phases[KM_MOST_LANES], origin[KM_MOST_LANES] = {0};
  const size_t n = kernel->lanes_per_vector;
  for (size_t k = 0; k < n; k++) phases[k] = phase;
  const double error = cabs(kernel->sum_spins(phases, origin, n) / (double)n - cexp(I * phase));
  return isnan(error) ? INFINITY : error;
}

static void sines_are_right_to_a_few_roundings(void) {
  FOR_EACH_KERNEL(choice) {
    for (int precision = KM_SINGLE; precision <= KM_DOUBLE; precision++) {
      const km_kernel *kernel = km_kernel_get(KM_LANES_KERNEL, choice, precision);
      double worst = 0;
      for (int k = -3000; k <= 3000; k++) {
        const double phases[] = {k * M_PI_2, k * 0.003, k + km_test_uniform()};
        for (size_t j = 0; j < KM_COUNT(phases); j++)
          worst = fmax(worst,
                       sine_error(kernel, precision == KM_SINGLE ? (float)phases[j] : phases[j]));
      }
      ASSERT_AT_MOST(worst / km_precisions[precision].epsilon, 4);
    }
  }
}

static void auto_is_a_kernel_that_this_cpu_runs(void) {
  const km_coupling_shape shape = {&km_hermitian_form, .n = 484, .width = 61, .order = 1};
  const km_packed_harmonics three = km_harmonics_of_shape(&shape, 3, KM_WHOLE, sizeof(double));
  const int chosen = km_kernel_resolve(KM_KERNEL_AUTO, &shape);
  CU_ASSERT(chosen != KM_KERNEL_AUTO && km_kernel_available(chosen));
  CU_ASSERT(km_kernel_available(KM_KERNEL_GENERIC) && km_kernel_available(KM_KERNEL_BLAS));
  FOR_EACH_KERNEL(choice) {
    CU_ASSERT(km_kernel_resolve(choice, &shape) == choice);
    for (int precision = KM_SINGLE; precision <= KM_DOUBLE; precision++)
      ASSERT_AT_MOST((double)km_kernel_get(KM_LANES_KERNEL, choice, precision)->memory_size(&three),
                     km_engine_size(&three));
  }
}

KM_SUITE(KM_TEST(hermitian_couplings_give_the_right_velocity),
         KM_TEST(trapezoids_give_the_right_velocity),
         KM_TEST(factored_couplings_give_the_right_velocity),
         KM_TEST(dense_couplings_give_the_right_velocity),
         KM_TEST(sparse_couplings_give_the_right_velocity),
         KM_TEST(higher_orders_give_the_right_velocity),
         KM_TEST(harmonics_of_any_forms_give_the_right_velocity),
         KM_TEST(fourier_couplings_give_the_right_velocity),
         KM_TEST(sines_are_right_to_a_few_roundings), KM_TEST(auto_is_a_kernel_that_this_cpu_runs))
