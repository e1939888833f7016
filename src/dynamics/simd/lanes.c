/* The km_kernel that runs trials side by side, named KM_SIMD_LANES. This file is compiled for each
 * instruction set and precision. An evaluation passes twice over the oscillators, a band at a time
 * while it is in the cache: update, take sines and gather; then expand the field and find the
 * velocity. Within a band, it takes STRIP oscillators at a time for each vector of lanes. */
#include "dynamics/simd/field.h"
#include "dynamics/simd/motion.h"
#include "dynamics/simd/noise.h"

#if !KM_SIMD_DOUBLE && !KM_SIMD_NARROW
#include "dynamics/simd/integer.h"
#endif

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

_Static_assert(KM_BAND % STRIP == 0, "no strip crosses a band's end");
_Static_assert(KM_BAND % NORMALS == 0, "no counter is shared by two parts");
_Static_assert(KM_BAND % TILE_ROWS == 0, "expand() fills whole tiles");
_Static_assert((int)LANES <= (int)KM_MOST_LANES, "callers size their arrays by KM_MOST_LANES");

/* Each oscillator has a row of VECTORS vectors in each array. */
typedef struct {
  state state; /* Between the two passes, f holds the cosines. */
  vector *sin;
  field_space field;
  real *frequency;
  bool gives_factors;
  size_t rows; /* The number of oscillators on this rank. */
  size_t size;
} workspace;

static void *take_rows(char *memory, size_t *used, size_t count) {
  void *rows = memory ? memory + *used : NULL;
  /* An odd count maps equal rows of different arrays to different cache sets. */
  *used = km_plus(*used, km_times(count | 1, sizeof(row)));
  return rows;
}

static workspace lay_out(const km_coupling_shape *shape, km_partition partition, char *memory) {
  workspace w = {.rows = km_own_rows(partition, shape->n)};
  vector **const arrays[] = {&w.state.y, &w.state.f0, &w.state.a, &w.state.b, &w.state.f, &w.sin};
  for (size_t k = 0; k < KM_COUNT(arrays); k++) *arrays[k] = take_rows(memory, &w.size, w.rows);
  const field_steps *field = field_of(shape->form);
  const bool reads_spins = field && field->reads_spins;
  w.field.spins = take_rows(memory, &w.size, reads_spins ? 2 * km_sparse_slot(shape->n) : 0);
  w.gives_factors = shape->real || reads_spins;
  for (size_t k = 0; k < 3; k++) {
    w.field.overlaps.plane[k] = take_rows(memory, &w.size, reads_spins ? 0 : shape->width);
    planes *const of_order[] = {&w.field.raised, &w.field.held[0], &w.field.held[1]};
    for (size_t j = 0; j < KM_COUNT(of_order); j++)
      of_order[j]->plane[k] = take_rows(memory, &w.size, shape->order > 1 ? shape->width : 0);
    w.field.band.plane[k] = take_rows(memory, &w.size, KM_BAND);
  }
  w.frequency = take_rows(memory, &w.size, km_divide_up(w.rows, LANES));
  w.field.message = take_rows(memory, &w.size, partition.parts > 1 ? 2 * shape->width : 0);
  return w;
}

static workspace workspace_of(const km_kernel_data *data) {
  return lay_out(&data->coupling.shape, data->coupling.partition, data->memory);
}

static size_t memory_size(const km_coupling_shape *shape, km_partition partition) {
  return lay_out(shape, partition, NULL).size;
}

static km_status open_kernel(km_kernel_data *data, km_error *err) {
  if (field_of(data->coupling.shape.form)) return KM_OK;
  return km_fail(err, KM_ERR_NUMERIC, "this form of J has no row in dynamics/simd/field.h");
}

static void prepare(const km_kernel_data *data, const double *frequencies) {
  const real *drift = data->coupling.drift, *re = data->coupling.self[0],
             *im = data->coupling.self[1];
  const real lag_cos = (real)cos(data->settings.phase_lag),
             lag_sin = (real)sin(data->settings.phase_lag);
  const workspace w = workspace_of(data);
  for (size_t i = 0; i < w.rows; i++) {
    /* With a lag the diagonal is left out, so this cancels what it adds to the field. */
    const real own = data->settings.phase_lag != 0 ? re[i] * lag_sin + im[i] * lag_cos : drift[i];
    w.frequency[i] = own + (real)frequencies[km_global_row(data->coupling.partition, i)];
  }
}

INLINE real *in_lane(vector *rows, size_t i, size_t lane) {
  return (real *)rows + i * LANES + lane;
}

static void load(const km_kernel_data *data, size_t lane, const double *phases) {
  const workspace w = workspace_of(data);
  for (size_t own = 0; own < w.rows; own += KM_BAND) {
    const double *from = phases + km_global_row(data->coupling.partition, own);
    for (size_t i = 0; i < km_min(KM_BAND, w.rows - own); i++)
      *in_lane(w.state.y, own + i, lane) = (real)from[i];
  }
}

static void unload(const km_kernel_data *data, size_t lane, km_mix mix, double *phases) {
  const workspace w = workspace_of(data);
  const size_t n = data->coupling.shape.n;
  if (data->exchange) memset(phases, 0, n * sizeof *phases);
  for (size_t own = 0; own < w.rows; own += KM_BAND)
    read_state(w.state, mix, own * LANES + lane, LANES, km_min(KM_BAND, w.rows - own),
               phases + km_global_row(data->coupling.partition, own));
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
      const uint32_t counter = (uint32_t)(km_global_row(data->coupling.partition, i) / NORMALS);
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
  row *sums = w.field.band.plane[2] + first % KM_BAND;
  for (size_t k = first * VECTORS + v; k < end * VECTORS; k += VECTORS, sums++) {
    const spin z = spin_of(w.state.f[k]);
    w.state.f[k] = z.cos;
    w.sin[k] = z.sin;
    sums->v[v] = z.cos + z.sin;
  }
}

static void find_mean_field(workspace w, const term_list *used, size_t t, lane_vector *lanes) {
  const size_t vectors = w.field.vectors;
  const km_exchange *exchange = w.field.exchange;
  complex_vector sums[VECTORS] = {0};
  for (size_t v = 0; v < vectors; v++) used->list[t]->sum(spins_of(w, 0, w.rows, v), &sums[v]);
  if (exchange) exchange->sum(exchange, sums, 2 * vectors * WIDTH, sizeof(real));
  const real factor =
      (real)(strength_of(used->list[t], used->settings) / (double)w.field.coupling->shape.n);
  for (size_t v = 0; v < vectors; v++)
    lanes[v].mean_fields[t] = (complex_vector){sums[v].re * factor, sums[v].im * factor};
}

INLINE void find_velocities(workspace w, size_t first, size_t end, size_t v, const term_list *used,
                            const complex_vector *lag, lane_vector *lanes) {
  const real *scale = w.field.coupling->scale;
  const spin_vectors z = spins_of(w, first, end, v);
  term_values extra;
  evaluate_terms(used, lanes->mean_fields, z, &extra);
  extra.lag = lag;
  const vector minus_half_step = lanes->update.minus_half_step;
  reading_vector reading = lanes->reading;
  for (size_t j = 0, i = first; i < end; j++, i++) {
    const oscillators o = {spin_at(z, j),
                           read_product(w.field.band, first % KM_BAND + j, v, w.gives_factors),
                           splat(scale[i]), splat(w.frequency[i]), splat(1)};
    take_velocity(w.state, i * VECTORS + v, o, &extra, j, minus_half_step, &reading);
  }
  lanes->reading = reading;
}

INLINE void end_band(lane_vector *lanes) {
  for (size_t k = 0; k < WIDTH; k++) lanes->alignment[k] += lanes->reading.alignment[k];
  lanes->reading.alignment = (vector){0};
}

static workspace workspace_for(const km_kernel_data *data, size_t lanes) {
  workspace w = workspace_of(data);
  w.field.coupling = &data->coupling;
  w.field.exchange = data->exchange;
  w.field.multiply = data->blas ? &by_blas : &in_tiles;
  w.field.vectors = lanes / WIDTH;
  return w;
}

static void start_gathering(const field_space *space) {
  for (size_t k = 0; space->exchange && k < 3; k++)
    memset(space->overlaps.plane[k], 0, space->coupling->shape.width * sizeof(row));
}

/* High powers of small overlaps are subnormal, and those are a hundred times as slow. */
#ifdef __x86_64__
static unsigned flush_subnormals(void) {
  const unsigned control = _mm_getcsr();
  _mm_setcsr(control | _MM_FLUSH_ZERO_ON);
  return control;
}
static void restore_subnormals(unsigned control) { _mm_setcsr(control); }
#else
static unsigned flush_subnormals(void) { return 0; }
static void restore_subnormals(unsigned control) { (void)control; }
#endif

static void run_passes(const km_kernel_data *data, size_t count, lane_vector *lanes) {
  const workspace w = workspace_for(data, count);
  field_space space = w.field;
#if !KM_SIMD_DOUBLE && !KM_SIMD_NARROW
  if (data->integers) space.multiply = &in_integers;
#endif
  const field_steps *field = field_of(data->coupling.shape.form);
  const term_list used = terms_in_use(&data->settings);
  const double lag = data->settings.phase_lag;
  const complex_vector turn = {splat((real)cos(lag)), splat((real)sin(lag))};
  const size_t n = w.rows, width = data->coupling.shape.width;

  start_gathering(&space);
  for (size_t first = 0; first < n; first += KM_BAND) {
    for (size_t i = first; i < km_min(first + KM_BAND, n); i += STRIP)
      for (size_t v = 0; v < space.vectors; v++)
        make_spins(w, i, km_min(i + STRIP, n), v, lanes[v].update);
    const planes z = {{(row *)w.state.f + first, (row *)w.sin + first, space.band.plane[2]}};
    if (width > 0) field->gather(&space, first, z);
  }
  if (field->finish) field->finish(&space);
  for (size_t t = 0; t < used.count; t++)
    if (used.list[t]->sum) find_mean_field(w, &used, t, lanes);

  for (size_t first = 0; first < n; first += KM_BAND) {
    field->expand(&space, first);
    for (size_t i = first; i < km_min(first + KM_BAND, n); i += STRIP)
      for (size_t v = 0; v < space.vectors; v++)
        find_velocities(w, i, km_min(i + STRIP, n), v, &used, lag != 0 ? &turn : NULL, &lanes[v]);
    for (size_t v = 0; v < space.vectors; v++) end_band(&lanes[v]);
  }
}

static void evaluate(const km_kernel_data *data, size_t count, const km_update *updates,
                     km_reading *readings) {
  lane_vector lanes[VECTORS] = {0};
  for (size_t v = 0; v < count / WIDTH; v++)
    lanes[v].update = update_in_places(updates + v * WIDTH, 1);

  const unsigned control = flush_subnormals();
  run_passes(data, count, lanes);
  restore_subnormals(control);

  for (size_t lane = 0; lane < count; lane++) {
    const reading_vector *r = &lanes[lane / WIDTH].reading;
    const size_t k = lane % WIDTH;
    readings[lane] = (km_reading){
        r->defect[k], r->speed[k], r->move[k], r->pull[k], lanes[lane / WIDTH].alignment[k],
        r->field[k]};
  }
  if (data->exchange) data->exchange->combine(data->exchange, readings, count);
  for (size_t lane = 0; lane < count; lane++)
    readings[lane] = km_reading_of_sums(readings[lane], data->coupling.shape.n);
}

/* Gathers each lane's spins, or with `is_shifted` their products with its shift. */
static void gather_tangents(const workspace *w, const km_tangent *tangents, bool is_shifted) {
  const field_space *space = &w->field;
  const km_packed *coupling = space->coupling;
  const planes z = space->band;
  start_gathering(space);
  for (size_t first = 0; coupling->shape.width > 0 && first < w->rows; first += KM_BAND) {
    const size_t rows = km_min(KM_BAND, w->rows - first);
    const size_t at = km_global_row(coupling->partition, first);
    for (size_t k = 0; k < 2; k++) memset(z.plane[k], 0, rows * sizeof(row));
    for (size_t lane = 0; lane < space->vectors * WIDTH; lane++) {
      const km_tangent t = tangents[lane];
      for (size_t i = 0; t.shift && i < rows; i++) {
        const double factor = is_shifted ? t.shift[at + i] : 1;
        *in_lane(z.plane[0]->v, i, lane) = (real)(factor * t.cos[at + i]);
        *in_lane(z.plane[1]->v, i, lane) = (real)(factor * t.sin[at + i]);
      }
    }
    for (size_t i = 0; i < rows; i++)
      for (size_t v = 0; v < space->vectors; v++) write_factor(z, i, v, read_factor(z, i, v));
    field_of(coupling->shape.form)->gather(space, first, z);
  }
}

/* Writes a lane's response from the band at row `first`, which holds exp(i lag) S M (shift w). */
static void take_response(const workspace *w, size_t first, size_t lane, km_tangent t, double lag) {
  const km_packed *coupling = w->field.coupling;
  const size_t rows = km_min(KM_BAND, w->rows - first);
  const size_t at = km_global_row(coupling->partition, first);
  const real *re = in_lane(w->field.band.plane[0]->v, 0, lane),
             *im = in_lane(w->field.band.plane[1]->v, 0, lane);
  for (size_t i = 0; i < rows; i++)
    t.response[at + i] = t.cos[at + i] * re[i * LANES] - t.sin[at + i] * im[i * LANES];
  if (!t.field_sum) return;
  const real *bias = coupling->bias, *drift = coupling->drift;
  const double complex turn = cexp(I * lag);
  for (size_t i = 0; i < rows; i++) {
    const double complex own =
        turn * (bias[first + i] - I * drift[first + i]) * (t.cos[at + i] - I * t.sin[at + i]);
    const double x = re[i * LANES] + creal(own), y = im[i * LANES] + cimag(own);
    *t.field_sum += sqrt(x * x + y * y);
  }
}

static void respond(const km_kernel_data *data, size_t count, const km_tangent *tangents) {
  const workspace w = workspace_for(data, count);
  const field_steps *field = field_of(data->coupling.shape.form);
  const unsigned control = flush_subnormals();
  if (field->hold) {
    gather_tangents(&w, tangents, false);
    field->hold(&w.field);
  }
  gather_tangents(&w, tangents, true);
  if (field->finish) (field->hold ? field->finish_response : field->finish)(&w.field);

  const double lag = data->settings.phase_lag;
  const complex_vector turn = {splat((real)cos(lag)), splat((real)sin(lag))};
  const real *scale = data->coupling.scale;
  for (size_t first = 0; first < w.rows; first += KM_BAND) {
    field->expand(&w.field, first);
    for (size_t i = 0; i < km_min(KM_BAND, w.rows - first); i++)
      for (size_t v = 0; v < count / WIDTH; v++) {
        const complex_vector m_w = read_product(w.field.band, i, v, w.gives_factors);
        write_factor(w.field.band, i, v, times(scaled(m_w, scale[first + i]), turn));
      }
    for (size_t lane = 0; lane < count; lane++)
      if (tangents[lane].shift) take_response(&w, first, lane, tangents[lane], lag);
  }
  restore_subnormals(control);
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
