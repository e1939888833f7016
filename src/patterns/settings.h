/** What describes a set of patterns. */
#ifndef KM_PATTERNS_SETTINGS_H
#define KM_PATTERNS_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  int64_t rows, columns; /**< Both 0 when there is no picture. */
} km_shape;

enum {
  KM_SOURCE_RANDOM,
  KM_SOURCE_ALPHABET,
  KM_SOURCE_FILE,
  KM_SOURCE_SURROGATE,
  KM_SOURCE_OWN /**< A user's function. It has no name among the choices. */
};
/** Bit s is set for each source s whose patterns are drawn from the seed. */
enum { KM_DRAWN_SOURCES = 1 << KM_SOURCE_RANDOM | 1 << KM_SOURCE_SURROGATE };
enum { KM_READ_SOURCES = 1 << KM_SOURCE_ALPHABET | 1 << KM_SOURCE_FILE };
enum { KM_FEWEST_SURROGATE_PATTERNS = 3 };
enum { KM_HALF_CIRCLE, KM_FULL_CIRCLE };
enum { KM_UNIT_PIXELS, KM_UNIT_RADIANS };
enum { KM_AXIS_FIRST, KM_AXIS_LAST };
enum { KM_CHOOSE_FIRST, KM_CHOOSE_RANDOM };

/** Strings are borrowed, never NULL, and empty when not given. */
typedef struct {
  int source;
  int64_t n, count; /**< N and P. */
  int64_t levels;   /**< 0 is continuous. */
  int mapping;
  km_shape size;
  double blur;
  const char *letters, *font; /**< An empty font is DejaVu Sans Bold. */
  const char *path, *dataset;
  double black, white; /**< NaN when not given. */
  int64_t skip_columns, skip_last_columns;
  int unit, axis, choose;
} km_pattern_settings;

/** What a font or a file holds, whatever `count`, `choose`, `levels`, `mapping` and `blur` say. */
typedef struct {
  int64_t n, available;
  km_shape shape;
  uint64_t digest; /**< Of the pixels or phases. */
} km_pattern_extent;

/** Where given weights are, or a graph. Strings are as in km_pattern_settings. */
typedef struct {
  const char *path, *dataset;
  int64_t n; /**< Of the patterns. An edge list has no size of its own. */
  bool is_graph;
} km_weight_file;

/** What such a file holds. */
typedef struct {
  int64_t n;
  bool is_complex; /**< Some imaginary part is not zero. */
  uint64_t digest; /**< Of the values, whatever their format. Sparse ones have another. */
  int64_t entries; /**< Of a graph or a sparse matrix, with all of the diagonal. Otherwise 0. */
} km_weight_extent;

static inline bool km_source_is_drawn(int source) { return KM_DRAWN_SOURCES >> source & 1; }

/** Whether a font or a file decides N, and how many patterns there are. */
static inline bool km_source_is_read(int source) { return KM_READ_SOURCES >> source & 1; }

/** How many of the P patterns exist. The surrogate has only its target. */
static inline size_t km_kept_patterns(const km_pattern_settings *settings) {
  return settings->source == KM_SOURCE_SURROGATE ? 1 : (size_t)settings->count;
}

/** Names of the choices above; NULL past the last. */
const char *km_source_name(size_t index);
const char *km_mapping_name(size_t index);
const char *km_unit_name(size_t index);
const char *km_pattern_axis_name(size_t index);
const char *km_choose_name(size_t index);

#endif
