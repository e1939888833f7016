/** Reads multidimensional arrays of binary numbers, which have a pattern at each index of their
 *  first or their last axis. */
#ifndef KM_PATTERNS_FILES_ARRAY_H
#define KM_PATTERNS_FILES_ARRAY_H

#include "patterns/files/collector.h"
#include "patterns/files/stream.h"

enum { KM_MAX_AXES = 32 };

typedef struct {
  size_t axes, lengths[KM_MAX_AXES];
} km_array_shape;

/** The type of an array's numbers: an integer of 1, 2, 4 or 8 bytes, or an IEEE float of 2, 4 or
 *  8. */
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

/** Gives the index of the array's axis that has each role, or KM_MAX_AXES if no axis has it. */
typedef struct {
  size_t pattern, row, column, channel;
} km_array_axes;

/** Works out the roles of the axes, and passes the patterns' shape to km_pattern_collector_expect.
 *  The array must be P x N or P x rows x columns, the latter with or without an axis for 1, 3 or 4
 *  channels; P comes last if the settings say so. Weights must be N x N. Any other shape is
 *  refused. */
km_status km_array_expect(const km_array_layout *array, km_place place,
                          km_pattern_collector *collector, km_array_axes *axes, km_error *err);

/** Returns the number of values that the array has for each pattern, including skipped columns. */
size_t km_array_pattern_values(const km_array_layout *array, km_array_axes axes);

/** Gives the collector every pattern of `block`, whose values are in memory at `bytes`. The block
 *  is the array that was given to km_array_expect, or a slice of it along the axis of patterns. */
km_status km_array_add(const km_array_layout *block, km_array_axes axes, const void *bytes,
                       km_pattern_collector *collector, km_error *err);

/** Reads an array that fills the rest of the stream, and gives its patterns to the collector. */
km_status km_array_read(const km_array_layout *array, km_stream *stream,
                        km_pattern_collector *collector, km_error *err);

/** Decodes `count` values into a new array `*numbers`, with two doubles for each complex value. Set
 *  `*numbers` to NULL first, and free it even after a failure. */
km_status km_array_read_whole(const km_array_layout *array, size_t count, km_stream *stream,
                              double **numbers, km_error *err);

/** Reads the header of a .npy file, and leaves the stream at the first value. */
km_status km_npy_read_header(km_stream *stream, km_array_layout *array, km_error *err);

uint64_t km_unsigned_at(const unsigned char *bytes, size_t size, bool big_endian);

#endif
