#include "coupling/higher_order.h"

#include "base/allocation.h"
#include "coupling/bands.h"

km_status km_higher_order_create(km_matrix *spins, km_matrix *middle, int order, double scale,
                                 km_coupling *out, km_error *err) {
  const km_coupling_shape shape = {&km_higher_order_form, spins->rows, spins->columns, order,
                                   .has_middle = middle->data != NULL};
  return km_bands_create(shape, spins, middle, scale, out, err);
}

static double complex power(double complex z, int exponent) {
  double complex result = 1;
  while (exponent-- > 0) result *= z;
  return result;
}

void km_raise_overlaps(const km_matrix *from, size_t n, int order, km_matrix *to) {
  for (size_t j = 0; j < from->local_columns; j++)
    for (size_t i = 0; i < from->local_rows; i++)
      km_matrix_column(to, j)[i] = power(km_matrix_column(from, j)[i] / (double)n, order);
}

static km_status apply(const km_coupling *c, bool adjoint, const km_matrix *states,
                       km_matrix *fields, km_error *err) {
  (void)adjoint;
  const km_coupling_shape *shape = &c->shape;
  const km_matrix *spins = km_bands_unpacked(c, 0), *middle = km_bands_unpacked(c, 1);
  km_matrix steps[3] = {0}, *overlaps = &steps[0], *raised = &steps[1];
  km_matrix *mixed = shape->has_middle ? &steps[2] : raised;
  km_status status = KM_OK;
  for (km_matrix *step = steps; step <= mixed && status == KM_OK; step++)
    status = km_matrix_create(c->grid, shape->width, states->columns, step, err);
  if (status == KM_OK) {
    c->grid->algebra->multiply('C', spins, 'N', states, overlaps);
    km_raise_overlaps(overlaps, shape->n, shape->order, raised);
    if (shape->has_middle) c->grid->algebra->multiply('N', middle, 'N', raised, mixed);
    for (size_t j = 0; j < overlaps->local_columns; j++) {
      double complex *m = km_matrix_column(overlaps, j);
      for (size_t i = 0; i < overlaps->local_rows; i++)
        m[i] =
            km_matrix_column(mixed, j)[i] * power(conj(m[i]) / (double)shape->n, shape->order - 1);
    }
    c->grid->algebra->multiply('N', spins, 'N', overlaps, fields);
  }
  for (size_t k = 0; k < KM_COUNT(steps); k++) km_matrix_destroy(&steps[k]);
  return status;
}

static double flops(const km_coupling_shape *shape) {
  const double n = (double)shape->n, width = (double)shape->width;
  return km_bands_flops(shape, 2 * n * width + (shape->has_middle ? width * width : 0));
}

static size_t packed_size(const km_packed *packed) {
  return km_plus(km_bands_size(packed, packed->shape.n),
                 km_bands_size(packed, packed->shape.has_middle ? packed->shape.width : 0));
}

const km_form km_higher_order_form = {.is_gradient = true,
                                      .destroy = km_bands_destroy,
                                      .apply = apply,
                                      .is_real = km_bands_are_real,
                                      .kernel = KM_LANES_KERNEL,
                                      .flops = flops,
                                      .packed_size = packed_size,
                                      .pack = km_bands_pack,
                                      .matrix = km_bands_unpacked};
