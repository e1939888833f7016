/** The memory of the kernel in lanes.c. The trials' vectors come first, and then what each harmonic
 *  keeps between gathering the spins and expanding its field. */
#ifndef KM_DYNAMICS_SIMD_WORKSPACE_H
#define KM_DYNAMICS_SIMD_WORKSPACE_H

#include "dynamics/simd/field.h"
#include "dynamics/simd/motion.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/** Each oscillator has a row of VECTORS vectors in each array. */
typedef struct {
  state state; /**< Between the two passes of an evaluation, f holds the cosines. */
  vector *sin;
  real *frequency;
  planes band;          /**< One band of spins or of a field. All harmonics use it in turn. */
  force_vector *higher; /**< One band of the forces of the harmonics above the first. */
  size_t rows;          /**< The number of oscillators on this rank. */
  size_t size;
} workspace;

/** One harmonic's coupling, and the memory in which its field is found. */
typedef struct {
  complex_vector lag; /**< The factor exp(i k theta) of the phase lag theta. */
  field_space space;
  const field_steps *steps;
  double strength;
  unsigned k;
  bool gives_factors; /**< Whether its field is left in the band as factors, and not as products. */
} harmonic;

static void *take_rows(char *memory, size_t *used, size_t count) {
  void *rows = memory ? memory + *used : NULL;
  /* An odd count maps equal rows of different arrays to different cache sets. */
  *used = km_plus(*used, km_times(count | 1, sizeof(row)));
  return rows;
}

static workspace lay_out(const km_packed_harmonics *harmonics, char *memory) {
  workspace w = {.rows = km_own_rows(harmonics->of->partition, harmonics->of->shape.n)};
  vector **const arrays[] = {&w.state.y, &w.state.f0, &w.state.a, &w.state.b, &w.state.f, &w.sin};
  for (size_t k = 0; k < KM_COUNT(arrays); k++) *arrays[k] = take_rows(memory, &w.size, w.rows);
  for (size_t k = 0; k < 3; k++) w.band.plane[k] = take_rows(memory, &w.size, KM_BAND);
  w.frequency = take_rows(memory, &w.size, km_divide_up(w.rows, LANES));
  w.higher = take_rows(memory, &w.size,
                       harmonics->count > 1 ? KM_BAND * (sizeof *w.higher / sizeof(vector)) : 0);
  return w;
}

static field_space lay_out_field(const km_packed *coupling, char *memory, size_t *used) {
  const km_coupling_shape *shape = &coupling->shape;
  const field_steps *steps = field_of(shape->form);
  const bool reads_spins = steps && steps->reads_spins;
  field_space s = {.coupling = coupling};
  s.spins = take_rows(memory, used, reads_spins ? 2 * km_sparse_slot(shape->n) : 0);
  for (size_t k = 0; k < 3; k++) {
    s.overlaps.plane[k] = take_rows(memory, used, reads_spins ? 0 : shape->width);
    planes *const of_order[] = {&s.raised, &s.held[0], &s.held[1]};
    for (size_t j = 0; j < KM_COUNT(of_order); j++)
      of_order[j]->plane[k] = take_rows(memory, used, shape->order > 1 ? shape->width : 0);
  }
  s.message = take_rows(memory, used, coupling->partition.parts > 1 ? 2 * shape->width : 0);
  return s;
}

static size_t memory_size(const km_packed_harmonics *harmonics) {
  size_t size = lay_out(harmonics, NULL).size;
  for (size_t k = 0; k < harmonics->count; k++) lay_out_field(&harmonics->of[k], NULL, &size);
  return size;
}

static workspace workspace_of(const km_kernel_data *data) {
  return lay_out(&data->harmonics, data->memory);
}

/** Returns harmonic k, for products with the first `lanes` lanes. Take the harmonics in order, as
 *  each lays its memory out from `w->size` on, and adds to that. */
static harmonic take_harmonic(const km_kernel_data *data, workspace *w, unsigned k, size_t lanes,
                              const multiplier *multiply) {
  const km_packed *coupling = &data->harmonics.of[k - 1];
  const double lag = k * data->settings.phase_lag;
  harmonic h = {{splat((real)cos(lag)), splat((real)sin(lag))},
                lay_out_field(coupling, data->memory, &w->size),
                field_of(coupling->shape.form),
                data->harmonics.strengths[k - 1],
                .k = k};
  h.gives_factors = coupling->shape.real || h.steps->reads_spins;
  h.space.exchange = data->exchange;
  h.space.multiply = multiply;
  h.space.vectors = lanes / WIDTH;
  h.space.band = w->band;
  return h;
}

static const multiplier *multiplier_of_floats(const km_kernel_data *data) {
  return data->blas ? &by_blas : &in_tiles;
}

INLINE real *in_lane(vector *rows, size_t i, size_t lane) {
  return (real *)rows + i * LANES + lane;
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

#endif
