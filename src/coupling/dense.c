#include "coupling/dense.h"

#include "coupling/bands.h"

#include <string.h>

static km_status apply(const km_coupling *c, bool adjoint, const km_matrix *states,
                       km_matrix *fields, km_error *err) {
  (void)err;
  c->grid->algebra->multiply(adjoint ? 'C' : 'N', km_dense_matrix(c), 'N', states, fields);
  return KM_OK;
}

static void visit(const km_coupling *c, km_weight_fn *act, void *context) {
  const km_matrix *m = km_dense_matrix(c);
  const km_cyclic rows = c->grid->rows;
  for (size_t j = 0; j < m->local_columns; j++) {
    const size_t column = km_cyclic_global(c->grid->columns, j);
    for (size_t i = 0, row = 0; i < m->local_rows; i++, row++) {
      if (i == 0 || row % rows.stripe == 0) row = km_cyclic_global(rows, i);
      act(context, row, column, km_matrix_column(m, j) + i);
    }
  }
}

static void diagonal(const km_coupling *c, double complex *out) {
  for (size_t i = 0; i < c->shape.n; i++) {
    const double complex *element = km_matrix_element(km_dense_matrix(c), i, i);
    if (element) out[i] += *element;
  }
}

static double trace(const km_coupling *c) {
  double sum = 0;
  for (size_t i = 0; i < c->shape.n; i++) {
    const double complex *element = km_matrix_element(km_dense_matrix(c), i, i);
    if (element) sum += c->scale[i] * creal(*element);
  }
  return sum;
}

static double flops(const km_coupling_shape *shape) {
  return km_bands_flops(shape, (double)shape->n * (double)shape->n);
}

static size_t packed_size(const km_packed *packed) {
  return km_bands_size(packed, packed->shape.n);
}

const km_form km_dense_form = {.destroy = km_bands_destroy,
                               .apply = apply,
                               .is_written_out = true,
                               .visit = visit,
                               .diagonal = diagonal,
                               .trace = trace,
                               .is_real = km_bands_are_real,
                               .kernel = KM_LANES_KERNEL,
                               .flops = flops,
                               .packed_size = packed_size,
                               .pack = km_bands_pack,
                               .matrix = km_bands_unpacked};

km_status km_dense_create(const km_grid *grid, size_t n, km_coupling *out, km_error *err) {
  const km_coupling_shape shape = {&km_dense_form, n, n, .order = 1};
  const km_status status = km_coupling_create(grid, shape, sizeof(km_matrix_pair), 1, out, err);
  return status == KM_OK ? km_matrix_create(grid, n, n, km_dense_matrix(out), err) : status;
}

km_status km_dense_view(const km_coupling **coupling, km_coupling *copy, km_error *err) {
  const km_coupling *from = *coupling;
  const size_t n = from->shape.n;
  *copy = (km_coupling){0};
  if (from->shape.form->is_written_out) return KM_OK;
  const km_status status = km_dense_create(from->grid, n, copy, err);
  if (status != KM_OK) return status;
  copy->spectrum = from->spectrum;
  memcpy(copy->scale, from->scale, n * sizeof *copy->scale);
  memcpy(copy->diagonal, from->diagonal, n * sizeof *copy->diagonal);
  *coupling = copy;
  return from->shape.form->write_out(from, km_dense_matrix(copy), err);
}

km_status km_dense_convert(km_coupling *coupling, km_error *err) {
  if (coupling->shape.form->is_written_out) return KM_OK;
  km_coupling old = *coupling;
  const km_status status = km_dense_view(&(const km_coupling *){&old}, coupling, err);
  km_coupling_destroy(&old);
  return status;
}

void km_dense_gather_rows(const km_coupling *dense, size_t first, size_t count,
                          double complex *out) {
  const size_t n = dense->shape.n;
  km_matrix_gather_rows(km_dense_matrix(dense), first, count, out);
  for (size_t i = first; i < first + count; i++, out += n) {
    for (size_t j = 0; j < n; j++) out[j] *= dense->scale[i];
    out[i] += dense->diagonal[i];
  }
}
