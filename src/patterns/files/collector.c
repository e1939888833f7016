#include "patterns/files/collector.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "patterns/files/limits.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Values are limited to this magnitude, so that the difference of any two is finite. */
static const double largest_value = 1e300;

static size_t area_of(km_shape shape) {
  return km_times((size_t)shape.rows, (size_t)shape.columns);
}

km_status km_pattern_collector_check_limits(const km_pattern_collector *c, km_frame frame,
                                            size_t count, km_error *err) {
  const size_t n = km_max(km_times(frame.rows, frame.columns), area_of(c->settings->size));
  if (n > KM_MAX_PATTERN_PIXELS)
    return km_refuse(err, frame.place, "a pattern has %zu pixels, over the limit of %d", n,
                     KM_MAX_PATTERN_PIXELS);
  if (km_plus((size_t)c->pixels.extent.available, count) > KM_MAX_PATTERNS)
    return km_refuse(err, frame.place, "there are more patterns than the limit of %d",
                     KM_MAX_PATTERNS);
  if (c->values_read + count * n > KM_MAX_FILE_PIXELS)
    return km_refuse(err, frame.place, "the patterns have more pixels in all than the limit of %d",
                     KM_MAX_FILE_PIXELS);
  return KM_OK;
}

static km_status check_phases(const km_pattern_settings *settings, km_frame frame, km_error *err) {
  const km_shape size = settings->size;
  if (frame.full_scale > 0)
    return km_refuse(err, frame.place,
                     "patterns.unit: radians is for arrays and text, and an image holds greys");
  if (!isnan(settings->black) || !isnan(settings->white))
    return km_refuse(err, frame.place,
                     "patterns.black and patterns.white are for pixels, and it holds phases, which "
                     "are stored as they are. Leave them out");
  if (!frame.flat && size.rows &&
      ((size_t)size.rows != frame.rows || (size_t)size.columns != frame.columns))
    return km_refuse(
        err, frame.place,
        "it holds phases of %zux%zu, which cannot be resampled. Leave patterns.size out",
        frame.rows, frame.columns);
  return KM_OK;
}

static km_status check_settings(const km_pattern_collector *c, km_frame frame, km_error *err) {
  if (!frame.flat && !c->is_one_picture &&
      (c->settings->skip_columns || c->settings->skip_last_columns))
    return km_refuse(err, frame.place,
                     "patterns.%s is for text and arrays of flat rows, and this holds pictures",
                     c->settings->skip_columns ? "skip_columns" : "skip_last_columns");
  return c->pixels.are_phases ? check_phases(c->settings, frame, err) : KM_OK;
}

static km_status refuse_size(const km_pattern_collector *c, km_error *err) {
  const km_shape size = c->settings->size;
  return km_refuse(err, c->frame.place,
                   "a row has %zu values, but patterns.size %" PRId64 "x%" PRId64
                   " has %zu pixels. Flat rows are only given a shape, and cannot be resampled; "
                   "one picture must have exactly that size",
                   c->frame.columns, size.rows, size.columns, area_of(size));
}

/* Returns the frame of the whole pattern that is being read. The reader's own frame may be only one
 * row of it. */
static km_frame pattern_frame(const km_pattern_collector *c) {
  km_frame frame = c->frame;
  if (c->is_one_picture) frame.rows = (size_t)c->settings->size.rows;
  frame.flat &= !c->is_one_picture;
  return frame;
}

static km_status take_first_frame(km_pattern_collector *c, km_frame frame, km_error *err) {
  c->pixels.are_phases = frame.is_complex || c->settings->unit == KM_UNIT_RADIANS;
  const km_status status = check_settings(c, frame, err);
  if (status != KM_OK) return status;
  km_shape shape = c->settings->size;
  if (frame.flat && shape.rows && area_of(shape) != frame.columns) return refuse_size(c, err);
  if (!frame.flat && !shape.rows) shape = (km_shape){(int64_t)frame.rows, (int64_t)frame.columns};
  const size_t n = frame.flat ? frame.columns : area_of(shape);
  /* Phases and pixels with equal values must get different digests. */
  const uint64_t start = c->pixels.are_phases ? ~KM_HASH_START : KM_HASH_START;
  c->pixels.extent = (km_pattern_extent){(int64_t)n, 0, shape, start};
  c->range = c->moduli = (km_value_range){INFINITY, -INFINITY};
  c->first_frame = frame;
  c->first_name = km_place_text(frame.place);
  return KM_OK;
}

static km_status compare_with_first_frame(km_pattern_collector *c, km_frame frame, km_error *err) {
  const km_frame *first = &c->first_frame;
  const bool other_size = frame.rows != first->rows || frame.columns != first->columns;
  const bool other_depth = frame.full_scale != first->full_scale;
  if (other_size && !c->settings->size.rows)
    return km_refuse(err, frame.place,
                     "this image is %zux%zu, but %s is %zux%zu. Set patterns.size to resample "
                     "them all to one size",
                     frame.rows, frame.columns, c->first_name.text, first->rows, first->columns);
  if (other_depth && !(isnan(c->settings->black) && isnan(c->settings->white)))
    return km_refuse(err, frame.place,
                     "white is %g in this image and %g in %s, so patterns.black and "
                     "patterns.white cannot suit both",
                     frame.full_scale, first->full_scale, c->first_name.text);
  c->images.of_other_size += other_size;
  c->images.of_other_depth += other_depth;
  return KM_OK;
}

km_status km_pattern_collector_expect(km_pattern_collector *c, km_frame frame, size_t count,
                                      km_error *err) {
  c->frame = frame;
  if (c->matrix) return KM_OK;
  if (count == 0 || frame.rows == 0 || frame.columns == 0)
    return km_refuse(err, frame.place, "it is empty: it has %zu patterns of %zux%zu pixels", count,
                     frame.rows, frame.columns);
  if (frame.flat && frame.columns == 1)
    return km_refuse(err, frame.place,
                     "there is only one column of values. Write each pattern as a row, with its "
                     "values apart");
  const km_shape size = c->settings->size;
  c->is_one_picture = frame.flat && size.rows > 1 && (size_t)size.columns == frame.columns &&
                      c->settings->axis == KM_AXIS_FIRST;
  frame = pattern_frame(c);
  const km_status status =
      km_pattern_collector_check_limits(c, frame, c->is_one_picture ? 1 : count, err);
  if (status != KM_OK) return status;
  return c->pixels.extent.available ? compare_with_first_frame(c, frame, err)
                                    : take_first_frame(c, frame, err);
}

double *km_pattern_collector_room(km_pattern_collector *c, km_error *err) {
  const size_t n = c->frame.rows * c->frame.columns * (c->frame.is_complex || c->matrix ? 2 : 1);
  const size_t start = c->rows_gathered * n;
  if (km_reserve(&c->raw, &c->raw_capacity, start + n, sizeof *c->raw, err) != KM_OK) return NULL;
  return c->raw + start;
}

/* Rescales a value to the bit depth of the first image, in whose units the range of all the images
 * is reported. */
static double in_first_units(const km_pattern_collector *c, double value) {
  const double own = c->frame.full_scale, first = c->first_frame.full_scale;
  return own == first ? value : value / own * first;
}

/* Replaces each complex number by its angle. */
static km_status take_angles(km_pattern_collector *c, size_t n, km_error *err) {
  for (size_t i = 0; i < n; i++) {
    const double real = c->raw[2 * i], imaginary = c->raw[2 * i + 1];
    const double modulus = hypot(real, imaginary);
    if (modulus == 0)
      return km_refuse(err, c->frame.place,
                       "spin %zu of pattern %" PRId64
                       " (counting from 0) is zero, which has no phase",
                       i, c->pixels.extent.available);
    c->moduli = (km_value_range){fmin(c->moduli.lowest, modulus), fmax(c->moduli.highest, modulus)};
    /* Adding 0 turns -0 into 0, so that -1 is always at pi. What is not finite is refused later. */
    c->raw[i] = isfinite(modulus) ? atan2(imaginary + 0.0, real) : modulus;
  }
  return KM_OK;
}

static void screen(const km_pattern_collector *c, km_shape shape) {
  if (!c->screening || c->frame.is_complex) return;
  c->screening->is_flat = pattern_frame(c).flat;
  c->screening->is_image = c->frame.full_scale > 0;
  km_screening_add(c->screening, c->raw, shape, in_first_units(c, 1));
}

static km_status widen_range(km_pattern_collector *c, size_t n, km_error *err) {
  km_value_range range = {INFINITY, -INFINITY};
  for (size_t i = 0; i < n; i++) {
    const double x = c->raw[i];
    if (!(fabs(x) <= largest_value))
      return km_refuse(err, c->frame.place,
                       "pixel %zu of pattern %" PRId64 " (counting from 0) is %s", i,
                       c->pixels.extent.available,
                       isnan(x) ? "NaN, so values are missing" : "infinite, or nearly so");
    range.lowest = x < range.lowest ? x : range.lowest;
    range.highest = x > range.highest ? x : range.highest;
  }
  c->range.lowest = fmin(c->range.lowest, in_first_units(c, range.lowest));
  c->range.highest = fmax(c->range.highest, in_first_units(c, range.highest));
  return KM_OK;
}

static km_scale scale_of_frame(km_pattern_collector *c) {
  if (!c->scale_is_known) c->scale = km_scale_choose(c->settings, c->frame.full_scale, c->range);
  c->scale_is_known = true;
  const bool other_depth = c->frame.full_scale != c->first_frame.full_scale;
  return other_depth ? (km_scale){0, c->frame.full_scale} : c->scale;
}

/* Hashes 64 bits at a time, because km_hash would take most of the reading's time. Result files
 * store the digest, so the formula must not change. */
static uint64_t digest(uint64_t hash, const double *pixels, size_t n) {
  for (size_t i = 0; i < n; i++) {
    uint64_t bits;
    memcpy(&bits, &pixels[i], sizeof bits);
    hash = (hash ^ bits) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 32;
  }
  return hash;
}

static km_status store(km_pattern_collector *c, const double *pixels, km_error *err) {
  km_pattern_extent *extent = &c->pixels.extent;
  const size_t n = (size_t)extent->n, place = km_choice_place(c->keep, (size_t)extent->available++);
  extent->digest = digest(extent->digest, pixels, n);
  km_shades_add(&c->pixels.shades, pixels, n);
  if (place == KM_NOT_CHOSEN) return KM_OK;
  const km_status status =
      km_reserve(&c->pixels.values, &c->kept_capacity, (place + 1) * n, sizeof *pixels, err);
  if (status == KM_OK) memcpy(c->pixels.values + place * n, pixels, n * sizeof *pixels);
  return status;
}

km_status km_pattern_collector_add(km_pattern_collector *c, km_error *err) {
  if (c->matrix) return c->matrix->add(c->matrix, &c->frame, c->raw, err);
  const km_frame frame = pattern_frame(c);
  if (c->is_one_picture && ++c->rows_gathered != frame.rows)
    return c->rows_gathered < frame.rows ? KM_OK : refuse_size(c, err);
  const km_shape from = {(int64_t)frame.rows, (int64_t)frame.columns};
  const km_shape to = frame.flat ? from : c->pixels.extent.shape;
  km_status status = km_pattern_collector_check_limits(c, frame, 1, err);
  if (status == KM_OK && c->frame.is_complex) status = take_angles(c, area_of(from), err);
  if (status == KM_OK) status = widen_range(c, area_of(from), err);
  if (status != KM_OK) return status;
  c->values_read += km_max(area_of(from), area_of(to));
  screen(c, from);
  if (!c->pixels.are_phases) km_scale_apply(scale_of_frame(c), c->raw, area_of(from));
  if (from.rows == to.rows && from.columns == to.columns) return store(c, c->raw, err);

  status = km_reserve(&c->resampled, &c->resampled_capacity, area_of(to), sizeof *c->raw, err);
  if (status != KM_OK) return status;
  km_resample(c->raw, from, c->resampled, to);
  return store(c, c->resampled, err);
}

km_status km_pattern_collector_finish(const km_pattern_collector *c, km_error *err) {
  return c->is_one_picture && !c->pixels.extent.available ? refuse_size(c, err) : KM_OK;
}

/* A drawing vanishes on a background of its own shade, so dark ones get white, light ones black. */
double km_pattern_collector_background(km_pattern_collector *c, double light, double cover,
                                       double white) {
  const bool is_dark = light <= cover * white / 2;
  c->images.on_white += is_dark;
  c->images.on_black += !is_dark;
  return is_dark ? white : 0;
}

void km_pattern_collector_clear(km_pattern_collector *c) {
  free(c->pixels.values);
  free(c->raw);
  free(c->resampled);
  *c = (km_pattern_collector){0};
}
