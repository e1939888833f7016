/** The `respond` of the kernel in lanes.c: the coupling's part of a product with the Jacobian.
 *  Harmonic k adds k s_k Re(exp(i k lag) z^k S M (shift w^k)), where z = conj(w). */
#ifndef KM_DYNAMICS_SIMD_RESPONSE_H
#define KM_DYNAMICS_SIMD_RESPONSE_H

#include "dynamics/simd/workspace.h"

typedef struct {
  double cos, sin;
} unit_number;

/* Returns z^k of oscillator i. */
INLINE unit_number power_at(km_tangent t, size_t i, unsigned k) {
  unit_number z = {t.cos[i], t.sin[i]};
  for (; k > 1; k--)
    z = (unit_number){z.cos * t.cos[i] - z.sin * t.sin[i], z.cos * t.sin[i] + z.sin * t.cos[i]};
  return z;
}

/* Gathers each lane's spins, or with `is_shifted` their products with its shift. */
static void gather_tangents(const harmonic *h, size_t own_rows, const km_tangent *tangents,
                            bool is_shifted) {
  const field_space *space = &h->space;
  const km_packed *coupling = space->coupling;
  const planes z = space->band;
  start_gathering(space);
  for (size_t first = 0; coupling->shape.width > 0 && first < own_rows; first += KM_BAND) {
    const size_t rows = km_min(KM_BAND, own_rows - first);
    const size_t at = km_global_row(coupling->partition, first);
    for (size_t k = 0; k < 2; k++) memset(z.plane[k], 0, rows * sizeof(row));
    for (size_t lane = 0; lane < space->vectors * WIDTH; lane++) {
      const km_tangent t = tangents[lane];
      for (size_t i = 0; t.shift && i < rows; i++) {
        const double factor = is_shifted ? t.shift[at + i] : 1;
        const unit_number power = power_at(t, at + i, h->k);
        *in_lane(z.plane[0]->v, i, lane) = (real)(factor * power.cos);
        *in_lane(z.plane[1]->v, i, lane) = (real)(factor * power.sin);
      }
    }
    for (size_t i = 0; i < rows; i++)
      for (size_t v = 0; v < space->vectors; v++) write_factor(z, i, v, read_factor(z, i, v));
    h->steps->gather(space, first, z);
  }
}

/* Takes a lane's response from the band of `rows` rows at row `first`, which holds
 * exp(i k lag) S M (shift w^k). The first harmonic writes it, and the others add to it. */
static void take_response(const harmonic *h, size_t first, size_t rows, size_t lane, km_tangent t,
                          double lag) {
  const km_packed *coupling = h->space.coupling;
  const size_t at = km_global_row(coupling->partition, first);
  const real *re = in_lane(h->space.band.plane[0]->v, 0, lane),
             *im = in_lane(h->space.band.plane[1]->v, 0, lane);
  const double weight = h->k * h->strength;
  for (size_t i = 0; i < rows; i++) {
    const unit_number z = power_at(t, at + i, h->k);
    const double own = z.cos * re[i * LANES] - z.sin * im[i * LANES];
    t.response[at + i] = h->k == 1 ? own : t.response[at + i] + weight * own;
  }
  if (!t.field_sum) return;
  const real *bias = coupling->bias, *drift = coupling->drift;
  const double complex turn = cexp(I * (h->k * lag));
  for (size_t i = 0; i < rows; i++) {
    const unit_number z = power_at(t, at + i, h->k);
    const double complex own =
        turn * (bias[first + i] - I * drift[first + i]) * (z.cos - I * z.sin);
    const double x = re[i * LANES] + creal(own), y = im[i * LANES] + cimag(own);
    *t.field_sum += h->strength * sqrt(x * x + y * y);
  }
}

static void respond_at(const harmonic *h, size_t own_rows, const km_tangent *tangents, double lag) {
  const field_space *space = &h->space;
  const field_steps *steps = h->steps;
  if (steps->hold) {
    gather_tangents(h, own_rows, tangents, false);
    steps->hold(space);
  }
  gather_tangents(h, own_rows, tangents, true);
  if (steps->finish) (steps->hold ? steps->finish_response : steps->finish)(space);

  const real *scale = space->coupling->scale;
  for (size_t first = 0; first < own_rows; first += KM_BAND) {
    const size_t rows = km_min(KM_BAND, own_rows - first);
    steps->expand(space, first);
    for (size_t i = 0; i < rows; i++)
      for (size_t v = 0; v < space->vectors; v++) {
        const complex_vector m_w = read_product(space->band, i, v, h->gives_factors);
        write_factor(space->band, i, v, times(scaled(m_w, scale[first + i]), h->lag));
      }
    for (size_t lane = 0; lane < space->vectors * WIDTH; lane++)
      if (tangents[lane].shift) take_response(h, first, rows, lane, tangents[lane], lag);
  }
}

static void respond(const km_kernel_data *data, size_t count, const km_tangent *tangents) {
  workspace w = workspace_of(data);
  const unsigned control = flush_subnormals();
  for (unsigned k = 1; k <= data->harmonics.count; k++) {
    const harmonic h = take_harmonic(data, &w, k, count, multiplier_of_floats(data));
    respond_at(&h, w.rows, tangents, data->settings.phase_lag);
  }
  restore_subnormals(control);
}

#endif
