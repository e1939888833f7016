/** The readers of sparse matrices and edge lists, which give their entries to a km_matrix_sink. */
#ifndef KM_PATTERNS_FILES_SPARSE_SPARSE_H
#define KM_PATTERNS_FILES_SPARSE_SPARSE_H

#include "patterns/files/array.h"

/** No part of a weight may exceed this, as a J whose norm reaches it is refused anyway. */
#define KM_LARGEST_WEIGHT 1e12

/** Refuses the real or imaginary `part` of a weight if it is not finite or exceeds
 *  KM_LARGEST_WEIGHT. */
km_status km_weight_check(km_place place, size_t row, size_t column, double part, km_error *err);

/** Marks the sink as sparse, and refuses a matrix whose shape is not the sink's N x N. */
km_status km_sparse_expect(km_matrix_sink *sink, double rows, double columns, km_place place,
                           km_error *err);

/** Checks an entry, and adds it unless its value is 0. Indices count from `base`, and are doubles
 *  because a file may have any number there. */
km_status km_sparse_add(km_matrix_sink *sink, double row, double column, int base,
                        double complex value, km_place place, km_error *err);

/** One of the arrays in which a sparse matrix is stored. It is zeroed if the file lacks that
 *  array. */
typedef struct {
  double *numbers;
  size_t count;
  bool is_complex;
  km_array_shape shape;
} km_number_list;

static inline double complex km_number_at(const km_number_list *list, size_t k) {
  return list->is_complex ? list->numbers[2 * k] + I * list->numbers[2 * k + 1] : list->numbers[k];
}

/** Adds the entries of a compressed sparse matrix, whose `starts` are SciPy's indptr. The format is
 *  CSR, or CSC if `by_columns`, or BSR if `data` has three axes. */
km_status km_sparse_add_compressed(km_matrix_sink *sink, const km_number_list *starts,
                                   const km_number_list *indices, const km_number_list *data,
                                   bool by_columns, km_place place, km_error *err);

/** Decides whether an edge list's indices count from 0 or from 1, shifts them to count from 0, and
 *  logs the decision. Call it after the last km_edge_list_add. */
km_status km_edge_list_finish(km_matrix_sink *sink, km_place place, const km_log *log,
                              km_error *err);

/** Adds a row of an edge list, whose indices may run from 0 to N. In a graph, a value of 0 means no
 *  link. */
km_status km_edge_list_add(km_matrix_sink *sink, double row, double column, double complex value,
                           km_place place, km_error *err);

/** Reads an .npz that scipy.sparse.save_npz wrote, in the format CSR, CSC, BSR, COO or DIA. */
km_status km_scipy_read(const km_stream *stream, km_matrix_sink *sink, km_error *err);

#endif
