/** How the kernel of lanes.c finds M w for each form, a band of oscillators at a time.
 *
 *  A complex product (a + ib)(x + iy) is made of the three real ones ax, by and (a + b)(x + y).
 *  With a real coupling it is the two ax and ay. */
#ifndef KM_DYNAMICS_SIMD_FIELD_H
#define KM_DYNAMICS_SIMD_FIELD_H

#include "coupling/bands.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/higher_order.h"
#include "dynamics/kernel.h"
#include "dynamics/simd/arithmetic.h"
#include "dynamics/simd/product.h"
#include "dynamics/simd/sparse.h"

/** Complex rows, held as factors (re, im, re + im) or as the three real products of those. */
typedef struct {
  row *plane[3];
} planes;

INLINE complex_vector read_product(planes p, size_t i, size_t v, bool is_real) {
  const vector first = p.plane[0][i].v[v], second = p.plane[1][i].v[v];
  if (is_real) return (complex_vector){first, second};
  return (complex_vector){first - second, p.plane[2][i].v[v] - first - second};
}

INLINE complex_vector read_factor(planes p, size_t i, size_t v) {
  return read_product(p, i, v, true);
}

INLINE void write_factor(planes p, size_t i, size_t v, complex_vector z) {
  p.plane[0][i].v[v] = z.re;
  p.plane[1][i].v[v] = z.im;
  p.plane[2][i].v[v] = z.re + z.im;
}

/** The workspace for one evaluation of the field. `overlaps` has `width` rows, as has `raised` at
 *  higher orders, and `band` has KM_BAND. `message` has room for two rows for each overlap. */
typedef struct {
  const km_packed *coupling;
  const km_exchange *exchange;
  const multiplier *multiply;
  size_t vectors; /**< The number of vectors in use in each row. */
  planes overlaps, raised, band;
  planes held[2]; /**< Scratch of `width` rows each, for the response at higher orders. */
  complex_vector *message;
  spin_row *spins; /**< All n spins, which replace the overlaps if the form `reads_spins`. */
} field_space;

INLINE size_t product_count(const field_space *s) { return s->coupling->shape.real ? 2 : 3; }

/* Returns one plane of the band at our row `own` of matrix k, which has `rows` rows. */
static band band_at(const km_packed *coupling, size_t k, size_t rows, size_t own, size_t plane) {
  const km_coupling_shape *shape = &coupling->shape;
  const size_t before = own / KM_BAND * km_plane_count(shape) + (shape->real ? 0 : plane);
  const size_t depth = shape->trapezoid ? rows - shape->width + 1 : rows;
  const size_t first = km_global_row(coupling->partition, own);
  return (band){(const real *)km_bands_matrix(coupling, k) + before * shape->width * KM_BAND,
                km_min(KM_BAND, rows - first), shape->width, (ptrdiff_t)depth - (ptrdiff_t)first};
}

static void expand_matrix(const field_space *s, size_t k, size_t rows, size_t own, planes in) {
  for (size_t plane = 0; plane < product_count(s); plane++) {
    const band b = band_at(s->coupling, k, rows, own, plane);
    if (first_column(&b, 0) == b.columns)
      memset(s->band.plane[plane], 0, b.rows * sizeof(row));
    else
      s->multiply->expand(&b, in.plane[plane], s->band.plane[plane], s->vectors);
  }
}

static void expand_left(const field_space *s, size_t own) {
  expand_matrix(s, 0, s->coupling->shape.n, own, s->overlaps);
}

static void project_on_matrix(const field_space *s, size_t k, size_t own, planes spins) {
  const bool add = km_global_row(s->coupling->partition, own) > 0;
  for (size_t plane = 0; plane < product_count(s); plane++) {
    const band b = band_at(s->coupling, k, s->coupling->shape.n, own, plane);
    s->multiply->project(&b, spins.plane[plane], add, s->overlaps.plane[plane], s->vectors);
  }
}

static void project_on_left(const field_space *s, size_t own, planes spins) {
  project_on_matrix(s, 0, own, spins);
}

static void project_on_right(const field_space *s, size_t own, planes spins) {
  project_on_matrix(s, 1, own, spins);
}

/* If the coupling is split, sums the overlaps of all parts, in one message that has only the lanes
 * in use. Returns whether they are factors afterwards, as opposed to three products. */
static bool sum_over_parts(const field_space *s, bool are_factors) {
  if (!s->exchange) return are_factors;
  const size_t width = s->coupling->shape.width, vectors = s->vectors;
  complex_vector *z = s->message;
  for (size_t j = 0; j < width; j++)
    for (size_t v = 0; v < vectors; v++) *z++ = read_product(s->overlaps, j, v, are_factors);
  s->exchange->sum(s->exchange, s->message, 2 * width * vectors * WIDTH, sizeof(real));
  z = s->message;
  for (size_t j = 0; j < width; j++)
    for (size_t v = 0; v < vectors; v++) write_factor(s->overlaps, j, v, *z++);
  return true;
}

static void finish_factored(const field_space *s) {
  const bool are_factors = sum_over_parts(s, s->coupling->shape.real);
  const planes m = s->overlaps;
  for (size_t j = 0, width = s->coupling->shape.width, vectors = s->vectors; j < width; j++)
    for (size_t v = 0; v < vectors; v++)
      write_factor(m, j, v, conjugate(read_product(m, j, v, are_factors)));
}

static void copy_spins(const field_space *s, size_t own, planes spins) {
  const size_t first = km_global_row(s->coupling->partition, own), vectors = s->vectors;
  const planes w = s->overlaps;
  for (size_t i = 0, count = km_min(KM_BAND, s->coupling->shape.n - first); i < count; i++)
    for (size_t v = 0; v < vectors; v++)
      write_factor(w, first + i, v, conjugate(read_factor(spins, i, v)));
}

static void finish_dense(const field_space *s) { sum_over_parts(s, true); }

static void keep_spins(const field_space *s, size_t own, planes spins) {
  for (size_t i = 0, count = km_min(KM_BAND, s->coupling->shape.n - own); i < count; i++)
    for (size_t v = 0; v < s->vectors; v++)
      s->spins[km_sparse_slot(own + i)].v[v] = conjugate(read_factor(spins, i, v));
}

static void expand_sparse(const field_space *s, size_t own) {
  multiply_sparse(s->coupling, own, km_min(KM_BAND, s->coupling->shape.n - own), s->spins,
                  s->vectors, s->band.plane[0], s->band.plane[1]);
}

/* Returns conj(m), where m is overlap j divided by n. */
INLINE complex_vector mean_overlap(const field_space *s, size_t j, size_t v, bool are_factors) {
  const real share = (real)(1 / (double)s->coupling->shape.n);
  return scaled(read_product(s->overlaps, j, v, are_factors), share);
}

/* Leaves m^order in `raised`, and conj(m)^(order - 1) in `overlaps`. */
static void raise_overlaps(field_space s, bool are_factors) {
  const km_coupling_shape shape = s.coupling->shape;
  for (size_t j = 0; j < shape.width; j++)
    for (size_t v = 0; v < s.vectors; v++) {
      const complex_vector conjugate_m = mean_overlap(&s, j, v, are_factors);
      complex_vector power = conjugate_m;
      for (int k = 2; k < shape.order; k++) power = times(power, conjugate_m);
      write_factor(s.raised, j, v, conjugate(times(power, conjugate_m)));
      write_factor(s.overlaps, j, v, power);
    }
}

/* Multiplies `overlaps` elementwise by W `raised`, where W is the middle matrix or the identity.
 * If W is split, other ranks' rows become zero, ready for the sum over ranks. */
static void mix_overlaps(field_space s) {
  const km_coupling_shape shape = s.coupling->shape;
  const km_partition partition = s.coupling->partition;
  for (size_t first = 0; first < shape.width; first += KM_BAND) {
    const bool is_ours = km_cyclic_owns(km_partition_rows(partition), first);
    if (shape.has_middle && is_ours)
      expand_matrix(&s, 1, shape.width, km_own_rows(partition, first), s.raised);
    for (size_t j = first; j < km_min(first + KM_BAND, shape.width); j++)
      for (size_t v = 0; v < s.vectors; v++) {
        complex_vector mixed = {{0}, {0}};
        if (!shape.has_middle)
          mixed = read_factor(s.raised, j, v);
        else if (is_ours)
          mixed = read_product(s.band, j - first, v, shape.real);
        write_factor(s.overlaps, j, v, times(mixed, read_factor(s.overlaps, j, v)));
      }
  }
}

static void finish_higher_order(const field_space *s) {
  raise_overlaps(*s, sum_over_parts(s, s->coupling->shape.real));
  mix_overlaps(*s);
  if (s->coupling->shape.has_middle) sum_over_parts(s, true);
}

/* Stores conj(m), the unperturbed state's conjugate overlaps, in `held[0]`. */
static void hold_overlaps(const field_space *s) {
  const bool are_factors = sum_over_parts(s, s->coupling->shape.real);
  for (size_t j = 0; j < s->coupling->shape.width; j++)
    for (size_t v = 0; v < s->vectors; v++)
      write_factor(s->held[0], j, v, mean_overlap(s, j, v, are_factors));
}

/* Sums the product rule's two terms, -(p - 1) conj(m^(p - 2) d) W m^p and conj(m)^(p - 1) W
 * (p m^(p - 1) d), where p is the order and d holds the overlaps of the perturbed spins. */
static void finish_higher_order_response(const field_space *s) {
  const km_coupling_shape shape = s->coupling->shape;
  const bool are_factors = sum_over_parts(s, shape.real);
  for (size_t j = 0; j < shape.width; j++)
    for (size_t v = 0; v < s->vectors; v++) {
      const complex_vector m = read_factor(s->held[0], j, v);
      complex_vector d = mean_overlap(s, j, v, are_factors);
      for (int k = 2; k < shape.order; k++) d = times(d, m);
      write_factor(s->raised, j, v, conjugate(power_of(m, (unsigned)shape.order)));
      write_factor(s->overlaps, j, v, scaled(d, (real)(1 - shape.order)));
      write_factor(s->held[1], j, v, conjugate(scaled(times(d, m), (real)shape.order)));
    }
  mix_overlaps(*s);
  field_space second = *s;
  second.raised = s->held[1];
  second.overlaps = s->held[0];
  for (size_t j = 0; j < shape.width; j++)
    for (size_t v = 0; v < s->vectors; v++)
      write_factor(s->held[0], j, v,
                   power_of(read_factor(s->held[0], j, v), (unsigned)shape.order - 1));
  mix_overlaps(second);
  for (size_t j = 0; j < shape.width; j++)
    for (size_t v = 0; v < s->vectors; v++)
      write_factor(s->overlaps, j, v,
                   plus(read_factor(s->overlaps, j, v), read_factor(s->held[0], j, v)));
  if (shape.has_middle) sum_over_parts(s, true);
}

typedef struct {
  const km_form *form;
  /** Takes in z = conj(w), as factors, for the band that starts at our row `own`. If the coupling
   *  is split, the overlaps are zero before the first band. */
  void (*gather)(const field_space *s, size_t own, planes z);
  /** Runs after the last band is gathered. Collective if the coupling is split. May be NULL. */
  void (*finish)(const field_space *s);
  /** Leaves a band of M w in `band`: as factors if J is real, otherwise as products. */
  void (*expand)(const field_space *s, size_t own);
  bool reads_spins; /**< Whether `expand` reads `spins` directly, and always leaves factors. */
  /** These compute a response if the field is nonlinear in w, and are otherwise NULL. `hold` runs
   *  after the unperturbed spins are gathered, and `finish_response` replaces `finish`. */
  void (*hold)(const field_space *s), (*finish_response)(const field_space *s);
} field_steps;

static const field_steps fields[] = {
    {&km_hermitian_form, project_on_left, finish_factored, .expand = expand_left},
    {&km_factored_form, project_on_right, finish_factored, .expand = expand_left},
    {&km_dense_form, copy_spins, finish_dense, .expand = expand_left},
    {&km_higher_order_form, project_on_left, finish_higher_order, expand_left,
     .hold = hold_overlaps, .finish_response = finish_higher_order_response},
    {&km_sparse_form, keep_spins, NULL, expand_sparse, .reads_spins = true}};

/** Returns the form's row of `fields`, or NULL if it has none. */
INLINE const field_steps *field_of(const km_form *form) {
  for (size_t k = 0; k < KM_COUNT(fields); k++)
    if (fields[k].form == form) return &fields[k];
  return NULL;
}

#endif
