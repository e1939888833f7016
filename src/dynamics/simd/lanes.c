/* The km_kernel that runs trials side by side, named KM_SIMD_LANES. This file is compiled for each
 * instruction set and precision. An evaluation passes twice over the oscillators, a band at a time
 * while it is in the cache: update, take sines and gather; then expand the field and find the
 * velocity. Within a band, it takes STRIP oscillators at a time for each vector of lanes.
 * Harmonic k takes its spins z^k by multiplication, so it needs no further sines. */
#include "dynamics/simd/noise.h"
#include "dynamics/simd/response.h"
#include "dynamics/simd/workspace.h"

#if !KM_SIMD_DOUBLE && !KM_SIMD_NARROW
#include "dynamics/simd/integer.h"
#endif

_Static_assert(KM_BAND % STRIP == 0, "no strip crosses a band's end");
_Static_assert(KM_BAND % NORMALS == 0, "no counter is shared by two parts");
_Static_assert(KM_BAND % TILE_ROWS == 0, "expand() fills whole tiles");
_Static_assert((int)LANES <= (int)KM_MOST_LANES, "callers size their arrays by KM_MOST_LANES");

static km_status open_kernel(km_kernel_data *data, km_error *err) {
  for (size_t k = 0; k < data->harmonics.count; k++)
    if (!field_of(data->harmonics.of[k].shape.form))
      return km_fail(err, KM_ERR_NUMERIC, "this form of J has no row in dynamics/simd/field.h");
  return KM_OK;
}

/* Adds the drift that one harmonic's diagonal gives each oscillator. */
static void add_drifts(workspace w, const km_packed *coupling, real strength, double lag) {
  const real *drift = coupling->drift, *re = coupling->self[0], *im = coupling->self[1];
  const real lag_cos = (real)cos(lag), lag_sin = (real)sin(lag);
  /* With a lag the diagonal is left out, so this cancels what it adds to the field. */
  for (size_t i = 0; i < w.rows; i++)
    w.frequency[i] += strength * (lag != 0 ? re[i] * lag_sin + im[i] * lag_cos : drift[i]);
}

static void prepare(const km_kernel_data *data, const double *frequencies) {
  const km_packed_harmonics *harmonics = &data->harmonics;
  const workspace w = workspace_of(data);
  for (size_t i = 0; i < w.rows; i++)
    w.frequency[i] = (real)frequencies[km_global_row(harmonics->of->partition, i)];
  for (size_t k = 1; k <= harmonics->count; k++)
    add_drifts(w, &harmonics->of[k - 1], (real)harmonics->strengths[k - 1],
               (double)k * data->settings.phase_lag);
}

static void load(const km_kernel_data *data, size_t lane, const double *phases) {
  const workspace w = workspace_of(data);
  for (size_t own = 0; own < w.rows; own += KM_BAND) {
    const double *from = phases + km_global_row(data->harmonics.of->partition, own);
    for (size_t i = 0; i < km_min(KM_BAND, w.rows - own); i++)
      *in_lane(w.state.y, own + i, lane) = (real)from[i];
  }
}

static void unload(const km_kernel_data *data, size_t lane, km_mix mix, double *phases) {
  const workspace w = workspace_of(data);
  const size_t n = data->harmonics.of->shape.n;
  if (data->exchange) memset(phases, 0, n * sizeof *phases);
  for (size_t own = 0; own < w.rows; own += KM_BAND)
    read_state(w.state, mix, own * LANES + lane, LANES, km_min(KM_BAND, w.rows - own),
               phases + km_global_row(data->harmonics.of->partition, own));
  if (data->exchange) data->exchange->sum(data->exchange, phases, n, sizeof *phases);
}

static void move(const km_kernel_data *data, size_t from, size_t to) {
  const workspace w = workspace_of(data);
  vector *const arrays[] = {w.state.y, w.state.f0, w.state.a, w.state.b, w.state.f};
  for (size_t k = 0; k < KM_COUNT(arrays); k++)
    for (size_t i = 0; i < w.rows; i++) *in_lane(arrays[k], i, to) = *in_lane(arrays[k], i, from);
}

/* Oscillators 4k to 4k + 3 share the counter k. */
static void draw_noise(const km_kernel_data *data, size_t count, const km_update *updates) {
  const workspace w = workspace_of(data);
  row *b = (row *)w.state.b;
  for (size_t v = 0; v < count / WIDTH; v++) {
    const noise_vector noise = noise_in_lanes(updates + v * WIDTH, 1);
    const vector keep = (vector)((vector_bits)(noise.deviation == 0) & (vector_bits)splat(1));
    bool is_wanted = false;
    for (size_t k = 0; k < WIDTH; k++) is_wanted |= keep[k] == 0;
    for (size_t i = 0; is_wanted && i < w.rows; i += NORMALS) {
      const uint32_t counter =
          (uint32_t)(km_global_row(data->harmonics.of->partition, i) / NORMALS);
      vector normals[NORMALS];
      draw_normals(&noise, counter + (words){0}, normals);
      for (size_t j = 0; j < km_min(NORMALS, w.rows - i); j++)
        b[i + j].v[v] = fused(keep, b[i + j].v[v], normals[j]);
    }
  }
}

/* The inputs and the running sums of one vector of lanes during an evaluation. */
typedef struct {
  update_vector update;
  complex_vector mean_fields[TERMS];
  reading_vector reading;
  double alignment[WIDTH]; /* The reading's alignment, summed by bands to limit rounding error. */
} lane_vector;

/* Returns the spins of rows `first` to `end`, in vector v of the lanes. */
INLINE spin_vectors spins_of(workspace w, size_t first, size_t end, size_t v) {
  const size_t k = first * VECTORS + v;
  return (spin_vectors){w.state.f + k, w.sin + k, end - first, VECTORS};
}

INLINE void make_spins(workspace w, size_t first, size_t end, size_t v, update_vector update) {
  for (size_t k = first * VECTORS + v; k < end * VECTORS; k += VECTORS)
    w.state.f[k] = update_phases(w.state, k, &update);
  row *sums = w.band.plane[2] + first % KM_BAND;
  for (size_t k = first * VECTORS + v; k < end * VECTORS; k += VECTORS, sums++) {
    const spin z = spin_of(w.state.f[k]);
    w.state.f[k] = z.cos;
    w.sin[k] = z.sin;
    sums->v[v] = z.cos + z.sin;
  }
}

/* Gathers z^k for the band of rows `first` to `end`. */
static void gather_powers(workspace w, const harmonic *h, size_t first, size_t end) {
  const size_t vectors = h->space.vectors;
  const unsigned k = h->k;
  for (size_t i = first; i < end; i++)
    for (size_t v = 0; v < vectors; v++)
      write_factor(w.band, i - first, v, power_of(spin_at(spins_of(w, i, end, v), 0), k));
  h->steps->gather(&h->space, first, w.band);
}

static void find_mean_field(workspace w, const field_space *space, const term_list *used, size_t t,
                            lane_vector *lanes) {
  const size_t vectors = space->vectors;
  complex_vector sums[VECTORS] = {0};
  for (size_t v = 0; v < vectors; v++) used->list[t]->sum(spins_of(w, 0, w.rows, v), &sums[v]);
  if (space->exchange)
    space->exchange->sum(space->exchange, sums, 2 * vectors * WIDTH, sizeof(real));
  const real factor =
      (real)(strength_of(used->list[t], used->settings) / (double)space->coupling->shape.n);
  for (size_t v = 0; v < vectors; v++)
    lanes[v].mean_fields[t] = (complex_vector){sums[v].re * factor, sums[v].im * factor};
}

/* Adds a higher harmonic's forces to `w.higher`, for the band of rows `first` to `end`. The second
 * harmonic starts those sums from the natural frequencies. */
static void add_higher_forces(workspace w, const harmonic *h, size_t first, size_t end,
                              lane_vector *lanes) {
  const harmonic own = *h; /* A copy stays in registers while the sums are stored. */
  const real *scale = own.space.coupling->scale;
  const vector in_jacobian = splat((real)(own.k * own.strength));
  const vector strength = splat((real)own.strength);
  own.steps->expand(&h->space, first);
  for (size_t v = 0; v < own.space.vectors; v++) {
    const spin_vectors z = spins_of(w, first, end, v);
    vector alignment = {0};
    for (size_t i = 0; i < z.count; i++) {
      const complex_vector m_w = read_product(w.band, i, v, own.gives_factors);
      const complex_vector force =
          scaled(times(power_of(spin_at(z, i), own.k), m_w), scale[first + i]);
      const complex_vector turned = times(force, own.lag);
      force_vector *sum = &w.higher[v * KM_BAND + i];
      const force_vector before =
          own.k > 2 ? *sum : (force_vector){.velocity = splat(w.frequency[first + i])};
      *sum = (force_vector){
          fused(-strength, turned.im, before.velocity), fused(in_jacobian, turned.re, before.pull),
          fused(in_jacobian, fused(force.re, force.re, force.im * force.im), before.field)};
      alignment += force.re;
    }
    lanes[v].reading.alignment += alignment * (real)(own.strength / own.k);
  }
}

/* The band holds the first harmonic's field. `higher` is NULL if there is no other harmonic. */
INLINE void find_velocities(workspace w, const harmonic *h, const force_vector *higher,
                            size_t first, size_t end, size_t v, const term_list *used,
                            lane_vector *lanes) {
  const real *scale = h->space.coupling->scale;
  const bool gives_factors = h->gives_factors;
  const spin_vectors z = spins_of(w, first, end, v);
  term_values extra;
  evaluate_terms(used, lanes->mean_fields, z, &extra);
  extra.lag = used->settings->phase_lag != 0 ? &h->lag : NULL;
  const vector minus_half_step = lanes->update.minus_half_step;
  reading_vector reading = lanes->reading;
  for (size_t j = 0, i = first; i < end; j++, i++) {
    const size_t in_band = first % KM_BAND + j;
    const oscillators o = {
        spin_at(z, j), read_product(w.band, in_band, v, gives_factors), splat(scale[i]),
        higher ? higher[v * KM_BAND + in_band] : (force_vector){.velocity = splat(w.frequency[i])},
        splat(1)};
    take_velocity(w.state, i * VECTORS + v, o, &extra, j, minus_half_step, &reading);
  }
  lanes->reading = reading;
}

INLINE void end_band(lane_vector *lanes) {
  for (size_t k = 0; k < WIDTH; k++) lanes->alignment[k] += lanes->reading.alignment[k];
  lanes->reading.alignment = (vector){0};
}

static void gather_spins(workspace w, const harmonic *all, size_t count, const lane_vector *lanes) {
  for (size_t k = 0; k < count; k++) start_gathering(&all[k].space);
  for (size_t first = 0; first < w.rows; first += KM_BAND) {
    const size_t end = km_min(first + KM_BAND, w.rows);
    for (size_t i = first; i < end; i += STRIP)
      for (size_t v = 0; v < all->space.vectors; v++)
        make_spins(w, i, km_min(i + STRIP, end), v, lanes[v].update);
    const planes z = {{(row *)w.state.f + first, (row *)w.sin + first, w.band.plane[2]}};
    if (all->space.coupling->shape.width > 0) all->steps->gather(&all->space, first, z);
    for (size_t k = 1; k < count; k++)
      if (all[k].space.coupling->shape.width > 0) gather_powers(w, &all[k], first, end);
  }
  for (size_t k = 0; k < count; k++)
    if (all[k].steps->finish) all[k].steps->finish(&all[k].space);
}

static void expand_fields(workspace w, const harmonic *all, size_t count, const term_list *used,
                          lane_vector *lanes) {
  for (size_t first = 0; first < w.rows; first += KM_BAND) {
    const size_t end = km_min(first + KM_BAND, w.rows);
    for (size_t k = 1; k < count; k++) add_higher_forces(w, &all[k], first, end, lanes);
    all->steps->expand(&all->space, first);
    for (size_t i = first; i < end; i += STRIP)
      for (size_t v = 0; v < all->space.vectors; v++)
        find_velocities(w, all, count > 1 ? w.higher : NULL, i, km_min(i + STRIP, end), v, used,
                        &lanes[v]);
    for (size_t v = 0; v < all->space.vectors; v++) end_band(&lanes[v]);
  }
}

static void run_passes(const km_kernel_data *data, size_t count, lane_vector *lanes) {
  workspace w = workspace_of(data);
  const multiplier *multiply = multiplier_of_floats(data);
#if !KM_SIMD_DOUBLE && !KM_SIMD_NARROW
  if (data->integers) multiply = &in_integers;
#endif
  harmonic all[KM_MOST_HARMONICS];
  all[0] = take_harmonic(data, &w, 1, count, multiply);
  size_t harmonics = 1;
  for (; harmonics < data->harmonics.count; harmonics++)
    all[harmonics] = take_harmonic(data, &w, (unsigned)harmonics + 1, count, multiply);
  const term_list used = terms_in_use(&data->settings);
  gather_spins(w, all, harmonics, lanes);
  for (size_t t = 0; t < used.count; t++)
    if (used.list[t]->sum) find_mean_field(w, &all->space, &used, t, lanes);
  expand_fields(w, all, harmonics, &used, lanes);
}

/* The passes sum c_k |h_k|^2 over the harmonics, with c_k = k s_k. By the Cauchy-Schwarz
 * inequality, that times the sum of the c_k bounds the square of the sum of c_k |h_k|. */
static double sum_of_weights(const km_packed_harmonics *harmonics) {
  double sum = 0;
  for (size_t k = 1; k <= harmonics->count; k++) sum += (double)k * harmonics->strengths[k - 1];
  return sum;
}

static void evaluate(const km_kernel_data *data, size_t count, const km_update *updates,
                     km_reading *readings) {
  lane_vector lanes[VECTORS] = {0};
  for (size_t v = 0; v < count / WIDTH; v++)
    lanes[v].update = update_in_places(updates + v * WIDTH, 1);

  const unsigned control = flush_subnormals();
  run_passes(data, count, lanes);
  restore_subnormals(control);

  const double weights = sum_of_weights(&data->harmonics);
  for (size_t lane = 0; lane < count; lane++) {
    const reading_vector *r = &lanes[lane / WIDTH].reading;
    const size_t k = lane % WIDTH;
    readings[lane] = (km_reading){
        r->defect[k],         r->speed[k], r->move[k], r->pull[k], lanes[lane / WIDTH].alignment[k],
        weights * r->field[k]};
  }
  if (data->exchange) data->exchange->combine(data->exchange, readings, count);
  for (size_t lane = 0; lane < count; lane++)
    readings[lane] = km_reading_of_sums(readings[lane], data->harmonics.of->shape.n);
}

static double complex sum_spins(const double *a, const double *b, size_t n) {
  spin sums = {{0}, {0}};
  size_t i = 0;
  for (; i + WIDTH <= n; i += WIDTH) {
    vector angle;
    for (size_t k = 0; k < WIDTH; k++) angle[k] = (real)(a[i + k] - b[i + k]);
    const spin z = spin_of(angle);
    sums.cos += z.cos;
    sums.sin += z.sin;
  }
  double complex sum = 0;
  for (size_t k = 0; k < WIDTH; k++) sum += sums.cos[k] + I * sums.sin[k];
  for (; i < n; i++) sum += cos(a[i] - b[i]) + I * sin(a[i] - b[i]);
  return sum;
}

const km_kernel KM_SIMD_LANES = {.lanes = LANES,
                                 .lanes_per_vector = WIDTH,
                                 .memory_size = memory_size,
                                 .open = open_kernel,
                                 .prepare = prepare,
                                 .load = load,
                                 .unload = unload,
                                 .move = move,
                                 .draw_noise = draw_noise,
                                 .evaluate = evaluate,
                                 .respond = respond,
                                 .sum_spins = sum_spins};
