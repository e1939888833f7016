/* One km_kernel, named KM_SIMD_NAME. This file is compiled for each instruction set and precision.
 * An evaluation passes twice over the oscillators, a band at a time while it is in the cache:
 * update, take sines and project; then expand and turn the field into a velocity. */
#include "dynamics/kernel.h"
#include "dynamics/simd/field.h"
#include "dynamics/simd/noise.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { STRIP = 8 };

_Static_assert(KM_BAND % STRIP == 0, "no strip crosses a band's end");
_Static_assert(KM_BAND % NORMALS == 0, "no counter is shared by two parts");
_Static_assert(KM_BAND % TILE_ROWS == 0, "expand() fills whole tiles");
_Static_assert((int)LANES <= (int)KM_MOST_LANES, "callers size their arrays by KM_MOST_LANES");

typedef struct {
  row *y, *f0, *a, *b;
  row *f, *sin; /* Between the two passes, f holds the cosines. */
  field_space field;
  real *frequency;
  size_t rows; /* Our oscillators. */
  size_t size;
} workspace;

static row *take_rows(char *memory, size_t *used, size_t count) {
  row *rows = memory ? (row *)(memory + *used) : NULL;
  /* The odd count keeps like rows of different arrays out of each other's cache sets. */
  *used = km_plus(*used, km_times(count | 1, sizeof(row)));
  return rows;
}

static workspace lay_out(const km_coupling_shape *shape, char *memory) {
  workspace w = {.rows = km_own_rows(shape, shape->n)};
  row **const states[] = {&w.y, &w.f0, &w.a, &w.b, &w.f, &w.sin};
  for (size_t k = 0; k < KM_COUNT(states); k++) *states[k] = take_rows(memory, &w.size, w.rows);
  for (size_t part = 0; part < 3; part++) {
    w.field.overlaps.part[part] = take_rows(memory, &w.size, shape->width);
    w.field.raised.part[part] = take_rows(memory, &w.size, shape->order > 1 ? shape->width : 0);
    w.field.scratch.part[part] = take_rows(memory, &w.size, KM_BAND);
  }
  w.frequency = (real *)take_rows(memory, &w.size, km_divide_up(w.rows, LANES));
  w.field.message =
      (complex_vector *)take_rows(memory, &w.size, shape->parts > 1 ? 2 * shape->width : 0);
  return w;
}

static workspace workspace_of(const km_batch *batch) {
  return lay_out(&batch->coupling.shape, batch->memory);
}

static size_t memory_size(const km_coupling_shape *shape) { return lay_out(shape, NULL).size; }

static void prepare(const km_batch *batch, const double *frequencies) {
  const real *drift = batch->coupling.drift;
  const workspace w = workspace_of(batch);
  for (size_t i = 0; i < w.rows; i++)
    w.frequency[i] = drift[i] + (real)frequencies[global_row(&batch->coupling.shape, i)];
}

INLINE real *in_lane(row *rows, size_t i, size_t lane) { return (real *)(rows + i) + lane; }

static void load(const km_batch *batch, size_t lane, const double *phases) {
  const workspace w = workspace_of(batch);
  for (size_t own = 0; own < w.rows; own += KM_BAND) {
    const double *from = phases + global_row(&batch->coupling.shape, own);
    for (size_t i = 0; i < km_min(KM_BAND, w.rows - own); i++)
      *in_lane(w.y, own + i, lane) = (real)from[i];
  }
}

static void add_lane(row *rows, size_t lane, double weight, size_t n, double *sums) {
  if (weight == 0) return;
  for (size_t i = 0; i < n; i++) sums[i] += weight * *in_lane(rows, i, lane);
}

static void unload(const km_batch *batch, size_t lane, km_mix mix, double *phases) {
  const workspace w = workspace_of(batch);
  const size_t n = batch->coupling.shape.n;
  memset(phases, 0, n * sizeof *phases);
  for (size_t own = 0; own < w.rows; own += KM_BAND) {
    double *sums = phases + global_row(&batch->coupling.shape, own);
    const size_t count = km_min(KM_BAND, w.rows - own);
    add_lane(w.y + own, lane, 1, count, sums);
    add_lane(w.a + own, lane, mix.a, count, sums);
    add_lane(w.b + own, lane, mix.b, count, sums);
    add_lane(w.f + own, lane, mix.f, count, sums);
    add_lane(w.f0 + own, lane, mix.f0, count, sums);
  }
  if (batch->exchange) batch->exchange->sum(batch->exchange, phases, n, sizeof *phases);
}

static void move(const km_batch *batch, size_t from, size_t to) {
  const workspace w = workspace_of(batch);
  row *const states[] = {w.y, w.f0, w.a, w.b, w.f};
  for (size_t k = 0; k < KM_COUNT(states); k++)
    for (size_t i = 0; i < w.rows; i++) *in_lane(states[k], i, to) = *in_lane(states[k], i, from);
}

/* Oscillators 4k to 4k + 3 share the counter k. */
static void draw_noise(const km_batch *batch, size_t count, const km_update *updates) {
  const workspace w = workspace_of(batch);
  for (size_t v = 0; v < count / WIDTH; v++) {
    const noise_vector noise = noise_in_lanes(updates + v * WIDTH, 1);
    const vector keep = (vector)((vector_bits)(noise.deviation == 0) & (vector_bits)splat(1));
    bool is_wanted = false;
    for (size_t k = 0; k < WIDTH; k++) is_wanted |= keep[k] == 0;
    for (size_t i = 0; is_wanted && i < w.rows; i += NORMALS) {
      const uint32_t counter = (uint32_t)(global_row(&batch->coupling.shape, i) / NORMALS);
      vector normals[NORMALS];
      draw_normals(&noise, counter + (words){0}, normals);
      for (size_t j = 0; j < km_min(NORMALS, w.rows - i); j++)
        w.b[i + j].v[v] = fused(keep, w.b[i + j].v[v], normals[j]);
    }
  }
}

/* The updates and the readings of one vector of lanes. */
typedef struct {
  vector accept, half_step;
  mix_vector a, b;
  complex_vector harmonic; /* The sum of exp(2i phi). */
  vector defect, speed, move, pull, alignment, field;
  double aligned[WIDTH]; /* Takes `alignment` after each band, so that its rounding stays small. */
} lane_vector;

/* A few rows of the band that starts at row `origin`. They are gone over once for each vector of
 * lanes, and stay in the first-level cache meanwhile. */
typedef struct {
  size_t origin, first, end;
} strip;

INLINE strip strip_at(size_t origin, size_t first, size_t n) {
  return (strip){origin, first, km_min(first + STRIP, n)};
}

/* Leaves the phases to evaluate at in `f`. */
INLINE void update_strip(workspace w, strip s, size_t v, const lane_vector *lanes) {
  const vector accept = lanes->accept, keep = 1 - accept;
  const mix_vector to_a = lanes->a, to_b = lanes->b;
  for (size_t i = s.first; i < s.end; i++) {
    const vector a = w.a[i].v[v], b = w.b[i].v[v], f = w.f[i].v[v];
    const vector y = fused(accept, a, w.y[i].v[v]), f0 = fused(accept, f, keep * w.f0[i].v[v]);
    const vector next_a = combine(to_a, a, b, f, f0);
    w.y[i].v[v] = y;
    w.f0[i].v[v] = f0;
    w.a[i].v[v] = next_a;
    w.b[i].v[v] = combine(to_b, a, b, f, f0);
    w.f[i].v[v] = y + next_a;
  }
}

INLINE void take_sines(workspace w, strip s, size_t v) {
  for (size_t i = s.first; i < s.end; i++) {
    const spin z = spin_of(w.f[i].v[v]);
    w.f[i].v[v] = z.cos;
    w.sin[i].v[v] = z.sin;
    w.field.scratch.part[2][i - s.origin].v[v] = z.cos + z.sin;
  }
}

static void sum_harmonic(const km_batch *batch, workspace w, method how, lane_vector *lanes) {
  complex_vector sums[VECTORS] = {0};
  for (size_t v = 0; v < how.vectors; v++)
    for (size_t i = 0; i < w.rows; i++) {
      const complex_vector z = {w.f[i].v[v], w.sin[i].v[v]}, square = times(z, z);
      sums[v].re += square.re;
      sums[v].im += square.im;
    }
  if (batch->exchange)
    batch->exchange->sum(batch->exchange, sums, 2 * how.vectors * WIDTH, sizeof(real));
  const real strength = (real)(batch->extra.second_harmonic / (double)batch->coupling.shape.n);
  for (size_t v = 0; v < how.vectors; v++)
    lanes[v].harmonic = (complex_vector){sums[v].re * strength, sums[v].im * strength};
}

INLINE void read_strip(workspace w, const real *scale, strip s, size_t v, bool is_real,
                       const km_extra_forces *extra, lane_vector *lanes) {
  const vector minus_half_step = -lanes->half_step;
  vector defect = lanes->defect, speed = lanes->speed, moved = lanes->move, pull = lanes->pull;
  vector alignment = lanes->alignment, field = lanes->field;
  for (size_t i = s.first; i < s.end; i++) {
    const complex_vector z = {w.f[i].v[v], w.sin[i].v[v]};
    const complex_vector force = times(z, read_product(w.field.scratch, i - s.origin, v, is_real));
    vector f = fused(force.im, splat(-scale[i]), splat(w.frequency[i]));
    if (extra && extra->second_harmonic != 0)
      f += times(lanes->harmonic, conjugate(times(z, z))).im;
    if (extra && extra->injection != 0) f += injection_force(*extra, z);
    w.f[i].v[v] = f;
    const vector a = w.a[i].v[v], error = fused(minus_half_step, w.f0[i].v[v] + f, a);
    defect = fused(error, error, defect);
    speed = fused(f, f, speed);
    moved = fused(a, a, moved);
    const vector aligned = force.re * scale[i], across = force.im * scale[i];
    field = larger(field, fused(aligned, aligned, across * across));
    pull = larger(pull, aligned);
    alignment += aligned;
  }
  lanes->defect = defect;
  lanes->speed = speed;
  lanes->move = moved;
  lanes->pull = pull;
  lanes->alignment = alignment;
  lanes->field = field;
}

INLINE void end_band(lane_vector *lanes) {
  for (size_t k = 0; k < WIDTH; k++) lanes->aligned[k] += lanes->alignment[k];
  lanes->alignment = (vector){0};
}

static void run_passes(const km_batch *batch, method how, lane_vector *lanes) {
  const km_packed *coupling = &batch->coupling;
  const km_coupling_shape *shape = &coupling->shape;
  const workspace w = workspace_of(batch);
  const size_t n = w.rows;
  const bool harmonic = batch->extra.second_harmonic != 0;
  const km_extra_forces *extra = harmonic || batch->extra.injection != 0 ? &batch->extra : NULL;

  if (batch->exchange) clear_overlaps(shape, w.field.overlaps);
  for (size_t first = 0; first < n; first += KM_BAND) {
    for (size_t i = first; i < km_min(first + KM_BAND, n); i += STRIP)
      for (size_t v = 0; v < how.vectors; v++) {
        update_strip(w, strip_at(first, i, n), v, &lanes[v]);
        take_sines(w, strip_at(first, i, n), v);
      }
    const planes spins = {{w.f + first, w.sin + first, w.field.scratch.part[2]}};
    if (shape->width > 0) gather_band(coupling, first, spins, w.field.overlaps, how);
  }
  finish_overlaps(batch, w.field, how);
  if (harmonic) sum_harmonic(batch, w, how, lanes);

  for (size_t first = 0; first < n; first += KM_BAND) {
    expand_band(shape, coupling->left, shape->n, first, w.field.overlaps, w.field.scratch, how);
    for (size_t i = first; i < km_min(first + KM_BAND, n); i += STRIP)
      for (size_t v = 0; v < how.vectors; v++)
        read_strip(w, coupling->scale, strip_at(first, i, n), v, shape->real, extra, &lanes[v]);
    for (size_t v = 0; v < how.vectors; v++) end_band(&lanes[v]);
  }
}

static void evaluate(const km_batch *batch, size_t count, const km_update *updates,
                     km_reading *readings) {
  lane_vector lanes[VECTORS] = {0};
  for (size_t lane = 0; lane < count; lane++) {
    lane_vector *to = &lanes[lane / WIDTH];
    to->accept[lane % WIDTH] = (real)updates[lane].accept;
    to->half_step[lane % WIDTH] = (real)(updates[lane].step / 2);
    set_mix(&to->a, lane % WIDTH, updates[lane].a);
    set_mix(&to->b, lane % WIDTH, updates[lane].b);
  }

#ifdef __x86_64__
  /* High powers of small overlaps are subnormal, and those are a hundred times as slow. */
  const unsigned control = _mm_getcsr();
  _mm_setcsr(control | _MM_FLUSH_ZERO_ON);
#endif
  run_passes(batch, (method){count / WIDTH, batch->blas}, lanes);
#ifdef __x86_64__
  _mm_setcsr(control);
#endif

  for (size_t lane = 0; lane < count; lane++) {
    const lane_vector *from = &lanes[lane / WIDTH];
    const size_t k = lane % WIDTH;
    readings[lane] = (km_reading){from->defect[k], from->speed[k],   from->move[k],
                                  from->pull[k],   from->aligned[k], from->field[k]};
  }
  if (batch->exchange) batch->exchange->combine(batch->exchange, readings, count);
  for (size_t lane = 0; lane < count; lane++)
    readings[lane] = km_reading_of_sums(readings[lane], batch->coupling.shape.n);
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

const km_kernel KM_SIMD_NAME = {.lanes = LANES,
                                .lanes_per_vector = WIDTH,
                                .memory_size = memory_size,
                                .prepare = prepare,
                                .load = load,
                                .unload = unload,
                                .move = move,
                                .draw_noise = draw_noise,
                                .evaluate = evaluate,
                                .sum_spins = sum_spins};
