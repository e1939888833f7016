#include "coupling/factored.h"

#include "base/allocation.h"
#include "coupling/bands.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

km_status km_factored_create(km_matrix *left, km_matrix *right, double scale, km_coupling *out,
                             km_error *err) {
  const km_coupling_shape shape = {right ? &km_factored_form : &km_hermitian_form, left->rows,
                                   left->columns, .order = 1};
  return km_bands_create(shape, left, right, scale, out, err);
}

static size_t factor_count(const km_coupling_shape *shape) {
  return shape->form == &km_hermitian_form ? 1 : 2;
}

static km_matrix *left_of(const km_coupling *c) { return &((km_matrix_pair *)c->own)->first; }

static km_matrix *right_of(const km_coupling *c) {
  return factor_count(&c->shape) == 2 ? &((km_matrix_pair *)c->own)->second : left_of(c);
}

static km_status apply(const km_coupling *c, bool adjoint, const km_matrix *states,
                       km_matrix *fields, km_error *err) {
  km_matrix overlaps;
  const km_status status =
      km_matrix_create(c->grid, c->shape.width, states->columns, &overlaps, err);
  if (status != KM_OK) return status;
  c->grid->algebra->multiply('C', adjoint ? left_of(c) : right_of(c), 'N', states, &overlaps);
  c->grid->algebra->multiply('N', adjoint ? right_of(c) : left_of(c), 'N', &overlaps, fields);
  km_matrix_destroy(&overlaps);
  return KM_OK;
}

static km_status write_out(const km_coupling *c, km_matrix *m, km_error *err) {
  (void)err;
  c->grid->algebra->multiply('N', left_of(c), 'C', right_of(c), m);
  return KM_OK;
}

static void diagonal(const km_coupling *c, double complex *out) {
  const km_matrix *left = left_of(c);
  for (size_t j = 0; j < left->local_columns; j++) {
    const double complex *l = km_matrix_column(left, j), *r = km_matrix_column(right_of(c), j);
    for (size_t i = 0, row = 0; i < left->local_rows; i++, row++) {
      if (i % c->grid->rows.stripe == 0) row = km_cyclic_global(c->grid->rows, i);
      out[row] += km_product(l[i], conj(r[i]));
    }
  }
}

static double trace(const km_coupling *c) {
  const km_matrix *left = left_of(c);
  double sum = 0;
  for (size_t j = 0; j < left->local_columns; j++) {
    const double complex *l = km_matrix_column(left, j), *r = km_matrix_column(right_of(c), j);
    for (size_t i = 0, row = 0; i < left->local_rows; i++, row++) {
      if (i % c->grid->rows.stripe == 0) row = km_cyclic_global(c->grid->rows, i);
      sum += c->scale[row] * (creal(l[i]) * creal(r[i]) + cimag(l[i]) * cimag(r[i]));
    }
  }
  return sum;
}

/* L L' is the same for L times any unitary matrix, so take the one that leaves most zeros. */
static km_status rotate(km_coupling *c, km_error *err) {
  km_matrix *left = left_of(c);
  const km_status status = c->grid->algebra->rotate(left, err);
  for (size_t j = 0; j < left->local_columns; j++) {
    const size_t depth = left->rows - left->columns + km_cyclic_global(c->grid->columns, j) + 1;
    const size_t kept = km_cyclic_share(c->grid->rows, depth);
    memset(km_matrix_column(left, j) + kept, 0, (left->local_rows - kept) * sizeof *left->data);
  }
  c->shape.trapezoid = true;
  return status;
}

static double flops(const km_coupling_shape *shape) {
  const double n = (double)shape->n, width = (double)shape->width;
  return km_bands_flops(shape, 2 * n * width - (shape->trapezoid ? width * (width - 1) : 0));
}

static size_t packed_size(const km_packed *packed) {
  return km_times(factor_count(&packed->shape), km_bands_size(packed, packed->shape.n));
}

#define EITHER_FORM                                                                                \
  .destroy = km_bands_destroy, .apply = apply, .write_out = write_out, .diagonal = diagonal,       \
  .trace = trace, .is_real = km_bands_are_real, .kernel = KM_LANES_KERNEL, .flops = flops,         \
  .packed_size = packed_size, .pack = km_bands_pack, .matrix = km_bands_unpacked

const km_form km_factored_form = {EITHER_FORM}, km_hermitian_form = {EITHER_FORM, .rotate = rotate};

/* Returns the squared norms of the columns of L and R, interleaved. The caller frees them. */
static double *column_squares(const km_coupling *c, km_error *err) {
  const size_t width = c->shape.width;
  double *squares = km_grid_allocate(c->grid, width, 2 * sizeof *squares, err);
  if (!squares) return NULL;
  for (size_t j = 0; j < left_of(c)->local_columns; j++) {
    double *pair = squares + 2 * km_cyclic_global(c->grid->columns, j);
    for (size_t i = 0; i < left_of(c)->local_rows; i++) {
      pair[0] += km_squared(km_matrix_column(left_of(c), j)[i]);
      pair[1] += km_squared(km_matrix_column(right_of(c), j)[i]);
    }
  }
  c->grid->sum(c->grid, squares, 2 * width);
  return squares;
}

/* The scales are powers of 2, so floating-point products keep every bit. */
km_status km_factored_balance(km_coupling *factored, km_error *err) {
  if (factor_count(&factored->shape) == 1) return KM_OK;
  double *squares = column_squares(factored, err);
  if (!squares) return KM_ERR_MEMORY;
  const km_matrix *left = left_of(factored), *right = right_of(factored);
  for (size_t j = 0; j < left->local_columns; j++) {
    const double *pair = squares + 2 * km_cyclic_global(factored->grid->columns, j);
    const bool is_zero = pair[0] == 0 || pair[1] == 0;
    const int exponent = is_zero ? 0 : (ilogb(pair[1]) - ilogb(pair[0])) / 4;
    for (size_t i = 0; i < left->local_rows; i++) {
      km_matrix_column(left, j)[i] *= ldexp(!is_zero, exponent);
      km_matrix_column(right, j)[i] *= ldexp(!is_zero, -exponent);
    }
  }
  free(squares);
  return KM_OK;
}

/* The gain is the Frobenius norm that M would have if its rank-one terms were orthogonal, over its
 * actual norm, which is estimated from products with random states. */
km_status km_factored_error_gain(const km_coupling *factored, double *gain, km_error *err) {
  enum { PROBES = 4 };
  const size_t n = factored->shape.n;
  double *squares = column_squares(factored, err);
  if (!squares) return KM_ERR_MEMORY;
  double sum = 0;
  for (size_t j = 0; j < factored->shape.width; j++) sum += squares[2 * j] * squares[2 * j + 1];
  free(squares);

  km_matrix states, fields = {0};
  km_status status = km_matrix_create(factored->grid, n, PROBES, &states, err);
  if (status == KM_OK) status = km_matrix_create(factored->grid, n, PROBES, &fields, err);
  if (status == KM_OK) km_matrix_randomise(&states);
  if (status == KM_OK) status = apply(factored, false, &states, &fields, err);
  if (status == KM_OK) {
    const double norm = sqrt((double)n) * km_matrix_norm(&fields) / km_matrix_norm(&states);
    *gain = norm > 0 ? fmax(sqrt(sum) / norm, 1) : 1;
  }
  km_matrix_destroy(&states);
  km_matrix_destroy(&fields);
  return status;
}

void km_factored_zero_diagonal(km_coupling *factored) {
  km_coupling_diagonal(factored, factored->diagonal);
  for (size_t i = 0; i < factored->shape.n; i++) factored->diagonal[i] *= -factored->scale[i];
}
