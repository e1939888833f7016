/* NumPy's .npy: a signature, a version, and a header such as
 *     {'descr': '<f8', 'fortran_order': False, 'shape': (26, 484), } */
#include "base/allocation.h"
#include "patterns/files/array.h"
#include "patterns/files/format.h"
#include "patterns/files/sparse/sparse.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_HEADER = 10000 }; /* NumPy has this limit too. */

static const char *past_spaces(const char *text) { return text + strspn(text, " "); }

/* Returns where the key's value starts in the header, or an empty string if the key is absent. */
static const char *value_of(const char *header, const char *key) {
  const char *found = strstr(header, key);
  const char *colon = found ? strchr(found, ':') : NULL;
  return colon ? past_spaces(colon + 1) : "";
}

static bool parse_type(const char *text, km_array_layout *array) {
  km_number_type *type = &array->type;
  char order, code[4];
  if (sscanf(text, "%*1['\"]%c%3[a-z0-9]", &order, code) != 2 || !strchr("<>|", order) ||
      !km_is_among(code, "b1 u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 c8 c16"))
    return false;
  array->is_complex = code[0] == 'c';
  type->kind = strchr("fc", code[0]) ? KM_FLOATING : code[0] == 'i' ? KM_SIGNED : KM_UNSIGNED;
  type->size = strtoul(code + 1, NULL, 10) / (array->is_complex ? 2 : 1);
  type->big_endian = order == '>';
  return order != '|' || type->size == 1;
}

static bool parse_shape(const char *text, km_array_shape *shape) {
  if (*text != '(') return false;
  text = past_spaces(text + 1);
  while (km_is_digit(*text) && shape->axes < KM_MAX_AXES) {
    char *end;
    shape->lengths[shape->axes++] = strtoull(text, &end, 10);
    text = end + strspn(end, "L, "); /* Python 2 wrote 26L. */
  }
  return *text == ')';
}

static km_status parse_header(const char *header, km_place place, km_array_layout *array,
                              km_error *err) {
  const char *order = value_of(header, "fortran_order"), *type = value_of(header, "descr");
  array->fortran_order = strncmp(order, "True", 4) == 0;
  if (!*type || !(array->fortran_order || strncmp(order, "False", 5) == 0) ||
      !parse_shape(value_of(header, "shape"), &array->shape))
    return km_refuse(err, place, "its NumPy header is damaged: %s", km_excerpt(header).text);
  if (parse_type(type, array)) return KM_OK;
  const km_phrase name = km_phrase_of("%.*s", (int)strcspn(type, ","), type);
  return km_refuse(err, place,
                   "its dtype is %s, but values must be booleans, integers, or real or complex "
                   "numbers of at most double precision",
                   km_excerpt(name.text).text);
}

bool km_npy_test(const km_stream *stream) { return km_stream_shows(stream, 0, "\x93NUMPY", 6); }

km_status km_npy_read_header(km_stream *stream, km_array_layout *array, km_error *err) {
  *array = (km_array_layout){0};
  unsigned char start[8], length[4] = {0};
  km_status status = km_stream_read(stream, start, sizeof start, err);
  if (status != KM_OK) return status;
  const int version = start[6];
  if (version < 1 || version > 3)
    return km_refuse(err, stream->place, "its NumPy format is version %d, not 1 to 3", version);
  status = km_stream_read(stream, length, version == 1 ? 2 : 4, err);
  if (status != KM_OK) return status;
  const size_t size = km_unsigned_at(length, sizeof length, false);
  if (size > LONGEST_HEADER)
    return km_refuse(err, stream->place, "its NumPy header is over the limit of %d bytes",
                     LONGEST_HEADER);

  char header[LONGEST_HEADER + 1] = "";
  status = km_stream_read(stream, header, size, err);
  return status == KM_OK ? parse_header(header, stream->place, array, err) : status;
}

static bool is_edge_list(const km_array_shape *shape, const km_matrix_sink *sink) {
  const size_t columns = shape->lengths[1];
  return sink && shape->axes == 2 && (columns == 2 || columns == 3) && columns != sink->n &&
         (shape->lengths[0] != columns || !sink->entries.has_values);
}

static km_status read_edges(const km_array_layout *array, km_stream *stream,
                            km_pattern_collector *collector, km_error *err) {
  const size_t rows = array->shape.lengths[0], columns = array->shape.lengths[1];
  const size_t down = array->fortran_order ? 1 : columns, across = array->fortran_order ? rows : 1;
  km_number_list list = {.is_complex = array->is_complex};
  collector->matrix->is_sparse = true;
  km_status status =
      km_array_read_whole(array, km_times(rows, columns), stream, &list.numbers, err);
  for (size_t k = 0; k < rows && status == KM_OK; k++)
    status = km_edge_list_add(collector->matrix, creal(km_number_at(&list, k * down)),
                              creal(km_number_at(&list, k * down + across)),
                              columns == 3 ? km_number_at(&list, k * down + 2 * across) : 1,
                              stream->place, err);
  free(list.numbers);
  if (status != KM_OK) return status;
  return km_edge_list_finish(collector->matrix, stream->place, collector->log, err);
}

km_status km_npy_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  km_array_layout array;
  const km_status status = km_npy_read_header(stream, &array, err);
  if (status != KM_OK) return status;
  return is_edge_list(&array.shape, collector->matrix)
             ? read_edges(&array, stream, collector, err)
             : km_array_read(&array, stream, collector, err);
}
