#include "measure/jacobian.h"

#include "base/allocation.h"
#include "coupling/fourier.h"
#include "dynamics/terms.h"

#include <math.h>
#include <string.h>

size_t km_jacobian_stride(size_t n) { return km_padded(n); }

void km_jacobian_set_state(km_jacobian jacobian, const double *phases, size_t n) {
  for (size_t i = 0; i < n; i++) sincos(phases[i], &jacobian.sin[i], &jacobian.cos[i]);
}

void km_jacobian_respond(const km_batch *batch, const km_tangent *tangents) {
  const km_kernel *kernel = batch->kernel;
  const size_t n = batch->n;
  size_t used = 0;
  for (const km_tangent *t = tangents; t < tangents + kernel->lanes; t++) {
    if (!t->shift) continue;
    used = (size_t)(t - tangents) + 1;
    km_batch_broadcast(batch, t->shift, n);
    if (batch->data.exchange) memset(t->response, 0, n * sizeof *t->response);
  }
  /* BLAS's rounding may depend on the product's shape, so it always gets all lanes. */
  const size_t lanes =
      batch->data.blas ? kernel->lanes : km_round_up(used, kernel->lanes_per_vector);
  kernel->respond(&batch->data, lanes, tangents);
  for (const km_tangent *t = tangents; t < tangents + used; t++) {
    if (t->shift) km_batch_sum(batch, t->response, n);
    if (t->field_sum) km_batch_sum(batch, t->field_sum, 1);
  }
}

void km_jacobian_complete(const km_batch *batch, km_jacobian jacobian, const double *shift,
                          double *response) {
  const size_t n = batch->n;
  for (size_t i = 0; i < n; i++) response[i] -= jacobian.pull[i] * shift[i];
  km_terms_add_change(&batch->data.settings, jacobian.cos, jacobian.sin, shift, n, response);
}

double km_jacobian_rounding(const km_batch *batch) {
  const double of_terms = 1e-10; /* The terms' finite difference loses five digits. */
  return fmax(batch->precision->epsilon * fmax(batch->data.harmonics.spectrum.error_gain, 1),
              of_terms);
}
