/** Arrays of binary numbers, with a pattern for each index of the first or the last axis. */
#ifndef KM_PATTERNS_FILES_ARRAY_H
#define KM_PATTERNS_FILES_ARRAY_H

#include "patterns/files/collector.h"
#include "patterns/files/stream.h"

enum { KM_MAX_AXES = 32 };

typedef struct {
  size_t axes, lengths[KM_MAX_AXES];
} km_array_shape;

/** Integers of 1, 2, 4 or 8 bytes, or IEEE numbers of 2, 4 or 8. */
typedef struct {
  size_t size;
  enum { KM_UNSIGNED, KM_SIGNED, KM_FLOATING } kind;
  bool big_endian;
} km_number_type;

typedef struct {
  km_array_shape shape;
  km_number_type type;
  bool is_complex; /**< A value is two numbers of `type`: the real part, then the imaginary. */
  bool fortran_order;
} km_array_layout;

/** Which axis is which. One that the array lacks is KM_MAX_AXES. */
typedef struct {
  size_t pattern, row, column, channel;
} km_array_axes;

/** Announces P x N or P x rows x columns values, the latter with or without an axis for 1, 3 or 4
 *  channels; P comes last if the settings say so. Any other shape is refused. For a
 *  collector of weights, the shape must be N x N. */
km_status km_array_expect(const km_array_layout *array, km_place place,
                          km_pattern_collector *collector, km_array_axes *axes, km_error *err);

/** The values that an announced array has for each pattern, skipped columns included. */
size_t km_array_pattern_values(const km_array_layout *array, km_array_axes axes);

/** Gives the collector every pattern of `block`, whose values are in memory at `bytes`. It is the
 *  announced array, or a slice of it along the axis of patterns. */
km_status km_array_add(const km_array_layout *block, km_array_axes axes, const void *bytes,
                       km_pattern_collector *collector, km_error *err);

/** Announces and reads an array that fills the rest of the stream. */
km_status km_array_read(const km_array_layout *array, km_stream *stream,
                        km_pattern_collector *collector, km_error *err);

/** Reads `count` values into new memory, which the caller frees also after a failure. */
km_status km_array_read_whole(const km_array_layout *array, size_t count, km_stream *stream,
                              double **numbers, km_error *err);

/** All of a .npy file that comes before its values. */
km_status km_npy_read_header(km_stream *stream, km_array_layout *array, km_error *err);

uint64_t km_unsigned_at(const unsigned char *bytes, size_t size, bool big_endian);

#endif
