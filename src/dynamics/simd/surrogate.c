/* The km_kernel of surrogate couplings, named KM_SIMD_SURROGATE, and compiled like lanes.c. It has
 * one lane, and its vectors run along the oscillators. An evaluation passes over memory three
 * times: update, take sines and transform the rows; mix the columns; restore the rows and find the
 * velocity. The sines are taken twice, which is quicker than storing them. */
#include "dynamics/simd/arithmetic.h"
#include "dynamics/simd/noise.h"
#include "dynamics/simd/transform.h"

#include <stdlib.h>

enum { STRIP = 128 }; /* Vectors that are summed before the sum is carried over to a double. */

typedef struct {
  vector *y, *f0, *a, *b, *f, *frequency;
  transform_space transform;
  size_t size;
} workspace;

typedef struct {
  transform_plans plans;
  bool has_frequencies;
} resources;

static void *take_bytes(char *memory, size_t *used, size_t bytes) {
  void *taken = memory ? memory + *used : NULL;
  /* The extra keeps like places of different arrays out of each other's cache sets. */
  *used += km_round_up(bytes, 4096) + 5L * KM_ALIGNMENT;
  return taken;
}

static workspace lay_out(const km_coupling_shape *shape, char *memory) {
  workspace w = {.transform = transform_shape(shape->n)};
  vector **const states[] = {&w.y, &w.f0, &w.a, &w.b, &w.f, &w.frequency};
  for (size_t k = 0; k < KM_COUNT(states); k++)
    *states[k] = take_bytes(memory, &w.size, km_padded(shape->n) * sizeof(real));
  transform_space *t = &w.transform;
  t->columns = take_bytes(memory, &w.size, t->table.columns * t->stride * sizeof(number));
  t->group = take_bytes(memory, &w.size, buffer_length(t) * sizeof(number));
  t->spare = take_bytes(memory, &w.size, buffer_length(t) * sizeof(number));
  return w;
}

static workspace workspace_of(const km_batch *batch) {
  return lay_out(&batch->coupling.shape, batch->memory);
}

static size_t memory_size(const km_coupling_shape *shape) { return lay_out(shape, NULL).size; }

static km_status open_batch(km_batch *batch, km_error *err) {
  resources *own = batch->resources = km_allocate(1, sizeof *own, err);
  if (!own) return KM_ERR_MEMORY;
  const workspace w = workspace_of(batch);
  if (create_plans(&w.transform, &own->plans)) return KM_OK;
  return km_fail(err, KM_ERR_NUMERIC, "FFTW has no transform of %zu points",
                 batch->coupling.shape.n);
}

static void close_batch(km_batch *batch) {
  resources *own = batch->resources;
  if (own) destroy_plans(&own->plans);
  free(own);
}

static void prepare(const km_batch *batch, const double *frequencies) {
  resources *own = batch->resources;
  real *frequency = (real *)workspace_of(batch).frequency;
  for (size_t i = 0; i < batch->coupling.shape.n; i++) {
    frequency[i] = (real)frequencies[i];
    own->has_frequencies |= frequencies[i] != 0;
  }
}

static void load(const km_batch *batch, size_t lane, const double *phases) {
  (void)lane;
  real *y = (real *)workspace_of(batch).y;
  for (size_t i = 0; i < batch->coupling.shape.n; i++) y[i] = (real)phases[i];
}

static void unload(const km_batch *batch, size_t lane, km_mix mix, double *phases) {
  (void)lane;
  const workspace w = workspace_of(batch);
  const real *y = (real *)w.y, *a = (real *)w.a, *b = (real *)w.b, *f = (real *)w.f,
             *f0 = (real *)w.f0;
  for (size_t i = 0; i < batch->coupling.shape.n; i++)
    phases[i] = y[i] + mix.a * a[i] + mix.b * b[i] + mix.f * f[i] + mix.f0 * f0[i];
}

/* Oscillators 16 apart in a block of 64 share a counter, however wide the vectors are. */
static void draw_noise(const km_batch *batch, size_t count, const km_update *update) {
  enum { APART = 16, BLOCK = NORMALS * APART };
  (void)count;
  if (update->noise.deviation == 0) return;
  const noise_vector noise = noise_in_lanes(update, 0);
  words places = {0};
  for (uint32_t k = 0; k < WIDTH; k++) places[k] = k;
  vector *b = workspace_of(batch).b;
  const size_t n = batch->coupling.shape.n;
  for (size_t block = 0; block < n; block += BLOCK)
    for (size_t i = 0; i < APART; i += WIDTH) {
      vector normals[NORMALS];
      draw_normals(&noise, places + (uint32_t)(block / NORMALS + i), normals);
      for (size_t j = 0, at = block + i; j < NORMALS && at < n; j++, at += APART)
        b[at / WIDTH] = normals[j];
    }
}

/* One evaluation. The padding after the last oscillator has the sign 0, and feels no force. */
typedef struct {
  mix_vector to_a, to_b;
  workspace w;
  const vector *sign, *left[4];
  bool accept, has_frequencies, has_harmonic, has_injection;
  km_extra_forces extra;
  real half_step;
  double complex overlaps[2], harmonic; /* L'w, and the sum of exp(2i phi). */
  km_reading sums;
} evaluation;

INLINE double total(vector v) {
  double sum = 0;
  for (size_t k = 0; k < WIDTH; k++) sum += v[k];
  return sum;
}

INLINE complex_vector splat_complex(double complex z) {
  return (complex_vector){splat((real)creal(z)), splat((real)cimag(z))};
}

INLINE complex_vector plus(complex_vector a, complex_vector b) {
  return (complex_vector){a.re + b.re, a.im + b.im};
}

INLINE complex_vector column_of_left(const evaluation *e, size_t j, size_t v) {
  return (complex_vector){e->left[2 * j][v], e->left[2 * j + 1][v]};
}

/* Returns the phases to evaluate at. */
INLINE vector update_phases(const evaluation *e, size_t v) {
  const workspace *w = &e->w;
  const vector a = w->a[v], b = w->b[v], f = w->f[v];
  if (e->accept) {
    w->y[v] += a;
    w->f0[v] = f;
  }
  const vector f0 = w->f0[v], next_a = combine(e->to_a, a, b, f, f0);
  w->a[v] = next_a;
  w->b[v] = combine(e->to_b, a, b, f, f0);
  return w->y[v] + next_a;
}

/* Vectors `first` to `end` of the state become S w in `out`. */
static void make_spins(evaluation *restrict e, size_t first, size_t end, number *restrict out) {
  complex_vector overlaps[2] = {0}, harmonic = {{0}, {0}};
  for (size_t v = first; v < end; v++, out += WIDTH) {
    const spin s = spin_of(update_phases(e, v));
    const complex_vector z = {s.cos, s.sin};
    for (size_t j = 0; j < 2; j++)
      overlaps[j] = plus(overlaps[j], times(column_of_left(e, j, v), z));
    const complex_vector signed_z = {e->sign[v] * z.re, e->sign[v] * z.im};
    if (e->has_harmonic) harmonic = plus(harmonic, times(signed_z, signed_z));
    store_interleaved(signed_z.re, -signed_z.im, (real *)out);
  }
  for (size_t j = 0; j < 2; j++)
    e->overlaps[j] += total(overlaps[j].re) - I * total(overlaps[j].im);
  e->harmonic += total(harmonic.re) + I * total(harmonic.im);
}

/* `in` has the bulk's field, but for its signs. */
static void find_velocities(evaluation *restrict e, size_t first, size_t end,
                            const number *restrict in) {
  const workspace *w = &e->w;
  const complex_vector overlaps[] = {splat_complex(e->overlaps[0]), splat_complex(e->overlaps[1])};
  const complex_vector harmonic = splat_complex(e->harmonic);
  const vector minus_half_step = splat(-e->half_step);
  vector defect = {0}, speed = {0}, moved = {0}, pull = {0}, alignment = {0}, strongest = {0};
  for (size_t v = first; v < end; v++, in += WIDTH) {
    const vector a = w->a[v], sign = e->sign[v];
    const spin s = spin_of(w->y[v] + a);
    const complex_vector z = {s.cos, s.sin};
    complex_vector field;
    load_interleaved((const real *)in, &field.re, &field.im);
    field = (complex_vector){sign * field.re, sign * field.im};
    for (size_t j = 0; j < 2; j++) field = plus(field, times(column_of_left(e, j, v), overlaps[j]));
    const complex_vector force = times(z, field);
    vector f = -force.im;
    if (e->has_frequencies) f += w->frequency[v];
    if (e->has_harmonic) f += sign * sign * times(harmonic, conjugate(times(z, z))).im;
    if (e->has_injection) f += sign * sign * injection_force(e->extra, z);
    w->f[v] = f;
    const vector error = fused(minus_half_step, w->f0[v] + f, a);
    defect = fused(error, error, defect);
    speed = fused(f, f, speed);
    moved = fused(a, a, moved);
    pull = larger(pull, force.re);
    alignment += force.re;
    strongest = larger(strongest, fused(force.re, force.re, force.im * force.im));
  }
  e->sums.defect += total(defect);
  e->sums.speed += total(speed);
  e->sums.move += total(moved);
  e->sums.alignment += total(alignment);
  for (size_t k = 0; k < WIDTH; k++) {
    if (pull[k] > e->sums.pull) e->sums.pull = pull[k];
    if (strongest[k] > e->sums.field) e->sums.field = strongest[k];
  }
}

/* Goes over the group of rows from `first_row` on, for the first pass or else for the last. */
INLINE void pass_over_group(evaluation *e, size_t first_row, bool is_first_pass) {
  const transform_space *t = &e->w.transform;
  const size_t first = first_row * t->table.columns / WIDTH;
  const size_t end = first + km_divide_up(rows_from(t, first_row) * t->table.columns, WIDTH);
  for (size_t v = first; v < end; v += STRIP) {
    number *numbers = t->group + (v - first) * WIDTH;
    if (is_first_pass)
      make_spins(e, v, km_min(v + STRIP, end), numbers);
    else
      find_velocities(e, v, km_min(v + STRIP, end), numbers);
  }
}

static void evaluate(const km_batch *batch, size_t count, const km_update *update,
                     km_reading *reading) {
  (void)count;
  const resources *own = batch->resources;
  const size_t n = batch->coupling.shape.n;
  evaluation e = {.w = workspace_of(batch),
                  .sign = batch->coupling.scale,
                  .accept = update->accept != 0,
                  .has_frequencies = own->has_frequencies,
                  .has_harmonic = batch->extra.second_harmonic != 0,
                  .has_injection = batch->extra.injection != 0,
                  .extra = batch->extra,
                  .half_step = (real)(update->step / 2)};
  for (size_t k = 0; k < KM_COUNT(e.left); k++)
    e.left[k] = (const vector *)batch->coupling.left + k * km_padded(n) / WIDTH;
  for (size_t k = 0; k < WIDTH; k++) {
    set_mix(&e.to_a, k, update->a);
    set_mix(&e.to_b, k, update->b);
  }

  const transform_space *t = &e.w.transform;
  for (size_t first = 0; first < t->table.rows; first += t->group_rows) {
    pass_over_group(&e, first, true);
    transform_rows(t, &own->plans, first);
  }
  mix_columns(t, &own->plans, batch->coupling.right);
  e.harmonic *= batch->extra.second_harmonic / (double)n;
  for (size_t first = 0; first < t->table.rows; first += t->group_rows) {
    restore_rows(t, &own->plans, first);
    pass_over_group(&e, first, false);
  }
  *reading = km_reading_of_sums(e.sums, n);
}

const km_kernel KM_SIMD_SURROGATE = {.lanes = 1,
                                     .lanes_per_vector = 1,
                                     .memory_size = memory_size,
                                     .open = open_batch,
                                     .close = close_batch,
                                     .prepare = prepare,
                                     .load = load,
                                     .unload = unload,
                                     .draw_noise = draw_noise,
                                     .evaluate = evaluate};
