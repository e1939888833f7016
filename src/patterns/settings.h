/** The settings that describe a set of patterns or a file of weights, and what inspection finds in
 *  them. */
#ifndef KM_PATTERNS_SETTINGS_H
#define KM_PATTERNS_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KM_DEFAULT_FONT "DejaVu Sans Bold"

typedef struct {
  int64_t rows, columns; /**< Both are 0 if the patterns are not pictures. */
} km_shape;

enum {
  KM_SOURCE_RANDOM,
  KM_SOURCE_ALPHABET,
  KM_SOURCE_FILE,
  KM_SOURCE_SURROGATE,
  /** The patterns come from a user's function. km_source_name has no name for this. */
  KM_SOURCE_OWN
};
/** Bit s is set for each source s whose patterns are drawn from the seed. */
enum { KM_DRAWN_SOURCES = 1 << KM_SOURCE_RANDOM | 1 << KM_SOURCE_SURROGATE };
enum { KM_READ_SOURCES = 1 << KM_SOURCE_ALPHABET | 1 << KM_SOURCE_FILE };
enum { KM_FEWEST_SURROGATE_PATTERNS = 3 };
enum { KM_HALF_CIRCLE, KM_FULL_CIRCLE };
enum { KM_UNIT_PIXELS, KM_UNIT_RADIANS };
enum { KM_AXIS_FIRST, KM_AXIS_LAST };
enum { KM_CHOOSE_FIRST, KM_CHOOSE_RANDOM };

/** The `patterns` keys of a study, which docs/keys.md describes. Strings are borrowed, never NULL,
 *  and empty when not given. */
typedef struct {
  int source;
  int64_t n, count; /**< These are N, the number of oscillators, and P, the number of patterns. */
  int64_t levels;   /**< The number of grey levels, or 0 for continuous greys. */
  int mapping;
  km_shape size;
  double blur;
  const char *letters, *font; /**< An empty font is DejaVu Sans Bold. */
  const char *path, *dataset;
  double black, white; /**< The file's values for the pixels 0 and 1, or NaN when not given. */
  int64_t skip_columns, skip_last_columns;
  int unit, axis, choose;
} km_pattern_settings;

/** Describes all the patterns in a font's letters or a file: `available` patterns of `n` values. It
 *  does not depend on the settings `count`, `choose`, `levels`, `mapping` and `blur`. */
typedef struct {
  int64_t n, available;
  km_shape shape;
  uint64_t digest; /**< A hash of all the pixels or phases. */
} km_pattern_extent;

/** Names a file of weights, or of a graph. Strings are borrowed, and empty when not given. */
typedef struct {
  const char *path, *dataset;
  int64_t n; /**< The patterns' N, which is needed because an edge list does not state its size. */
  bool is_graph;
} km_weight_file;

/** Describes the n x n matrix in a file of weights or of a graph. */
typedef struct {
  int64_t n;
  bool is_complex; /**< True if some imaginary part is not zero. */
  /** A hash of the values. It depends on whether they are dense or sparse, but not otherwise on the
   *  format. */
  uint64_t digest;
  /** The number of entries in a graph or a sparse matrix, counting the whole diagonal. It is 0 for
   *  dense weights. */
  int64_t entries;
} km_weight_extent;

static inline bool km_source_is_drawn(int source) { return KM_DRAWN_SOURCES >> source & 1; }

/** Returns whether the source is a font or a file, which decides N and the number of patterns
 *  available. */
static inline bool km_source_is_read(int source) { return KM_READ_SOURCES >> source & 1; }

/** Returns how many of the P patterns are actually made. The surrogate makes only its target
 *  pattern. */
static inline size_t km_kept_patterns(const km_pattern_settings *settings) {
  return settings->source == KM_SOURCE_SURROGATE ? 1 : (size_t)settings->count;
}

/** Each of these returns a study's word for a value of one of the enums above, or NULL past the
 *  last. */
const char *km_source_name(size_t index);
const char *km_mapping_name(size_t index);
const char *km_unit_name(size_t index);
const char *km_pattern_axis_name(size_t index);
const char *km_choose_name(size_t index);

#endif
