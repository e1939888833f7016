#include "coupling/coupling.h"

#include <stdlib.h>
#include <string.h>

km_status km_coupling_create(const km_grid *grid, km_coupling_shape shape, size_t own_size,
                             double scale, km_coupling *out, km_error *err) {
  *out = (km_coupling){.shape = shape, .spectrum = {.error_gain = 1}, .grid = grid};
  out->own = km_grid_allocate(grid, 1, own_size, err);
  if (out->own) out->scale = km_grid_allocate(grid, shape.n, sizeof *out->scale, err);
  if (out->scale) out->diagonal = km_grid_allocate(grid, shape.n, sizeof *out->diagonal, err);
  const bool has_self = shape.form->diagonal != NULL;
  if (out->diagonal && has_self)
    out->self = km_grid_allocate(grid, shape.n, sizeof *out->self, err);
  if (!out->scale || !out->diagonal || (has_self && !out->self)) {
    km_coupling_destroy(out);
    return KM_ERR_MEMORY;
  }
  for (size_t i = 0; i < shape.n; i++) out->scale[i] = scale;
  return KM_OK;
}

void km_coupling_destroy(km_coupling *coupling) {
  if (coupling->own) coupling->shape.form->destroy(coupling->own);
  free(coupling->own);
  free(coupling->scale);
  free(coupling->diagonal);
  free(coupling->self);
  *coupling = (km_coupling){0};
}

void km_coupling_rescale(km_coupling *coupling, double gain) {
  for (size_t i = 0; i < coupling->shape.n; i++) {
    coupling->scale[i] *= gain;
    coupling->diagonal[i] *= gain;
  }
  km_spectrum *spectrum = &coupling->spectrum;
  spectrum->gain = gain;
  spectrum->norm *= gain;
  spectrum->deficit *= gain;
  spectrum->is_projector = false;
}

km_status km_coupling_apply(const km_coupling *coupling, const km_matrix *states, km_matrix *fields,
                            km_error *err) {
  const km_status status = coupling->shape.form->apply(coupling, false, states, fields, err);
  km_matrix_scale_rows(fields, coupling->scale);
  return status;
}

km_status km_coupling_apply_adjoint(const km_coupling *coupling, km_matrix *states,
                                    km_matrix *fields, km_error *err) {
  km_matrix_scale_rows(states, coupling->scale);
  return coupling->shape.form->apply(coupling, true, states, fields, err);
}

void km_coupling_diagonal(const km_coupling *coupling, double complex *out) {
  memset(out, 0, coupling->shape.n * sizeof *out);
  coupling->shape.form->diagonal(coupling, out);
  coupling->grid->sum(coupling->grid, (double *)out, 2 * coupling->shape.n);
}

void km_coupling_inspect(km_coupling *coupling) {
  const km_form *form = coupling->shape.form;
  const km_grid *grid = coupling->grid;
  if (form->diagonal) {
    km_coupling_diagonal(coupling, coupling->self);
    for (size_t i = 0; i < coupling->shape.n; i++) coupling->self[i] *= coupling->scale[i];
  }
  if (form->trace) {
    coupling->spectrum.trace = form->trace(coupling);
    grid->sum(grid, &coupling->spectrum.trace, 1);
  }
  coupling->shape.real = form->is_real && grid->largest(grid, !form->is_real(coupling)) == 0;
}
