/* Reads patterns from a user's file or folder, and reports what was read. */
#include "patterns/files/format.h"
#include "patterns/pixels.h"

#include <inttypes.h>
#include <sys/stat.h>

static km_status read_path(km_pattern_collector *collector, km_error *err) {
  const char *path = collector->settings->path;
  struct stat about;
  if (stat(path, &about) == 0 && S_ISDIR(about.st_mode))
    return km_folder_read(path, collector, err);
  km_stream stream;
  km_status status = km_stream_open(&stream, path, err);
  if (status == KM_OK) status = km_format_read(km_format_of(&stream), &stream, collector, err);
  if (status == KM_OK) status = km_pattern_collector_finish(collector, err);
  return km_stream_close(&stream, status, err);
}

/* The scale may depend on every value, and there may be too many to hold. So it is guessed from
 * the first pattern, and the file is read again if the guess was wrong. */
static km_status read_to_scale(km_pattern_collector *c, km_error *err) {
  const km_pattern_settings *settings = c->settings;
  const km_choice keep = c->keep;
  km_status status = read_path(c, err);
  if (status != KM_OK || c->pixels.are_phases) return status;
  const km_scale scale = km_scale_choose(settings, c->first_frame.full_scale, c->range);
  status = km_scale_check(scale, settings, err);
  if (status != KM_OK || (scale.black == c->scale.black && scale.white == c->scale.white))
    return status;
  km_pattern_collector_clear(c);
  *c = (km_pattern_collector){
      .settings = settings, .keep = keep, .scale = scale, .scale_is_known = true};
  return read_path(c, err);
}

static km_phrase describe_shape(const km_pattern_collector *c) {
  const km_frame *first = &c->first_frame;
  const km_shape shape = c->pixels.extent.shape;
  km_phrase text = {0};
  if (first->flat)
    km_phrase_add(&text, "%zu values", first->columns);
  else if (c->images.of_other_size)
    km_phrase_add(&text, "several sizes");
  else
    km_phrase_add(&text, "%zux%zu %s", first->rows, first->columns,
                  c->pixels.are_phases ? "phases" : "pixels");
  if (c->settings->size.rows && !c->is_one_picture)
    km_phrase_add(&text, ", %s to %" PRId64 "x%" PRId64, first->flat ? "shaped" : "resampled",
                  shape.rows, shape.columns);
  return text;
}

static void report_phases(const km_pattern_collector *c, const km_log *log) {
  const char *path = c->settings->path;
  const bool is_complex = c->first_frame.is_complex;
  km_note(log, "%s: phases from %g to %g, %s", path, c->range.lowest, c->range.highest,
          is_complex ? "the angles of its complex numbers" : "in radians");
  if (is_complex && (c->moduli.lowest < 0.9 || c->moduli.highest > 1.1))
    km_warn(log,
            "%s: the moduli run from %g to %g, but a spin's modulus is 1; only the angles "
            "are kept",
            path, c->moduli.lowest, c->moduli.highest);
}

static void report(const km_pattern_collector *c, const km_log *log) {
  const char *path = c->settings->path;
  const size_t count = (size_t)c->pixels.extent.available;
  km_note(log, "%s: read %zu pattern%s of %s", path, count, km_plural(count),
          describe_shape(c).text);
  if (c->pixels.are_phases)
    report_phases(c, log);
  else
    km_scale_report(c->settings, c->first_frame.full_scale, c->range, log);
  if (c->images.of_other_depth)
    km_note(log, "%s: the images differ in depth, and each is taken over its own full range", path);
  if (c->images.in_colour)
    km_note(log, "%s: turned %zu colour image%s grey", path, c->images.in_colour,
            km_plural(c->images.in_colour));
  if (c->images.on_white || c->images.on_black)
    km_note(log, "%s: of the images with transparency, laid %zu on white and %zu on black", path,
            c->images.on_white, c->images.on_black);
}

km_status km_pattern_file_read(const km_pattern_settings *settings, km_choice keep,
                               const km_log *log, km_pixels *out, km_error *err) {
  *out = (km_pixels){0};
  km_screening screening = {0};
  km_pattern_collector collector = {
      .settings = settings, .log = log, .keep = keep, .screening = log ? &screening : NULL};
  const km_status status = read_to_scale(&collector, err);
  if (status == KM_OK) {
    report(&collector, log);
    km_screening_report(&screening, settings, log);
    *out = collector.pixels;
    collector.pixels.values = NULL;
  }
  km_pattern_collector_clear(&collector);
  return status;
}

km_status km_pattern_file_names(const km_pattern_settings *settings, km_names *names,
                                km_error *err) {
  km_pattern_collector collector = {
      .settings = settings, .keep = km_choice_of_first(0), .names = names};
  const km_status status = read_path(&collector, err);
  /* The header of a single picture names its columns, and not its pixels. */
  if (collector.is_one_picture) km_names_clear(names);
  km_pattern_collector_clear(&collector);
  return status;
}
