/* The km_kernel of the Fourier form, named KM_SIMD_FOURIER, and compiled like lanes.c. It has
 * one lane, and its vectors run along the oscillators. An evaluation passes over memory three
 * times: update, take sines and transform the rows; mix the columns; restore the rows and find the
 * velocity. The sines are taken twice, which is quicker than storing them. */
#include "dynamics/simd/motion.h"
#include "dynamics/simd/noise.h"
#include "dynamics/simd/transform.h"

#include <stdlib.h>

enum { RUN = 16 * STRIP }; /* The vectors summed in `real` before adding to a double. */

typedef struct {
  state state;
  vector *frequency;
  transform_space transform;
  size_t size;
} workspace;

typedef struct {
  transform_plans plans;
  bool has_frequencies;
} resources;

static void *take_bytes(char *memory, size_t *used, size_t bytes) {
  void *taken = memory ? memory + *used : NULL;
  /* The padding maps equal indices of different arrays to different cache sets. */
  *used += km_round_up(bytes, 4096) + 5L * KM_ALIGNMENT;
  return taken;
}

static workspace lay_out(const km_coupling_shape *shape, char *memory) {
  workspace w = {.transform = transform_shape(shape->n)};
  vector **const arrays[] = {&w.state.y, &w.state.f0, &w.state.a,
                             &w.state.b, &w.state.f,  &w.frequency};
  for (size_t k = 0; k < KM_COUNT(arrays); k++)
    *arrays[k] = take_bytes(memory, &w.size, km_padded(shape->n) * sizeof(real));
  transform_space *t = &w.transform;
  t->columns = take_bytes(memory, &w.size, t->table.columns * t->stride * sizeof(number));
  t->group = take_bytes(memory, &w.size, buffer_length(t) * sizeof(number));
  t->spare = take_bytes(memory, &w.size, buffer_length(t) * sizeof(number));
  return w;
}

static workspace workspace_of(const km_kernel_data *data) {
  return lay_out(&data->harmonics.of->shape, data->memory);
}

static size_t memory_size(const km_packed_harmonics *harmonics) {
  return lay_out(&harmonics->of->shape, NULL).size;
}

static km_status open_kernel(km_kernel_data *data, km_error *err) {
  resources *own = data->resources = km_allocate(1, sizeof *own, err);
  if (!own) return KM_ERR_MEMORY;
  const workspace w = workspace_of(data);
  if (create_plans(&w.transform, &own->plans)) return KM_OK;
  return km_fail(err, KM_ERR_NUMERIC, "FFTW has no transform of %zu points",
                 data->harmonics.of->shape.n);
}

static void close_kernel(km_kernel_data *data) {
  resources *own = data->resources;
  if (own) destroy_plans(&own->plans);
  free(own);
}

static void prepare(const km_kernel_data *data, const double *frequencies) {
  resources *own = data->resources;
  real *frequency = (real *)workspace_of(data).frequency;
  for (size_t i = 0; i < data->harmonics.of->shape.n; i++) {
    frequency[i] = (real)frequencies[i];
    own->has_frequencies |= frequencies[i] != 0;
  }
}

static void load(const km_kernel_data *data, size_t lane, const double *phases) {
  (void)lane;
  real *y = (real *)workspace_of(data).state.y;
  for (size_t i = 0; i < data->harmonics.of->shape.n; i++) y[i] = (real)phases[i];
}

static void unload(const km_kernel_data *data, size_t lane, km_mix mix, double *phases) {
  (void)lane;
  read_state(workspace_of(data).state, mix, 0, 1, data->harmonics.of->shape.n, phases);
}

/* Oscillators 16 apart in a block of 64 share a counter, however wide the vectors are. */
static void draw_noise(const km_kernel_data *data, size_t count, const km_update *update) {
  enum { APART = 16, BLOCK = NORMALS * APART };
  (void)count;
  if (update->noise.deviation == 0) return;
  const noise_vector noise = noise_in_lanes(update, 0);
  words places = {0};
  for (uint32_t k = 0; k < WIDTH; k++) places[k] = k;
  vector *b = workspace_of(data).state.b;
  const size_t n = data->harmonics.of->shape.n;
  for (size_t block = 0; block < n; block += BLOCK)
    for (size_t i = 0; i < APART; i += WIDTH) {
      vector normals[NORMALS];
      draw_normals(&noise, places + (uint32_t)(block / NORMALS + i), normals);
      for (size_t j = 0, at = block + i; j < NORMALS && at < n; j++, at += APART)
        b[at / WIDTH] = normals[j];
    }
}

/* An evaluation's state. Padding after the last oscillator has sign 0, and feels no force. */
typedef struct {
  update_vector update;
  workspace w;
  const vector *sign, *left[4];
  bool has_frequencies;
  term_list used;
  double complex overlaps[2], mean_fields[TERMS]; /* L'w, and the terms' mean fields. */
  km_reading sums;
  km_tangent tangent; /* The operands of `respond`; unused by `evaluate`. */
} evaluation;

INLINE double total(vector v) {
  double sum = 0;
  for (size_t k = 0; k < WIDTH; k++) sum += v[k];
  return sum;
}

INLINE complex_vector splat_complex(double complex z) {
  return (complex_vector){splat((real)creal(z)), splat((real)cimag(z))};
}

INLINE complex_vector column_of_left(const evaluation *e, size_t j, size_t v) {
  return (complex_vector){e->left[2 * j][v], e->left[2 * j + 1][v]};
}

/* Adds vector v of conj(w) to the overlaps, and stores the signs times w. */
INLINE void take_spins(const evaluation *e, size_t v, complex_vector z, complex_vector overlaps[2],
                       number *out) {
  for (size_t j = 0; j < 2; j++) overlaps[j] = plus(overlaps[j], times(column_of_left(e, j, v), z));
  store_interleaved(e->sign[v] * z.re, -(e->sign[v] * z.im), (real *)out);
}

INLINE void add_overlaps(evaluation *e, const complex_vector overlaps[2]) {
  for (size_t j = 0; j < 2; j++)
    e->overlaps[j] += total(overlaps[j].re) - I * total(overlaps[j].im);
}

/* Returns vector v of the field. `in` holds the transforms' result, without the signs. */
INLINE complex_vector field_at(const evaluation *e, size_t v, const complex_vector overlaps[2],
                               const number *in) {
  complex_vector h;
  load_interleaved((const real *)in, &h.re, &h.im);
  h = (complex_vector){e->sign[v] * h.re, e->sign[v] * h.im};
  for (size_t j = 0; j < 2; j++) h = plus(h, times(column_of_left(e, j, v), overlaps[j]));
  return h;
}

/* Updates vectors `first` to `end` of the state, and writes the signs times w to `out`. */
static void make_spins(evaluation *restrict e, size_t first, size_t end, number *restrict out) {
  const state s = e->w.state;
  complex_vector overlaps[2] = {0};
  vector re[RUN], im[RUN]; /* The spins, kept for the optional terms. */
  for (size_t v = first; v < end; v++, out += WIDTH) {
    const spin own = spin_of(update_phases(s, v, &e->update));
    const complex_vector z = {own.cos, own.sin};
    take_spins(e, v, z, overlaps, out);
    if (e->used.count == 0) continue;
    const vector sign = e->sign[v];
    re[v - first] = sign * sign * z.re;
    im[v - first] = sign * sign * z.im;
  }
  add_overlaps(e, overlaps);
  for (size_t t = 0; t < e->used.count; t++) {
    complex_vector sum = {{0}, {0}};
    if (e->used.list[t]->sum) e->used.list[t]->sum((spin_vectors){re, im, end - first, 1}, &sum);
    e->mean_fields[t] += total(sum.re) + I * total(sum.im);
  }
}

static void add_reading(km_reading *sums, reading_vector r) {
  sums->defect += total(r.defect);
  sums->speed += total(r.speed);
  sums->move += total(r.move);
  sums->alignment += total(r.alignment);
  for (size_t k = 0; k < WIDTH; k++) {
    if (r.pull[k] > sums->pull) sums->pull = r.pull[k];
    if (r.field[k] > sums->field) sums->field = r.field[k];
  }
}

static void find_velocities(evaluation *restrict e, size_t first, size_t end, number *restrict in) {
  const state s = e->w.state;
  const complex_vector overlaps[] = {splat_complex(e->overlaps[0]), splat_complex(e->overlaps[1])};
  complex_vector mean_fields[TERMS];
  for (size_t t = 0; t < TERMS; t++) mean_fields[t] = splat_complex(e->mean_fields[t]);
  reading_vector reading = {0};
  for (size_t start = first; start < end; start += STRIP) {
    vector re[STRIP], im[STRIP];
    const spin_vectors z = {re, im, km_min(STRIP, end - start), 1};
    for (size_t k = 0; k < z.count; k++) {
      const spin own = spin_of(s.y[start + k] + s.a[start + k]);
      re[k] = own.cos;
      im[k] = own.sin;
    }
    term_values extra;
    evaluate_terms(&e->used, mean_fields, z, &extra);
    for (size_t k = 0, v = start; k < z.count; k++, v++, in += WIDTH) {
      const vector sign = e->sign[v];
      const oscillators o = {spin_at(z, k),
                             field_at(e, v, overlaps, in),
                             splat(1),
                             {.velocity = e->has_frequencies ? e->w.frequency[v] : splat(0)},
                             sign * sign};
      take_velocity(s, v, o, &extra, k, e->update.minus_half_step, &reading);
    }
  }
  add_reading(&e->sums, reading);
}

typedef void pass_fn(evaluation *e, size_t first, size_t end, number *numbers);

/* Calls `pass` on the group of rows that starts at `first_row`, RUN vectors at a time. */
INLINE void pass_over_group(evaluation *e, size_t first_row, pass_fn *pass) {
  const transform_space *t = &e->w.transform;
  const size_t first = first_row * t->table.columns / WIDTH;
  const size_t end = first + km_divide_up(rows_from(t, first_row) * t->table.columns, WIDTH);
  for (size_t v = first; v < end; v += RUN)
    pass(e, v, km_min(v + RUN, end), t->group + (v - first) * WIDTH);
}

INLINE void run_passes(const km_kernel_data *data, evaluation *e, pass_fn *before, pass_fn *after) {
  const resources *own = data->resources;
  e->w = workspace_of(data);
  e->sign = km_fourier_array(data->harmonics.of, KM_FOURIER_SIGNS);
  for (size_t k = 0; k < KM_COUNT(e->left); k++)
    e->left[k] = km_fourier_array(data->harmonics.of, KM_FOURIER_LEFT + k);

  const transform_space *t = &e->w.transform;
  for (size_t first = 0; first < t->table.rows; first += t->group_rows) {
    pass_over_group(e, first, before);
    transform_rows(t, &own->plans, first);
  }
  mix_columns(t, &own->plans, km_fourier_array(data->harmonics.of, KM_FOURIER_MIXING));
  for (size_t k = 0; k < e->used.count; k++)
    e->mean_fields[k] *=
        strength_of(e->used.list[k], e->used.settings) / (double)data->harmonics.of->shape.n;
  for (size_t first = 0; first < t->table.rows; first += t->group_rows) {
    restore_rows(t, &own->plans, first);
    pass_over_group(e, first, after);
  }
}

static void evaluate(const km_kernel_data *data, size_t count, const km_update *update,
                     km_reading *reading) {
  (void)count;
  evaluation e = {.update = update_in_places(update, 0),
                  .has_frequencies = ((const resources *)data->resources)->has_frequencies,
                  .used = terms_in_use(&data->settings)};
  run_passes(data, &e, make_spins, find_velocities);
  *reading = km_reading_of_sums(e.sums, data->harmonics.of->shape.n);
}

static void shift_spins(evaluation *restrict e, size_t first, size_t end, number *restrict out) {
  const km_tangent t = e->tangent;
  complex_vector overlaps[2] = {0};
  for (size_t v = first; v < end; v++, out += WIDTH) {
    complex_vector z;
    for (size_t k = 0, i = v * WIDTH; k < WIDTH; k++, i++) {
      z.re[k] = (real)(t.shift[i] * t.cos[i]);
      z.im[k] = (real)(t.shift[i] * t.sin[i]);
    }
    take_spins(e, v, z, overlaps, out);
  }
  add_overlaps(e, overlaps);
}

static void take_response(evaluation *restrict e, size_t first, size_t end, number *restrict in) {
  const km_tangent t = e->tangent;
  const complex_vector overlaps[] = {splat_complex(e->overlaps[0]), splat_complex(e->overlaps[1])};
  for (size_t v = first; v < end; v++, in += WIDTH) {
    const complex_vector h = field_at(e, v, overlaps, in);
    for (size_t k = 0, i = v * WIDTH; k < WIDTH; k++, i++)
      t.response[i] = t.cos[i] * h.re[k] - t.sin[i] * h.im[k];
    for (size_t k = 0; t.field_sum && k < WIDTH; k++)
      *t.field_sum += sqrt((double)(h.re[k] * h.re[k] + h.im[k] * h.im[k]));
  }
}

static void respond(const km_kernel_data *data, size_t count, const km_tangent *tangent) {
  (void)count;
  evaluation e = {.tangent = *tangent};
  run_passes(data, &e, shift_spins, take_response);
  if (tangent->field_sum && data->harmonics.of->shape.width == 0) /* J is the identity. */
    *tangent->field_sum = (double)data->harmonics.of->shape.n;
}

const km_kernel KM_SIMD_FOURIER = {.lanes = 1,
                                   .lanes_per_vector = 1,
                                   .memory_size = memory_size,
                                   .resource_bytes = km_fourier_transform_bytes,
                                   .open = open_kernel,
                                   .close = close_kernel,
                                   .prepare = prepare,
                                   .load = load,
                                   .unload = unload,
                                   .draw_noise = draw_noise,
                                   .evaluate = evaluate,
                                   .respond = respond};
