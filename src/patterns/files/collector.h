/** Where every reader puts its patterns, one at a time. The collector checks, scales, resamples and
 *  digests them all, and holds only those that are to be kept. */
#ifndef KM_PATTERNS_FILES_COLLECTOR_H
#define KM_PATTERNS_FILES_COLLECTOR_H

#include "graph/links.h"
#include "patterns/files/scale.h"
#include "patterns/names.h"
#include "patterns/pixels.h"

/** A pattern as its file has it. */
typedef struct {
  km_place place;
  size_t rows, columns;
  bool flat;         /**< One row of values, which is not known to be a picture. */
  double full_scale; /**< White in an image format, and otherwise 0. */
  bool is_complex;   /**< A value is two numbers: the real part, then the imaginary. */
  bool is_column;    /**< Of a matrix whose file stores columns. */
} km_frame;

/** Takes the lines of a square matrix, exactly as they are, in place of patterns. `values` has room
 *  for complex numbers, and may be overwritten. */
typedef struct km_matrix_sink {
  km_status (*add)(struct km_matrix_sink *sink, const km_frame *frame, double *values,
                   km_error *err);
  size_t *row_order;  /**< Where each row belongs, or NULL for where it is. The owner frees it. */
  size_t n;           /**< Of the patterns. */
  bool is_sparse;     /**< The reader has given `entries`, and no lines. */
  km_entries entries; /**< They have values unless the file is to be a graph. */
} km_matrix_sink;

/** Starts zeroed but for the first group of members. */
typedef struct {
  const km_pattern_settings *settings;
  const km_log *log; /**< For what a reader passes over. */
  km_choice keep;
  km_scale scale;
  bool scale_is_known;     /**< If not, it is guessed from the first pattern. */
  km_screening *screening; /**< Sees every pattern before it is scaled. May be NULL. */
  km_matrix_sink *matrix;  /**< NULL unless the file holds weights. */
  km_names *names; /**< Gets the oscillators' names. NULL for none, but never for weights. */

  km_pixels pixels;
  km_frame frame, first_frame; /**< Their `place` is valid only during the reading. */
  km_phrase first_name;
  km_value_range range, moduli;
  size_t values_read;
  bool is_one_picture; /**< The flat rows are those of one picture, of `patterns.size`. */
  size_t rows_gathered;
  struct {
    size_t in_colour, on_white, on_black, of_other_size, of_other_depth;
  } images;
  double *raw, *resampled;
  size_t raw_capacity, resampled_capacity, kept_capacity;
} km_pattern_collector;

/** The keys of a study that name the file, and the array in it. */
static inline const char *km_path_key(const km_pattern_collector *collector) {
  if (!collector->matrix) return "patterns.path";
  return collector->matrix->entries.has_values ? "learning.weights" : "graph.path";
}
static inline const char *km_dataset_key(const km_pattern_collector *collector) {
  if (!collector->matrix) return "patterns.dataset";
  return collector->matrix->entries.has_values ? "learning.weights_dataset" : "graph.dataset";
}

/** Refuses `count` more patterns if they are past a limit. */
km_status km_pattern_collector_check_limits(const km_pattern_collector *collector, km_frame frame,
                                            size_t count, km_error *err);

/** Announces `count` more patterns, and refuses them if they are past a limit or do not go with the
 *  earlier ones. Allocates nothing. */
km_status km_pattern_collector_expect(km_pattern_collector *collector, km_frame frame, size_t count,
                                      km_error *err);

/** Where the reader writes each of those patterns, row by row. NULL if memory ran out. */
double *km_pattern_collector_room(km_pattern_collector *collector, km_error *err);

/** Takes the pattern that was written there. */
km_status km_pattern_collector_add(km_pattern_collector *collector, km_error *err);

/** Refuses a file that ended within a picture. */
km_status km_pattern_collector_finish(const km_pattern_collector *collector, km_error *err);

/** The shade, 0 or `white`, on which a picture with transparency stands out. `cover` is the sum of
 *  its opacities, and `light` that of its greys weighted by them. */
double km_pattern_collector_background(km_pattern_collector *collector, double light, double cover,
                                       double white);

/** Frees everything, `pixels.values` included. */
void km_pattern_collector_clear(km_pattern_collector *collector);

/** `planes` holds the announced picture's red, green, blue and, if there are 4, opacity. */
km_status km_colour_flatten(const double *planes, size_t channels, double *grey,
                            km_pattern_collector *collector, km_error *err);

#endif
