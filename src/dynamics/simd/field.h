/** The field h = Jw, without J's scale and diagonal, a band of oscillators at a time.
 *
 *  A complex product (a + ib)(x + iy) is made of the three real ones ax, by and (a + b)(x + y).
 *  With a real coupling it is the two ax and ay. */
#ifndef KM_DYNAMICS_SIMD_FIELD_H
#define KM_DYNAMICS_SIMD_FIELD_H

#include "dynamics/simd/arithmetic.h"
#include "dynamics/simd/product.h"

/** Complex rows as real parts, imaginary parts and their sums; or else the three products. */
typedef struct {
  row *part[3];
} planes;

INLINE planes planes_from(planes p, size_t i) {
  return (planes){{p.part[0] + i, p.part[1] + i, p.part[2] + i}};
}

INLINE complex_vector read_product(planes p, size_t i, size_t v, bool is_real) {
  const vector first = p.part[0][i].v[v], second = p.part[1][i].v[v];
  if (is_real) return (complex_vector){first, second};
  return (complex_vector){first - second, p.part[2][i].v[v] - first - second};
}

INLINE void write_factor(planes p, size_t i, size_t v, complex_vector z) {
  p.part[0][i].v[v] = z.re;
  p.part[1][i].v[v] = z.im;
  p.part[2][i].v[v] = z.re + z.im;
}

INLINE size_t product_count(const km_coupling_shape *shape) { return shape->real ? 2 : 3; }

/* The index among all rows of our row `own`. */
INLINE size_t global_row(const km_coupling_shape *shape, size_t own) {
  return shape->parts > 1 ? km_cyclic_global(km_packed_rows(shape), own) : own;
}

/* What multiplies `part` in the band that starts at our row `own` of a matrix of `rows` rows. */
static band band_at(const km_coupling_shape *shape, const void *matrix, size_t rows, size_t own,
                    size_t part) {
  const size_t plane = own / KM_BAND * km_plane_count(shape) + (shape->real ? 0 : part);
  const size_t depth = shape->trapezoid ? rows - shape->width + 1 : rows;
  const size_t first = global_row(shape, own);
  return (band){(const real *)matrix + plane * shape->width * KM_BAND,
                km_min(KM_BAND, rows - first), shape->width, (ptrdiff_t)depth - (ptrdiff_t)first};
}

static void expand_band(const km_coupling_shape *shape, const void *matrix, size_t rows, size_t own,
                        planes in, planes out, method how) {
  for (size_t part = 0; part < product_count(shape); part++) {
    const band b = band_at(shape, matrix, rows, own, part);
    expand(&b, in.part[part], out.part[part], how);
  }
}

/** A part of a split coupling does not reach every overlap, so it starts from zero. */
static void clear_overlaps(const km_coupling_shape *shape, planes overlaps) {
  for (size_t part = 0; part < 3; part++)
    memset(overlaps.part[part], 0, shape->width * sizeof(row));
}

/** Takes in a band of conj(w), for our oscillators from `own` on. */
static void gather_band(const km_packed *coupling, size_t own, planes spins, planes overlaps,
                        method how) {
  const km_coupling_shape *shape = &coupling->shape;
  const size_t first = global_row(shape, own);
  if (shape->form == KM_DENSE) {
    for (size_t i = 0; i < km_min(KM_BAND, shape->n - first); i++)
      for (size_t v = 0; v < how.vectors; v++)
        write_factor(overlaps, first + i, v, conjugate(read_product(spins, i, v, true)));
    return;
  }
  for (size_t part = 0; part < product_count(shape); part++) {
    const band b = band_at(shape, coupling->right, shape->n, own, part);
    project(&b, spins.part[part], first > 0, overlaps.part[part], how);
  }
}

/** The arrays between the two passes. `message` has room for two vectors for each overlap. */
typedef struct {
  planes overlaps, raised, scratch;
  complex_vector *message;
} field_space;

/* Sums the overlaps of all parts, in one message that has only the lanes in use. They come back as
 * factors, whatever they were. */
static void sum_over_parts(const km_batch *batch, field_space space, bool are_factors, method how) {
  const size_t width = batch->coupling.shape.width;
  complex_vector *z = space.message;
  for (size_t j = 0; j < width; j++)
    for (size_t v = 0; v < how.vectors; v++) *z++ = read_product(space.overlaps, j, v, are_factors);
  batch->exchange->sum(batch->exchange, space.message, 2 * width * how.vectors * WIDTH,
                       sizeof(real));
  z = space.message;
  for (size_t j = 0; j < width; j++)
    for (size_t v = 0; v < how.vectors; v++) write_factor(space.overlaps, j, v, *z++);
}

/* Leaves m^order in `raised`, and conj(m)^(order - 1) as the first two parts of `overlaps`. */
static void raise_overlaps(const km_coupling_shape *shape, planes overlaps, bool are_factors,
                           planes raised, method how) {
  const real share = (real)(1 / (double)shape->n);
  for (size_t j = 0; j < shape->width; j++)
    for (size_t v = 0; v < how.vectors; v++) {
      const complex_vector sum = read_product(overlaps, j, v, are_factors);
      const complex_vector conjugate_m = {sum.re * share, sum.im * share};
      complex_vector power = conjugate_m;
      for (int k = 2; k < shape->order; k++) power = times(power, conjugate_m);
      write_factor(raised, j, v, conjugate(times(power, conjugate_m)));
      write_factor(overlaps, j, v, power);
    }
}

/* A split M gives only our rows of the result. The others become zero, to be summed. */
static void mix_overlaps(const km_packed *coupling, field_space space, method how) {
  const km_coupling_shape *shape = &coupling->shape;
  const size_t parts = km_packed_rows(shape).size;
  for (size_t first = 0; first < shape->width; first += KM_BAND) {
    const bool is_ours = first / KM_BAND % parts == shape->part;
    if (shape->has_middle && is_ours)
      expand_band(shape, coupling->middle, shape->width, km_own_rows(shape, first), space.raised,
                  space.scratch, how);
    for (size_t j = first; j < km_min(first + KM_BAND, shape->width); j++)
      for (size_t v = 0; v < how.vectors; v++) {
        complex_vector mixed = {{0}, {0}};
        if (!shape->has_middle)
          mixed = read_product(space.raised, j, v, true);
        else if (is_ours)
          mixed = read_product(space.scratch, j - first, v, shape->real);
        write_factor(space.overlaps, j, v, times(mixed, read_product(space.overlaps, j, v, true)));
      }
  }
}

/** Once every band is gathered, makes `overlaps` what L is to be multiplied with. */
static void finish_overlaps(const km_batch *batch, field_space space, method how) {
  const km_coupling_shape *shape = &batch->coupling.shape;
  bool are_factors = shape->real || shape->form == KM_DENSE; /* As opposed to three products. */
  if (batch->exchange) {
    sum_over_parts(batch, space, are_factors, how);
    are_factors = true;
  }
  if (shape->form == KM_HIGHER_ORDER) {
    raise_overlaps(shape, space.overlaps, are_factors, space.raised, how);
    mix_overlaps(&batch->coupling, space, how);
    if (batch->exchange && shape->has_middle) sum_over_parts(batch, space, true, how);
  } else if (shape->form != KM_DENSE) {
    for (size_t j = 0; j < shape->width; j++)
      for (size_t v = 0; v < how.vectors; v++)
        write_factor(space.overlaps, j, v,
                     conjugate(read_product(space.overlaps, j, v, are_factors)));
  }
}

#endif
