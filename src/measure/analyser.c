/* A state's first product gives `pull` (see jacobian.h) and its local fields. Lanczos's method
 * follows. If that finds the Jacobian asymmetric, the state waits for a free Arnoldi solver. Last,
 * slow states are collected, and integrated further together to see whether they stay in place. */
#include "measure/analyser.h"

#include "base/allocation.h"
#include "base/random.h"
#include "dynamics/terms.h"
#include "measure/arnoldi.h"
#include "measure/eigenvalues.h"
#include "measure/jacobian.h"
#include "measure/lanczos.h"
#include "measure/settling.h"

#include <stdlib.h>
#include <string.h>

enum { LANE_VECTORS = 7 };
enum { MOST_DENSE = 1500 }; /* The largest N for a dense solve, of a few seconds. */

/* A state is slow if its velocities' standard deviation is at most this times mean abs(J w). */
static const double slow_share = 1e-3;

typedef struct {
  enum { IDLE, PULL, LANCZOS, WAITING, ARNOLDI, SLOW } stage;
  km_jacobian jacobian;
  double *phases, *response, field_sum, spread, rho;
  bool must_prove_rest; /* Whether a slow state must also be integrated further. */
  bool needs_matrix;
  km_analysis found;
  km_arnoldi *arnoldi;
  km_lanczos lanczos;
} lane;

struct km_analyser {
  const km_batch *batch;
  km_settler settler;
  km_analyser_options options;
  km_eigenproblem problem;
  double *vectors, *bases;
  size_t lane_count, free_count;
  km_arnoldi *solvers, *free_solvers[KM_MOST_LANES];
  km_status status;
  km_error error;
  lane lanes[];
};

/* Returns how many sets of `vectors` vectors fit in the memory budget, from 1 to `most`. */
static size_t room_for(const km_coupling_shape *shape, size_t vectors, size_t most) {
  const size_t bytes = km_times(km_jacobian_stride(shape->n), vectors * sizeof(double));
  const size_t budget = km_max(128 << 20, km_min(km_times(shape->n, 800), 1 << 29));
  return km_min(km_max(budget / bytes, 1), most);
}

static size_t basis_count(const km_coupling_shape *shape, bool finds_stability, size_t lanes) {
  return finds_stability && !shape->form->is_gradient ? room_for(shape, KM_ARNOLDI_VECTORS, lanes)
                                                      : 0;
}

double km_analyser_size(const km_packed_harmonics *harmonics, bool finds_stability,
                        bool finds_rest) {
  const km_coupling_shape *shape = &harmonics->of->shape;
  const size_t most = km_kernel_get(shape->form->kernel, KM_KERNEL_GENERIC, KM_SINGLE)->lanes;
  const size_t lanes = room_for(shape, LANE_VECTORS, most);
  const size_t bases = basis_count(shape, finds_stability, lanes);
  return (finds_rest ? km_engine_size(harmonics) : 0) +
         (bases > 0 && shape->n <= MOST_DENSE ? km_eigenvalues_size(shape->n) : 0) +
         (double)(lanes * sizeof(lane) + bases * sizeof(km_arnoldi)) +
         (double)km_jacobian_stride(shape->n) * sizeof(double) *
             (double)(1 + lanes * LANE_VECTORS + bases * KM_ARNOLDI_VECTORS);
}

/* Makes the Krylov start vector. The likeliest slow modes involve one oscillator or all of them, so
 * no element of the vector is small, and neither is its mean, unless that must be 0. */
static km_eigenproblem problem_of(const km_batch *batch, double *start) {
  const km_packed_harmonics *harmonics = &batch->data.harmonics;
  const size_t n = batch->n;
  const bool skips_rotation = km_may_rotate(&batch->data.settings);
  km_random_uniform(&(km_random_key){KM_RANDOM_KRYLOV, .n = n}, 0, n, start);
  for (size_t i = 0; i < n; i++) start[i] = start[i] < 0.5 ? -0.25 - 2 * start[i] : 2 * start[i];
  double mean = 0, squares = 0;
  for (size_t i = 0; skips_rotation && i < n; i++) mean += start[i] / (double)n;
  for (size_t i = 0; i < n; i++) squares += (start[i] - mean) * (start[i] - mean);
  for (size_t i = 0; i < n; i++) start[i] = (start[i] - mean) / sqrt(squares);
  return (km_eigenproblem){n,
                           skips_rotation,
                           harmonics->of->shape.form->is_gradient,
                           n <= MOST_DENSE,
                           harmonics->spectrum.norm +
                               km_terms_stiffness(&batch->data.settings).rate,
                           km_jacobian_rounding(batch),
                           start};
}

km_status km_analyser_create(const km_engine *engine, km_analyser_options options,
                             km_analyser **out, km_error *err) {
  const km_batch *batch = km_engine_batch(engine);
  const km_coupling_shape *shape = &batch->data.harmonics.of->shape;
  const size_t stride = km_jacobian_stride(shape->n);
  const size_t lanes = room_for(shape, LANE_VECTORS, batch->kernel->lanes);
  const size_t bases = basis_count(shape, options.finds_stability, lanes);
  km_analyser *a = *out = km_allocate(1, sizeof *a + lanes * sizeof *a->lanes, err);
  if (!a) return KM_ERR_MEMORY;
  *a = (km_analyser){
      batch,
      {.origin = engine},
      options,
      .vectors = km_allocate(1 + lanes * LANE_VECTORS, stride * sizeof(double), err),
      /* The bases are not zeroed, since most networks never touch their pages. */
      .bases = km_allocate_unset(bases * KM_ARNOLDI_VECTORS, stride * sizeof(double), err),
      .lane_count = lanes,
      .solvers = km_allocate_unset(bases, sizeof(km_arnoldi), err)};
  if (!a->vectors || !a->bases || !a->solvers) {
    km_analyser_destroy(a);
    *out = NULL;
    return KM_ERR_MEMORY;
  }
  if (options.finds_stability) a->problem = problem_of(batch, a->vectors);
  double *next = a->vectors;
  for (lane *own = a->lanes; own < a->lanes + lanes; own++) {
    double **const vectors[LANE_VECTORS] = {
        &own->jacobian.cos,    &own->jacobian.sin,     &own->jacobian.pull, &own->response,
        &own->lanczos.current, &own->lanczos.previous, &own->phases};
    for (size_t k = 0; k < LANE_VECTORS; k++) *vectors[k] = next += stride;
  }
  for (; a->free_count < bases; a->free_count++) {
    a->solvers[a->free_count].basis = a->bases + a->free_count * KM_ARNOLDI_VECTORS * stride;
    a->free_solvers[a->free_count] = &a->solvers[a->free_count];
  }
  return KM_OK;
}

void km_analyser_destroy(km_analyser *analyser) {
  if (!analyser) return;
  km_settler_close(&analyser->settler);
  free(analyser->vectors);
  free(analyser->bases);
  free(analyser->solvers);
  free(analyser);
}

static bool takes_products(const lane *own) { return own->stage != IDLE && own->stage != SLOW; }

static km_tangent tangent_of(lane *own) {
  if (!takes_products(own)) return (km_tangent){0};
  return (km_tangent){own->jacobian.cos, own->jacobian.sin,
                      own->stage == ARNOLDI ? own->arnoldi->current : own->lanczos.current,
                      own->stage == PULL ? own->jacobian.pull : own->response,
                      own->stage == PULL ? &own->field_sum : NULL};
}

/* Takes a lane's response. Returns whether its state is finished. */
static bool advance(km_analyser *a, lane *own, const km_tangent *tangent) {
  const size_t n = a->batch->n;
  if (own->stage == PULL) {
    own->found = (km_analysis){NAN, own->spread <= slow_share * own->field_sum / (double)n};
    if (!a->options.finds_stability || n == a->problem.skips_rotation) return true;
    km_lanczos_start(&own->lanczos, &a->problem);
    return false;
  }
  if (own->stage == WAITING) return false;
  km_jacobian_complete(a->batch, own->jacobian, tangent->shift, own->response);
  const km_krylov_progress progress =
      own->stage == ARNOLDI ? km_arnoldi_step(own->arnoldi, &a->problem, own->response)
                            : km_lanczos_step(&own->lanczos, &a->problem, own->response);
  if (progress == KM_KRYLOV_NOT_SYMMETRIC) own->stage = WAITING;
  if (progress == KM_KRYLOV_NOT_SYMMETRIC || progress == KM_KRYLOV_GOING_ON) return false;
  own->needs_matrix = progress == KM_KRYLOV_NEEDS_MATRIX;
  if (progress == KM_KRYLOV_FOUND)
    own->found.stability =
        0 - (own->stage == ARNOLDI ? own->arnoldi->largest : own->lanczos.largest);
  if (own->stage == ARNOLDI) a->free_solvers[a->free_count++] = own->arnoldi;
  return true;
}

static void hand_out_bases(km_analyser *a) {
  for (lane *own = a->lanes; own < a->lanes + a->lane_count && a->free_count > 0; own++) {
    if (own->stage != WAITING) continue;
    own->stage = ARNOLDI;
    own->arnoldi = a->free_solvers[--a->free_count];
    km_arnoldi_start(own->arnoldi, &a->problem);
  }
}

/* Collective if J is split. The eigenvalue nearest to 0 is taken as that of the common rotation. */
static km_status find_stability_from_matrix(km_analyser *a, lane *own, km_error *err) {
  const size_t n = a->problem.n;
  double complex values[MOST_DENSE] = {0};
  const km_status status = km_find_eigenvalues(a->settler.origin, own->phases, values, err);
  size_t nearest = 0;
  for (size_t k = 1; k < n; k++)
    if (km_squared(values[k]) < km_squared(values[nearest])) nearest = k;
  own->found.stability = 0 - creal(values[a->problem.skips_rotation && nearest == 0]);
  km_batch_broadcast(a->batch, &own->found.stability, 1);
  return status;
}

static void finish(km_analyser *a, lane *own) {
  own->stage = IDLE;
  a->options.finish(a->options.context, (size_t)(own - a->lanes), own->found);
}

/* Takes one Jacobian product for every state. If J is split, only the root runs the solvers. */
static km_status take_products(km_analyser *a, km_error *err) {
  km_tangent tangents[KM_MOST_LANES] = {0};
  for (size_t k = 0; k < a->lane_count; k++) tangents[k] = tangent_of(&a->lanes[k]);
  km_jacobian_respond(a->batch, tangents);

  enum { IS_FINISHED, STABILITY, IS_SLOW, NEEDS_MATRIX, NUMBERS };
  double news[KM_MOST_LANES][NUMBERS] = {0};
  for (size_t k = 0; k < a->lane_count && km_batch_is_root(a->batch); k++) {
    lane *own = &a->lanes[k];
    news[k][IS_FINISHED] = takes_products(own) && advance(a, own, &tangents[k]);
    news[k][STABILITY] = own->found.stability;
    news[k][IS_SLOW] = own->found.is_at_rest;
    news[k][NEEDS_MATRIX] = own->needs_matrix;
  }
  km_batch_broadcast(a->batch, *news, a->lane_count * NUMBERS);
  km_status status = KM_OK;
  for (size_t k = 0; k < a->lane_count && status == KM_OK; k++) {
    lane *own = &a->lanes[k];
    if (own->stage == PULL) own->stage = LANCZOS;
    if (news[k][IS_FINISHED] == 0) continue;
    own->found = (km_analysis){news[k][STABILITY], news[k][IS_SLOW] != 0};
    own->stage = SLOW;
    if (news[k][NEEDS_MATRIX] != 0) status = a->options.tick(a->options.context, err);
    if (news[k][NEEDS_MATRIX] != 0 && status == KM_OK)
      status = find_stability_from_matrix(a, own, err);
    if (status == KM_OK && !(own->found.is_at_rest && own->must_prove_rest)) finish(a, own);
  }
  hand_out_bases(a);
  return status == KM_OK ? a->options.tick(a->options.context, err) : status;
}

static km_status run_slow_states_on(km_analyser *a, km_error *err) {
  km_slow_state states[KM_MOST_LANES];
  size_t count = 0;
  for (size_t k = 0; k < a->lane_count; k++)
    if (a->lanes[k].stage == SLOW)
      states[count++] = (km_slow_state){a->lanes[k].phases, a->lanes[k].rho, .lane_key = k};
  const km_status status =
      km_settler_run(&a->settler, states, count, a->options.tick, a->options.context, err);
  for (size_t k = 0; k < count && status == KM_OK; k++) {
    lane *own = &a->lanes[states[k].lane_key];
    own->found.is_at_rest = states[k].stays;
    finish(a, own);
  }
  return status;
}

/* Does one round of work. Slow states wait until they fill over half of the lanes, or no other work
 * is left. After a failure nothing more is done, since some states then have partial results. */
static km_status work(km_analyser *a, km_error *err) {
  if (a->status != KM_OK) return km_fail(err, a->status, "%s", a->error.message);
  size_t slow = 0, others = 0;
  for (const lane *own = a->lanes; own < a->lanes + a->lane_count; own++) {
    slow += own->stage == SLOW;
    others += takes_products(own);
  }
  a->status =
      others == 0 || 2 * slow > a->lane_count ? run_slow_states_on(a, err) : take_products(a, err);
  if (a->status != KM_OK) a->error = *err;
  return a->status;
}

/* Returns an idle lane, or NULL. BLAS's rounding may vary by lane, so there `lane_key` fixes it. */
static lane *free_lane(km_analyser *a, size_t lane_key) {
  const bool is_fixed = a->batch->data.blas;
  for (size_t k = 0; k < a->lane_count; k++)
    if (a->lanes[k].stage == IDLE && (!is_fixed || k == lane_key % a->lane_count))
      return &a->lanes[k];
  return NULL;
}

km_status km_analyser_add(km_analyser *a, const km_trial_end *end, size_t lane_key, bool asks_rest,
                          size_t *ticket, km_error *err) {
  lane *own;
  while (!(own = free_lane(a, lane_key))) {
    const km_status status = work(a, err);
    if (status != KM_OK) return status;
  }
  const size_t n = a->batch->n;
  *ticket = (size_t)(own - a->lanes);
  own->stage = PULL;
  own->field_sum = 0;
  own->rho = end->final;
  km_batch_broadcast(a->batch, &own->rho, 1);
  own->needs_matrix = false;
  own->must_prove_rest = asks_rest && end->has_lane;
  memcpy(own->phases, end->phases, n * sizeof *own->phases);
  own->spread = end->has_lane ? km_batch_velocity_spread(a->batch, end->lane, own->response) : 0;
  km_jacobian_set_state(own->jacobian, end->phases, n);
  for (size_t i = 0; i < n; i++) own->lanczos.current[i] = 1;
  return KM_OK;
}

km_status km_analyser_drain(km_analyser *a, km_error *err) {
  km_status status = KM_OK;
  for (const lane *own = a->lanes; own < a->lanes + a->lane_count; own++)
    while (status == KM_OK && own->stage != IDLE) status = work(a, err);
  return status;
}
