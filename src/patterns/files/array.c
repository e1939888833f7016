#include "patterns/files/array.h"

#include "base/allocation.h"
#include "patterns/files/limits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NO_AXIS = KM_MAX_AXES };

/* ---- What the axes mean */

static size_t length_of(const km_array_layout *array, size_t axis) {
  return axis == NO_AXIS ? 1 : array->shape.lengths[axis];
}

size_t km_array_pattern_values(const km_array_layout *array, km_array_axes axes) {
  return length_of(array, axes.row) * length_of(array, axes.column) *
         length_of(array, axes.channel);
}

static km_phrase shape_text(const km_array_shape *shape) {
  km_phrase lengths = {0};
  for (size_t i = 0; i < shape->axes; i++)
    km_phrase_add(&lengths, "%s%zu", i ? ", " : "", shape->lengths[i]);
  return lengths;
}

static bool is_colour(size_t channels) { return channels == 3 || channels == 4; }

static bool find_axes(const km_array_shape *shape, bool patterns_last, km_array_axes *axes) {
  if (shape->axes < 2 || shape->axes > 4) return false;
  const size_t pattern = patterns_last ? shape->axes - 1 : 0, a = patterns_last ? 0 : 1;
  const size_t *length = shape->lengths + a;
  if (shape->axes == 2)
    *axes = (km_array_axes){pattern, NO_AXIS, a, NO_AXIS};
  else if (shape->axes == 3)
    *axes = (km_array_axes){pattern, a, a + 1, NO_AXIS};
  else if (length[2] == 1 || (is_colour(length[2]) && length[0] != 1))
    *axes = (km_array_axes){pattern, a, a + 1, a + 2};
  else if (length[0] == 1 || is_colour(length[0]))
    *axes = (km_array_axes){pattern, a + 1, a + 2, a};
  else
    return false;
  return true;
}

/* Warns if the shape of a 3-D array suggests a colour picture, or patterns along the other end. It
 * is silent if patterns.size confirms the shape that was read. */
static void question_axes(const km_array_layout *array, km_frame frame,
                          const km_pattern_collector *collector) {
  const km_pattern_settings *settings = collector->settings;
  if (array->shape.axes != 3 || ((size_t)settings->size.rows == frame.rows &&
                                 (size_t)settings->size.columns == frame.columns))
    return;
  const bool last = settings->axis == KM_AXIS_LAST;
  const size_t *length = array->shape.lengths;
  const size_t count = length[last ? 2 : 0], far_end = length[last ? 0 : 2];
  const bool may_be_colour = !last && !array->is_complex && settings->unit == KM_UNIT_PIXELS &&
                             is_colour(far_end) && count > 4 && length[1] > 4;
  const bool may_be_turned = (count == length[1] && count != far_end && count > 4) ||
                             far_end > 4 * km_max(count, length[1]);
  if (may_be_colour || may_be_turned)
    km_warn(collector->log,
            "%s: its shape (%s) is read as %zu patterns of %zux%zu. %sIf the %s axis "
            "counts the patterns, set patterns.axis: %s",
            frame.place.origin, shape_text(&array->shape).text, count, frame.rows, frame.columns,
            may_be_colour ? "If it is one colour picture, save it as (1, rows, columns, channels). "
                          : "",
            last ? "first" : "last", last ? "first" : "last");
}

static km_status skip_columns(km_frame *frame, const km_pattern_collector *collector,
                              km_error *err) {
  const km_pattern_settings *settings = collector->settings;
  const size_t skipped = (size_t)(settings->skip_columns + settings->skip_last_columns);
  if (!frame->flat || !skipped) return KM_OK;
  if (settings->axis == KM_AXIS_LAST)
    return km_refuse(err, frame->place,
                     "with patterns.axis: last the array's columns are its patterns, so "
                     "patterns.skip_columns and patterns.skip_last_columns do not apply");
  if (frame->columns > KM_MAX_PATTERN_PIXELS)
    return km_refuse(err, frame->place, "a row has %zu values, over the limit of %d",
                     frame->columns, KM_MAX_PATTERN_PIXELS);
  if (skipped >= frame->columns)
    return km_refuse(
        err, frame->place,
        "patterns.skip_columns and patterns.skip_last_columns leave none of its %zu columns",
        frame->columns);
  frame->columns -= skipped;
  km_note(collector->log, "%s: passed over %zu column%s, as the study asks", frame->place.origin,
          skipped, km_plural(skipped));
  return KM_OK;
}

/* The matrix is read along its slowest axis, so that only one row or column need be held at a
 * time. */
static km_status expect_matrix(const km_array_layout *array, km_place place,
                               km_pattern_collector *collector, km_array_axes *axes,
                               km_error *err) {
  const size_t n = array->shape.lengths[0];
  if (array->shape.axes != 2 || array->shape.lengths[1] != n || n == 0)
    return km_refuse(err, place,
                     "the array's shape is (%s), but weights must be N x N. An edge list "
                     "must be text, or a .npy of two or three columns",
                     shape_text(&array->shape).text);
  if (n > KM_MAX_PATTERN_PIXELS)
    return km_refuse(err, place, "a row has %zu values, over the limit of %d", n,
                     KM_MAX_PATTERN_PIXELS);
  const bool by_column = array->fortran_order;
  *axes = (km_array_axes){by_column, NO_AXIS, !by_column, NO_AXIS};
  const km_frame frame = {
      place, 1, n, .flat = true, .is_complex = array->is_complex, .is_column = by_column};
  return km_pattern_collector_expect(collector, frame, n, err);
}

km_status km_array_expect(const km_array_layout *array, km_place place,
                          km_pattern_collector *collector, km_array_axes *axes, km_error *err) {
  if (collector->matrix) return expect_matrix(array, place, collector, axes, err);
  const km_pattern_settings *settings = collector->settings;
  if (!find_axes(&array->shape, settings->axis == KM_AXIS_LAST, axes))
    return km_refuse(
        err, place, "the array's shape is (%s), not (P, N) or (P, rows, columns). %s",
        shape_text(&array->shape).text,
        array->shape.axes < 2
            ? "It may be a list of labels; save a single pattern as (1, N)"
            : "Colour takes one more axis, of 3 or 4 channels; patterns.axis says where P is");
  km_frame frame = {place, length_of(array, axes->row), length_of(array, axes->column),
                    .flat = axes->row == NO_AXIS, .is_complex = array->is_complex};
  if (is_colour(length_of(array, axes->channel))) {
    if (array->is_complex || settings->unit == KM_UNIT_RADIANS)
      return km_refuse(err, place, "the array's shape is (%s), but phases have no colour channels",
                       shape_text(&array->shape).text);
    if (array->type.kind == KM_UNSIGNED && array->type.size <= 2)
      frame.full_scale = array->type.size == 1 ? UINT8_MAX : UINT16_MAX;
  }
  km_status status = skip_columns(&frame, collector, err);
  if (status == KM_OK)
    status = km_pattern_collector_expect(collector, frame, length_of(array, axes->pattern), err);
  if (status == KM_OK) question_axes(array, frame, collector);
  return status;
}

/* ---- The values */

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
  const union {
    uint32_t bits;
    float value;
  } narrow = {(uint32_t)bits};
  double wide;
  memcpy(&wide, &bits, sizeof wide);
  return type.size == 4 ? narrow.value : wide;
}

static size_t value_size(const km_array_layout *array) {
  return array->type.size * (array->is_complex ? 2 : 1);
}

/* Returns the stride of an axis in bytes, or 0 for NO_AXIS. */
static size_t step_of(const km_array_layout *array, size_t axis) {
  size_t step = value_size(array);
  for (size_t i = 0; i < array->shape.axes; i++)
    if (array->fortran_order ? i < axis : i > axis) step *= array->shape.lengths[i];
  return axis == NO_AXIS ? 0 : step;
}

/* Decodes `count` values that are `step` bytes apart, and returns the end of what it wrote. */
static double *decode(const km_array_layout *array, const unsigned char *bytes, size_t step,
                      size_t count, double *out) {
  const km_number_type type = array->type;
  /* Unsigned bytes are the usual case, and this loop is far faster. */
  if (type.kind == KM_UNSIGNED && value_size(array) == 1) {
    for (size_t i = 0; i < count; i++) out[i] = bytes[i * step];
    return out + count;
  }
  for (size_t i = 0; i < count; i++) {
    *out++ = number_at(bytes + i * step, type);
    if (array->is_complex) *out++ = number_at(bytes + i * step + type.size, type);
  }
  return out;
}

km_status km_array_add(const km_array_layout *block, km_array_axes axes, const void *bytes,
                       km_pattern_collector *collector, km_error *err) {
  const size_t rows = collector->frame.rows, columns = collector->frame.columns;
  const size_t channels = length_of(block, axes.channel);
  const km_array_axes step = {step_of(block, axes.pattern), step_of(block, axes.row),
                              step_of(block, axes.column), step_of(block, axes.channel)};
  const unsigned char *start =
      (const unsigned char *)bytes + (size_t)collector->settings->skip_columns * step.column;
  double *planes =
      channels > 1 ? km_allocate(channels * rows * columns, sizeof *planes, err) : NULL;
  km_status status = channels > 1 && !planes ? KM_ERR_MEMORY : KM_OK;
  for (size_t k = 0; k < length_of(block, axes.pattern) && status == KM_OK; k++) {
    double *room = km_pattern_collector_room(collector, err), *out = planes ? planes : room;
    if (!room) {
      status = KM_ERR_MEMORY;
      break;
    }
    for (size_t channel = 0; channel < channels; channel++)
      for (size_t row = 0; row < rows; row++)
        out = decode(block, start + k * step.pattern + channel * step.channel + row * step.row,
                     step.column, columns, out);
    if (planes) status = km_colour_flatten(planes, channels, room, collector, err);
    if (status == KM_OK) status = km_pattern_collector_add(collector, err);
  }
  free(planes);
  return status;
}

km_status km_array_read_whole(const km_array_layout *array, size_t count, km_stream *stream,
                              double **numbers, km_error *err) {
  unsigned char piece[4096];
  const size_t size = value_size(array), most = sizeof piece / size;
  km_status status = km_stream_expect(stream, km_times(count, size), err);
  if (status != KM_OK) return status;
  double *out = *numbers = km_allocate(count, (1 + (size_t)array->is_complex) * sizeof *out, err);
  if (!out) return KM_ERR_MEMORY;
  for (size_t done = 0; done < count && status == KM_OK; done += most) {
    status = km_stream_read(stream, piece, km_min(most, count - done) * size, err);
    if (status == KM_OK) out = decode(array, piece, size, km_min(most, count - done), out);
  }
  return status;
}

km_status km_array_read(const km_array_layout *array, km_stream *stream,
                        km_pattern_collector *collector, km_error *err) {
  km_array_axes axes;
  km_status status = km_array_expect(array, stream->place, collector, &axes, err);
  if (status != KM_OK) return status;
  const size_t count = array->shape.lengths[axes.pattern];
  const size_t pattern_size = km_times(km_array_pattern_values(array, axes), value_size(array));
  status = km_stream_expect(stream, km_times(count, pattern_size), err);
  if (status != KM_OK) return status;

  /* Unless the axis of patterns is the slowest, every pattern is spread over the whole file. */
  const size_t at_once = (axes.pattern == 0) == array->fortran_order ? count : 1;
  km_array_layout slice = *array;
  slice.shape.lengths[axes.pattern] = at_once;
  unsigned char *block = km_allocate(at_once, pattern_size, err);
  if (!block) return KM_ERR_MEMORY;
  for (size_t k = 0; k < count && status == KM_OK; k += at_once) {
    status = km_stream_read(stream, block, at_once * pattern_size, err);
    if (status == KM_OK) status = km_array_add(&slice, axes, block, collector, err);
  }
  free(block);
  if (status == KM_OK && km_stream_peek(stream) != EOF)
    return km_refuse(err, stream->place, "more data follows the %zu %s that its header declares",
                     count, collector->matrix ? "rows" : "patterns");
  return status;
}
