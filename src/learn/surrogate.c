#include "learn/surrogate.h"

#include "base/allocation.h"
#include "base/random.h"
#include "coupling/fourier.h"
#include "learn/circularity.h"
#include "learn/lapack.h"
#include "learn/rule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { SIGNS, ORDER, ANGLES, HANDEDNESS } draw;

/* Draws uniform numbers that do not depend on P, so that loads are compared on similar networks. */
static void draw_uniform(const km_surrogate_problem *problem, draw kind, size_t count,
                         double *out) {
  const km_random_key key = {KM_RANDOM_SURROGATE, problem->seed, problem->patterns->n,
                             .trial = kind};
  km_random_uniform(&key, 0, count, out);
}

/* Lists one frequency of each pair (k, -k) in a random order, and returns their count. `uniform` is
 * workspace for one number a pair. */
static size_t shuffle_pairs(const km_surrogate_problem *problem, km_table_size table,
                            double *uniform, size_t *pairs) {
  const size_t n = problem->patterns->n;
  draw_uniform(problem, ORDER, n / 2, uniform);
  size_t count = 0;
  for (size_t k = 0; k < n; k++) {
    if (km_fourier_mirror(table, k) <= k) continue;
    const size_t place = (size_t)(uniform[count] * (double)(count + 1));
    pairs[count++] = pairs[place];
    pairs[place] = k;
  }
  return count;
}

/* Gives `count` pairs one complex direction each. `uniform` has room for two numbers for each. */
static void set_complex_pairs(const km_surrogate_problem *problem, const km_circularities *sample,
                              const size_t *pairs, size_t count, double *uniform,
                              km_fourier *bulk) {
  draw_uniform(problem, ANGLES, count, uniform);
  draw_uniform(problem, HANDEDNESS, count, uniform + count);
  for (size_t j = 0; j < count; j++) {
    const size_t k = pairs[j], mirror = km_fourier_mirror(bulk->table, k);
    const double s = km_circularity_at(sample, ((double)j + 0.5) / (double)count);
    const double c = copysign(sqrt(1 - s * s), uniform[count + j] - 0.5);
    bulk->same[k] = (1 + c) / 2;
    bulk->same[mirror] = (1 - c) / 2;
    bulk->mirrored[k] = s / 2 * cexp(2 * M_PI * I * uniform[j]);
    bulk->mirrored[mirror] = conj(bulk->mirrored[k]);
  }
}

/* Real directions take whole pairs, and then the frequencies that are their own mirrors. Returns
 * how many of the `wanted` have found a place. */
static size_t set_real_directions(const size_t *pairs, size_t pair_count, size_t wanted,
                                  km_fourier *bulk) {
  const size_t whole = km_min(wanted / 2, pair_count), n = bulk->table.rows * bulk->table.columns;
  for (size_t j = 0; j < whole; j++)
    bulk->same[pairs[j]] = bulk->same[km_fourier_mirror(bulk->table, pairs[j])] = 1;
  size_t placed = 2 * whole;
  for (size_t k = 0; k < n && placed < wanted; k++) {
    if (km_fourier_mirror(bulk->table, k) != k) continue;
    bulk->same[k] = 1;
    placed++;
  }
  return placed;
}

static km_status draw_bulk(const km_surrogate_problem *problem, km_fourier *bulk, int64_t *rank,
                           km_error *err) {
  const size_t n = problem->patterns->n, dimension = problem->count - 2;
  const double complex mean = problem->mean;
  const double tau = cabs(problem->mean_square - mean * mean) / (1 - km_squared(mean));
  km_circularities sample;
  double *uniform = km_allocate(n, sizeof *uniform, err);
  size_t *pairs = km_allocate(n / 2, sizeof *pairs, err);
  const km_status status =
      uniform && pairs
          ? km_circularities_sample((double)problem->count / (double)n, tau, &sample, err)
          : KM_ERR_MEMORY;
  if (status == KM_OK) {
    const size_t pair_count = shuffle_pairs(problem, bulk->table, uniform, pairs);
    const size_t count = km_min(km_min(dimension, n - dimension), pair_count);
    set_complex_pairs(problem, &sample, pairs, count, uniform, bulk);
    *rank = (int64_t)(count + set_real_directions(pairs + count, pair_count - count,
                                                  dimension - count, bulk));
    draw_uniform(problem, SIGNS, n, bulk->sign);
    for (size_t i = 0; i < n; i++) bulk->sign[i] = copysign(1, bulk->sign[i] - 0.5);
  }
  free(uniform);
  free(pairs);
  return status;
}

/* Orthonormalises L's columns against the bulk's range and each other. A dependent column, which
 * occurs only in a tiny network, becomes zero. */
static km_status orthonormalise(km_fourier *m, double complex *scratch, int64_t *rank,
                                km_error *err) {
  const size_t n = m->left.rows;
  for (size_t j = 0; j < m->left.columns; j++) {
    double complex *column = km_matrix_column(&m->left, j);
    memcpy(scratch, column, n * sizeof *scratch);
    const km_status status = km_fourier_apply_bulk(m, scratch, 1, n, err);
    if (status != KM_OK) return status;
    for (size_t i = 0; i < n; i++) column[i] -= scratch[i];
    km_fourier_add_projection(m, j, -1, column, column);
    const double norm = cblas_dznrm2((int)n, column, 1);
    const bool is_new = norm > 1e-6;
    cblas_zdscal((int)n, is_new ? 1 / norm : 0, column, 1);
    *rank += is_new;
  }
  return KM_OK;
}

/* Finds the largest abs(u - J u) for the target pattern u. `scratch` has two columns. */
static km_status find_residual(const km_phases *patterns, const km_coupling *coupling,
                               const km_matrix *scratch, double *residual, km_error *err) {
  km_matrix target = km_matrix_left(scratch, 1), field = target;
  field.data = km_matrix_column(scratch, 1);
  km_fill_spins(patterns, 0, 1, &target);
  const km_status status = km_coupling_apply(coupling, &target, &field, err);
  double square = 0;
  for (size_t i = 0; i < patterns->n; i++)
    square = fmax(square, km_squared(target.data[i] - field.data[i]));
  *residual = sqrt(square);
  return status;
}

/* Builds L from the target and the other patterns' mean, less their parts in the bulk's range. */
static km_status add_kept_vectors(const km_surrogate_problem *problem, km_coupling *coupling,
                                  km_learn_report *report, km_error *err) {
  const size_t n = problem->patterns->n;
  km_fourier *m = coupling->own;
  km_fill_spins(problem->patterns, 0, 1, &m->left);
  double complex *others = km_matrix_column(&m->left, 1);
  const double spread = 1 / sqrt((double)problem->count - 1);
  for (size_t i = 0; i < n; i++) others[i] = problem->mean + spread * (others[i] - problem->mean);
  km_matrix scratch;
  km_status status = km_matrix_create(coupling->grid, n, 2, &scratch, err);
  if (status == KM_OK) status = orthonormalise(m, scratch.data, &report->rank, err);
  if (status == KM_OK)
    status = find_residual(problem->patterns, coupling, &scratch, &report->residual, err);
  km_matrix_destroy(&scratch);
  return status;
}

km_status km_surrogate_create(const km_surrogate_problem *problem, km_coupling *coupling,
                              km_learn_report *report, km_error *err) {
  const size_t n = problem->patterns->n;
  const bool is_identity = problem->count >= n;
  *report = (km_learn_report){.rank = (int64_t)n, .converged = true};
  km_status status = km_fourier_create(&km_local_grid, n, is_identity ? 0 : 2, coupling, err);
  km_fourier *m = coupling->own;
  if (status == KM_OK && !is_identity) status = draw_bulk(problem, m, &report->rank, err);
  if (status == KM_OK && !is_identity) status = add_kept_vectors(problem, coupling, report, err);
  if (status != KM_OK) {
    km_coupling_destroy(coupling);
    return status;
  }
  for (size_t i = 0; is_identity && i < n; i++) coupling->diagonal[i] = m->sign[i] = 1;
  report->field = 1 - (double)report->rank / (double)n; /* A projector's trace is its rank. */
  coupling->spectrum = (km_spectrum){.norm = !is_identity,
                                     .trace = is_identity ? 0 : (double)report->rank,
                                     .error_gain = 4, /* Two FFTs add about this much. */
                                     .is_projector = true};
  return KM_OK;
}

km_learn_cost km_surrogate_estimate(size_t n, size_t count, bool real) {
  const double size = (double)n, sample = KM_SAMPLE_OSCILLATORS;
  const double sampled = real || count >= n ? 0 : sample * (double)count / size;
  const double kept = KM_COMPLEX_BYTES * 6.5 * size;
  return (km_learn_cost){
      .shape = {.form = &km_fourier_form, .n = n, .width = count < n ? 2 : 0, .order = 1},
      .flops = 500 * size * log2(size) + 40 * sample * sampled * sampled,
      .spread_bytes = kept + KM_COMPLEX_BYTES * (3 * size + 2 * sample * sampled) +
                      km_fourier_transform_bytes(n),
      .kept_bytes = kept};
}
