/** What describes a set of patterns. */
#ifndef KM_PATTERNS_SETTINGS_H
#define KM_PATTERNS_SETTINGS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  int64_t rows, columns; /**< Both 0 when there is no picture. */
} km_shape;

enum { KM_SOURCE_RANDOM, KM_SOURCE_ALPHABET, KM_SOURCE_FILE };
enum { KM_HALF_CIRCLE, KM_FULL_CIRCLE };
enum { KM_UNIT_PIXELS, KM_UNIT_RADIANS };
enum { KM_AXIS_FIRST, KM_AXIS_LAST };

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
  int unit, axis;
} km_pattern_settings;

/** What a font or a file holds, whatever `count`, `levels`, `mapping` and `blur` say. */
typedef struct {
  int64_t n, available;
  km_shape shape;
  uint64_t digest; /**< Of the pixels or phases. */
} km_pattern_extent;

/** Names of the choices above; NULL past the last. */
const char *km_source_name(size_t index);
const char *km_mapping_name(size_t index);
const char *km_unit_name(size_t index);
const char *km_pattern_axis_name(size_t index);

#endif
