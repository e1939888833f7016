#include "dynamics/batch.h"

#include "base/allocation.h"
#include "base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t memory_size(const km_batch *batch) {
  return batch->kernel->memory_size(&batch->data.harmonics);
}

km_status km_batch_open(km_kernel_data data, int choice, uint64_t seed, km_batch *batch,
                        km_error *err) {
  const km_packed *first = data.harmonics.of; /* Its kernel can apply the forms of the others. */
  const size_t n = first->shape.n;
  const int precision = first->number_size == sizeof(double) ? KM_DOUBLE : data.settings.precision;
  const km_kernel *kernel = km_kernel_get(first->shape.form->kernel, choice, precision);
  *batch = (km_batch){kernel,
                      &km_precisions[precision],
                      data,
                      n,
                      .phases = km_allocate(n, sizeof *batch->phases, err),
                      .frequencies = km_allocate(n, sizeof *batch->frequencies, err)};
  batch->data.integers = batch->precision->integer_error > 0 && km_kernel_has_integers(choice) &&
                         km_suits_integers(&data.settings, &first->shape, &data.harmonics.spectrum);
  batch->data.memory = km_allocate(1, memory_size(batch), err);
  const bool wraps = batch->precision->state_bytes < sizeof(double);
  if (wraps) batch->turns = km_allocate(kernel->lanes, km_times(n, sizeof *batch->turns), err);
  if (!batch->phases || !batch->frequencies || !batch->data.memory || (wraps && !batch->turns))
    return KM_ERR_MEMORY;
  const km_status status = kernel->open ? kernel->open(&batch->data, err) : KM_OK;
  if (status != KM_OK) return status;
  if (data.settings.frequency_spread > 0) {
    const km_random_key key = {.purpose = KM_RANDOM_FREQUENCY, .seed = seed, .n = n};
    km_random_normal(&key, n, batch->frequencies);
    for (size_t i = 0; i < n; i++) batch->frequencies[i] *= data.settings.frequency_spread;
  }
  kernel->prepare(&batch->data, batch->frequencies);
  return KM_OK;
}

void km_batch_close(km_batch *batch) {
  if (batch->kernel->close) batch->kernel->close(&batch->data);
  free(batch->data.memory);
  free(batch->phases);
  free(batch->frequencies);
  free(batch->turns);
}

double km_batch_size(const km_packed_harmonics *harmonics) {
  const km_coupling_shape *shape = &harmonics->of->shape;
  const km_kernel *largest = km_kernel_get(shape->form->kernel, KM_KERNEL_GENERIC, KM_DOUBLE);
  const size_t lanes = km_kernel_get(shape->form->kernel, KM_KERNEL_GENERIC, KM_SINGLE)->lanes;
  return (double)shape->n * (double)(2 * sizeof(double) + lanes * sizeof(float)) +
         (largest->resource_bytes ? largest->resource_bytes(shape->n) : 0) +
         (double)largest->memory_size(harmonics);
}

void km_batch_clear(km_batch *batch) {
  memset(batch->data.memory, 0, memory_size(batch));
  batch->kernel->prepare(&batch->data, batch->frequencies);
}

void km_batch_load(km_batch *batch, size_t lane) {
  batch->kernel->load(&batch->data, lane, batch->phases);
  batch->windings[lane] = (km_winding){0};
}

static void read_lane(const km_batch *batch, size_t lane, km_mix mix, double *phases) {
  const size_t n = batch->n;
  batch->kernel->unload(&batch->data, lane, mix, phases);
  if (batch->windings[lane].is_wrapped)
    for (size_t i = 0; i < n; i++) phases[i] += 2 * M_PI * batch->turns[lane * n + i];
}

const double *km_batch_read(km_batch *batch, size_t lane, km_mix mix) {
  read_lane(batch, lane, mix, batch->phases);
  return batch->phases;
}

double km_batch_velocity_spread(const km_batch *batch, size_t lane, double *scratch) {
  const size_t n = batch->n;
  read_lane(batch, lane, (km_mix){.a = 1, .f = 1}, scratch);
  double sum = 0, squares = 0;
  for (size_t i = 0; i < n; i++) sum += scratch[i] -= batch->phases[i];
  const double mean = sum / (double)n;
  for (size_t i = 0; i < n; i++) squares += (scratch[i] - mean) * (scratch[i] - mean);
  return sqrt(squares / (double)n);
}

void km_batch_sum(const km_batch *batch, double *numbers, size_t count) {
  const km_exchange *exchange = batch->data.exchange;
  if (exchange) exchange->sum(exchange, numbers, count, sizeof *numbers);
}

void km_batch_broadcast(const km_batch *batch, double *numbers, size_t count) {
  if (!km_batch_is_root(batch)) memset(numbers, 0, count * sizeof *numbers);
  km_batch_sum(batch, numbers, count);
}

void km_batch_round(km_batch *batch) {
  if (batch->precision->state_bytes == sizeof(double)) return;
  for (size_t i = 0; i < batch->n; i++) batch->phases[i] = (float)batch->phases[i];
}

void km_batch_wrap(km_batch *batch, size_t lane, double move) {
  km_winding *winding = &batch->windings[lane];
  winding->travel += move;
  if (winding->travel < 4 * M_PI || !batch->turns) return;
  const size_t n = batch->n;
  float *turns = batch->turns + lane * n;
  batch->kernel->unload(&batch->data, lane, (km_mix){0}, batch->phases);
  for (size_t i = 0; i < n; i++) {
    const double whole = rint(batch->phases[i] / (2 * M_PI));
    batch->phases[i] -= 2 * M_PI * whole;
    turns[i] = (float)(winding->is_wrapped ? turns[i] + whole : whole);
  }
  km_batch_load(batch, lane);
  winding->is_wrapped = true;
}

void km_batch_move(km_batch *batch, size_t from, size_t to) {
  const size_t n = batch->n;
  batch->kernel->move(&batch->data, from, to);
  batch->windings[to] = batch->windings[from];
  if (batch->windings[to].is_wrapped)
    memcpy(batch->turns + to * n, batch->turns + from * n, n * sizeof *batch->turns);
}
