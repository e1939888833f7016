/** The collector receives patterns from the reader of any format, one at a time. It checks, scales,
 *  resamples and hashes them all, and keeps only the chosen ones. A reader calls
 *  km_pattern_collector_expect, and then km_pattern_collector_room and km_pattern_collector_add for
 *  each pattern. */
#ifndef KM_PATTERNS_FILES_COLLECTOR_H
#define KM_PATTERNS_FILES_COLLECTOR_H

#include "graph/links.h"
#include "patterns/files/scale.h"
#include "patterns/names.h"
#include "patterns/pixels.h"

/** Describes the shape and the values of one pattern as its file stores it. */
typedef struct {
  km_place place;
  size_t rows, columns;
  bool flat; /**< True for a list of values that is not known to be a picture. */
  /** The value of white if the format fixes it, such as 255, and otherwise 0. */
  double full_scale;
  bool is_complex; /**< A value is two numbers: the real part, then the imaginary. */
  bool is_column;  /**< True if the values are a column of a matrix of weights, and not a row. */
} km_frame;

/** Receives a square matrix, unscaled, when the file holds weights or a graph and not patterns.
 *  `add` is called with each row or column of a dense matrix. Its `values` have room for complex
 *  numbers, and it may overwrite them. */
typedef struct km_matrix_sink {
  km_status (*add)(struct km_matrix_sink *sink, const km_frame *frame, double *values,
                   km_error *err);
  /** The oscillator of each row of the file, or NULL if the rows are in order. The sink's creator
   *  frees it. */
  size_t *row_order;
  size_t n;       /**< The patterns' N, which a sparse matrix or an edge list must fit. */
  bool is_sparse; /**< True if the reader fills `entries` and does not call `add`. */
  /** The sparse entries, which have values unless the file is read as a graph. */
  km_entries entries;
} km_matrix_sink;

/** The caller sets those members up to `names` that it needs, and zeroes the rest. */
typedef struct {
  const km_pattern_settings *settings;
  const km_log *log; /**< This receives the readers' notes and warnings. It may be NULL. */
  km_choice keep;
  km_scale scale;
  bool scale_is_known; /**< If false, `scale` is guessed from the first pattern. */
  /** Unless NULL, this gathers statistics of real patterns before they are scaled. */
  km_screening *screening;
  km_matrix_sink *matrix; /**< This is NULL unless the file holds weights or a graph. */
  km_names *names; /**< This receives the oscillators' names. It may be NULL only if `matrix` is. */

  km_pixels pixels;
  /** The frames' `place` is valid only while their file is being read. */
  km_frame frame, first_frame;
  km_phrase first_name;
  km_value_range range, moduli;
  size_t values_read;
  bool is_one_picture; /**< True if the file's rows together form one picture of `patterns.size`. */
  size_t rows_gathered;
  struct {
    size_t in_colour, on_white, on_black, of_other_size, of_other_depth;
  } images;
  double *raw, *resampled;
  size_t raw_capacity, resampled_capacity, kept_capacity;
} km_pattern_collector;

/** These return, for messages, the study's key that names the file, and the key that names the
 *  dataset in it. */
static inline const char *km_path_key(const km_pattern_collector *collector) {
  if (!collector->matrix) return "patterns.path";
  return collector->matrix->entries.has_values ? "learning.weights" : "graph.path";
}
static inline const char *km_dataset_key(const km_pattern_collector *collector) {
  if (!collector->matrix) return "patterns.dataset";
  return collector->matrix->entries.has_values ? "learning.weights_dataset" : "graph.dataset";
}

/** Refuses `count` more patterns of this shape if they would exceed a limit in limits.h. */
km_status km_pattern_collector_check_limits(const km_pattern_collector *collector, km_frame frame,
                                            size_t count, km_error *err);

/** Declares that `count` more patterns of this shape follow. Refuses them if they exceed a limit,
 *  or do not suit the settings or the earlier patterns. Allocates nothing. */
km_status km_pattern_collector_expect(km_pattern_collector *collector, km_frame frame, size_t count,
                                      km_error *err);

/** Returns the buffer into which the reader writes the next pattern, row by row, or NULL if memory
 *  ran out. */
double *km_pattern_collector_room(km_pattern_collector *collector, km_error *err);

/** Processes the pattern that the reader has written to km_pattern_collector_room's buffer. */
km_status km_pattern_collector_add(km_pattern_collector *collector, km_error *err);

/** Refuses a file whose rows were to form one picture, but which ended before the picture's last
 *  row. */
km_status km_pattern_collector_finish(const km_pattern_collector *collector, km_error *err);

/** Returns the background, 0 or `white`, against which a picture with transparency stands out, and
 *  counts the choice for the report. `cover` is the sum of the pixels' opacities, and `light` is
 *  the sum of opacity times grey. */
double km_pattern_collector_background(km_pattern_collector *collector, double light, double cover,
                                       double white);

/** Frees the collector's buffers, including `pixels.values`. */
void km_pattern_collector_clear(km_pattern_collector *collector);

/** Converts the collector's current picture to `grey`. `planes` holds its red, green and blue
 *  planes, and an alpha plane if `channels` is 4. */
km_status km_colour_flatten(const double *planes, size_t channels, double *grey,
                            km_pattern_collector *collector, km_error *err);

#endif
