/* Reads what scipy.sparse.save_npz writes: a zip archive of the arrays of one sparse format. */
#include "base/allocation.h"
#include "patterns/files/format.h"
#include "patterns/files/sparse/sparse.h"
#include "patterns/files/zip.h"

#include <stdlib.h>
#include <string.h>

enum { SHAPE, DATA, INDICES, INDPTR, ROW, COL, OFFSETS, LISTS };

typedef struct {
  km_number_list lists[LISTS];
  char format[4];
} archive;

static km_status read_list(km_stream *stream, km_number_list *list, km_error *err) {
  km_array_layout array;
  km_status status = km_npy_read_header(stream, &array, err);
  if (status != KM_OK) return status;
  if (array.fortran_order && array.shape.axes > 1)
    return km_refuse(err, stream->place, "its blocks are in Fortran order; save its .tocsr()");
  *list = (km_number_list){.count = 1, .is_complex = array.is_complex, .shape = array.shape};
  for (size_t axis = 0; axis < array.shape.axes; axis++)
    list->count = km_times(list->count, array.shape.lengths[axis]);
  return km_array_read_whole(&array, list->count, stream, &list->numbers, err);
}

/* Reads the format's name, such as "csr". It is the last three letters of the member, as bytes or
 * as UCS-4. */
static void read_format(km_stream *stream, char format[4]) {
  for (int byte; (byte = km_stream_take(stream)) != EOF;)
    if (byte != 0) memcpy(format, (char[]){format[1], format[2], (char)byte}, 3);
}

/* Reads a member if it is one of the known arrays, and has not been read yet. */
static km_status read_member(km_zip *zip, const km_zip_member *member, archive *a, km_error *err) {
  static const char *const names[LISTS] = {"shape.npy", "data.npy", "indices.npy", "indptr.npy",
                                           "row.npy",   "col.npy",  "offsets.npy"};
  size_t k = 0;
  while (k < LISTS && strcmp(member->name, names[k]) != 0) k++;
  if (k < LISTS ? a->lists[k].numbers != NULL : strcmp(member->name, "format.npy") != 0)
    return KM_OK;
  km_stream stream;
  km_status status = km_zip_unpack(zip, member, &stream, err);
  if (status != KM_OK) return status;
  if (k < LISTS)
    status = read_list(&stream, &a->lists[k], err);
  else
    read_format(&stream, a->format);
  return km_stream_close(&stream, status, err);
}

static km_status add_coordinates(const archive *a, km_matrix_sink *sink, km_place place,
                                 km_error *err) {
  const km_number_list *rows = &a->lists[ROW], *columns = &a->lists[COL], *data = &a->lists[DATA];
  if (rows->count != data->count || columns->count != data->count)
    return km_refuse(err, place, "its lists row, col and data differ in length");
  km_status status = KM_OK;
  for (size_t k = 0; k < data->count && status == KM_OK; k++)
    status = km_sparse_add(sink, creal(km_number_at(rows, k)), creal(km_number_at(columns, k)), 0,
                           km_number_at(data, k), place, err);
  return status;
}

/* Adds a matrix in the DIA format. Column j of `data` belongs to column j of the matrix, and what
 * falls outside the matrix is padding. */
static km_status add_diagonals(const archive *a, km_matrix_sink *sink, km_place place,
                               km_error *err) {
  const km_number_list *offsets = &a->lists[OFFSETS], *data = &a->lists[DATA];
  if (data->shape.axes != 2 || data->shape.lengths[0] != offsets->count)
    return km_refuse(err, place, "its lists offsets and data do not agree");
  km_status status = KM_OK;
  for (size_t k = 0; k < data->count && status == KM_OK; k++) {
    const size_t column = k % data->shape.lengths[1];
    const double row = (double)column - creal(km_number_at(offsets, k / data->shape.lengths[1]));
    if (column < sink->n && row >= 0 && row < (double)sink->n)
      status = km_sparse_add(sink, row, (double)column, 0, km_number_at(data, k), place, err);
  }
  return status;
}

static km_status add_entries(const archive *a, km_matrix_sink *sink, km_place place,
                             km_error *err) {
  const km_number_list *shape = &a->lists[SHAPE];
  if (shape->count != 2 || !km_is_among(a->format, "csr csc bsr coo dia"))
    return km_refuse(err, place,
                     "it lacks the shape or the format of a sparse matrix; save it with "
                     "scipy.sparse.save_npz");
  const km_status status = km_sparse_expect(sink, creal(km_number_at(shape, 0)),
                                            creal(km_number_at(shape, 1)), place, err);
  if (status != KM_OK) return status;
  if (km_is_among(a->format, "coo")) return add_coordinates(a, sink, place, err);
  if (km_is_among(a->format, "dia")) return add_diagonals(a, sink, place, err);
  return km_sparse_add_compressed(sink, &a->lists[INDPTR], &a->lists[INDICES], &a->lists[DATA],
                                  km_is_among(a->format, "csc"), place, err);
}

km_status km_scipy_read(const km_stream *stream, km_matrix_sink *sink, km_error *err) {
  archive a = {0};
  km_zip zip;
  km_status status = km_zip_open(&zip, stream, err);
  for (size_t i = 0; status == KM_OK && i < zip.count; i++) {
    km_zip_member member;
    status = km_zip_next(&zip, &member, err);
    if (status == KM_OK) status = read_member(&zip, &member, &a, err);
  }
  km_zip_close(&zip);
  if (status == KM_OK) status = add_entries(&a, sink, stream->place, err);
  for (size_t k = 0; k < LISTS; k++) free(a.lists[k].numbers);
  return status;
}
