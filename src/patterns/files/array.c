#include "patterns/files/array.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static km_status refuse_shape(const km_array_shape *shape, km_place place, km_error *err) {
  km_phrase lengths = {0};
  for (size_t i = 0; i < shape->axes; i++)
    km_phrase_add(&lengths, "%s%zu", i ? ", " : "", shape->lengths[i]);
  return km_refuse(err, place, "the array's shape is (%s), not (P, N) or (P, rows, columns). %s",
                   lengths.text,
                   shape->axes < 2 ? "It may be a list of labels; save a single pattern as (1, N)"
                                   : "If it has colour channels, average them first");
}

km_status km_array_expect(const km_array_shape *shape, km_place place, km_collector *collector,
                          km_error *err) {
  const size_t *length = shape->lengths;
  km_frame frame;
  if (shape->axes == 2)
    frame = (km_frame){place, 1, length[1], .flat = true};
  else if (shape->axes == 3 || (shape->axes == 4 && length[3] == 1))
    frame = (km_frame){place, length[1], length[2], .flat = false};
  else if (shape->axes == 4 && length[1] == 1)
    frame = (km_frame){place, length[2], length[3], .flat = false};
  else
    return refuse_shape(shape, place, err);
  return km_collector_expect(collector, frame, length[0], err);
}

uint64_t km_unsigned_at(const unsigned char *bytes, size_t size, bool big_endian) {
  uint64_t value = 0;
  for (size_t i = 0; i < size; i++) value = value << 8 | bytes[big_endian ? i : size - 1 - i];
  return value;
}

static double half_of(uint64_t bits) {
  const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
  const double magnitude = exponent == 31  ? (fraction ? NAN : INFINITY)
                           : exponent == 0 ? ldexp(fraction, -24)
                                           : ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 ? -magnitude : magnitude;
}

static double number_at(const unsigned char *bytes, km_number_type type) {
  const uint64_t bits = km_unsigned_at(bytes, type.size, type.big_endian);
  if (type.kind == KM_UNSIGNED) return (double)bits;
  if (type.kind == KM_SIGNED) {
    const bool negative = bytes[type.big_endian ? 0 : type.size - 1] >> 7;
    const uint64_t extension = negative && type.size < 8 ? UINT64_MAX << 8 * type.size : 0;
    return (double)(int64_t)(bits | extension);
  }
  if (type.size == 2) return half_of(bits);
  if (type.size == 4)
    return (union {
             uint32_t bits;
             float value;
           }){(uint32_t)bits}
        .value;
  return (union {
           uint64_t bits;
           double value;
         }){bits}
      .value;
}

/* `step` is in bytes. */
static void decode(const unsigned char *bytes, size_t step, km_number_type type, size_t count,
                   double *out) {
  if (type.kind == KM_UNSIGNED && type.size == 1) /* The usual case, and several times faster. */
    for (size_t i = 0; i < count; i++) out[i] = bytes[i * step];
  else
    for (size_t i = 0; i < count; i++) out[i] = number_at(bytes + i * step, type);
}

/* `block` holds `count` whole patterns, in the array's order. */
static km_status add_block(const km_array *array, const unsigned char *block, size_t count,
                           km_collector *collector, km_error *err) {
  const size_t rows = collector->frame.rows, columns = collector->frame.columns;
  const size_t size = array->type.size;
  const struct {
    size_t pattern, row, column;
  } in_c = {rows * columns * size, columns * size, size},
    in_fortran = {size, count * size, count * rows * size},
    *step = array->fortran_order ? &in_fortran : &in_c;

  double *pixels = km_collector_room(collector, err);
  km_status status = pixels ? KM_OK : KM_ERR_MEMORY;
  for (size_t k = 0; k < count && status == KM_OK; k++) {
    for (size_t row = 0; row < rows; row++)
      decode(block + k * step->pattern + row * step->row, step->column, array->type, columns,
             pixels + row * columns);
    status = km_collector_add(collector, err);
  }
  return status;
}

km_status km_array_read(const km_array *array, km_stream *stream, km_collector *collector,
                        km_error *err) {
  km_status status = km_array_expect(&array->shape, stream->place, collector, err);
  if (status != KM_OK) return status;
  const size_t count = array->shape.lengths[0];
  const size_t pattern_size = collector->frame.rows * collector->frame.columns * array->type.size;
  status = km_stream_expect(stream, km_times(count, pattern_size), err);
  if (status != KM_OK) return status;

  /* In Fortran order, every pattern is spread over the whole file. */
  const size_t at_once = array->fortran_order ? count : 1;
  unsigned char *block = km_allocate(at_once, pattern_size, err);
  if (!block) return KM_ERR_MEMORY;
  for (size_t k = 0; k < count && status == KM_OK; k += at_once) {
    status = km_stream_read(stream, block, at_once * pattern_size, err);
    if (status == KM_OK) status = add_block(array, block, at_once, collector, err);
  }
  free(block);
  if (status == KM_OK && km_stream_peek(stream) != EOF)
    return km_refuse(err, stream->place,
                     "more data follows the %zu patterns that its header declares", count);
  return status;
}
