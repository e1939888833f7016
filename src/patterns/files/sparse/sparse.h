/** The readers of sparse matrices and edge lists, which give their entries to a km_matrix_sink. */
#ifndef KM_PATTERNS_FILES_SPARSE_SPARSE_H
#define KM_PATTERNS_FILES_SPARSE_SPARSE_H

#include "patterns/files/array.h"

/** The dynamics refuse a J of this norm. */
#define KM_LARGEST_WEIGHT 1e12

/** Refuses a part of a weight that is not finite, or over the limit. */
km_status km_weight_check(km_place place, size_t row, size_t column, double part, km_error *err);

/** Announces a sparse matrix, and refuses any shape but the sink's N x N. */
km_status km_sparse_expect(km_matrix_sink *sink, double rows, double columns, km_place place,
                           km_error *err);

/** Indices count from `base`, and are doubles because any number may stand in a file. */
km_status km_sparse_add(km_matrix_sink *sink, double row, double column, int base,
                        double complex value, km_place place, km_error *err);

/** One of the arrays that a sparse matrix is stored as. All 0 if the file lacks it. */
typedef struct {
  double *numbers;
  size_t count;
  bool is_complex;
  km_array_shape shape;
} km_number_list;

static inline double complex km_number_at(const km_number_list *list, size_t k) {
  return list->is_complex ? list->numbers[2 * k] + I * list->numbers[2 * k + 1] : list->numbers[k];
}

/** CSR; or CSC, `by_columns`; or with three axes of `data`, BSR. */
km_status km_sparse_add_compressed(km_matrix_sink *sink, const km_number_list *starts,
                                   const km_number_list *indices, const km_number_list *data,
                                   bool by_columns, km_place place, km_error *err);

/** Takes entries whose indices count from 0 or from 1, decides which, and says so. */
km_status km_edge_list_finish(km_matrix_sink *sink, km_place place, const km_log *log,
                              km_error *err);

/** Adds a row of an edge list. In a graph, a value of 0 is no link. */
km_status km_edge_list_add(km_matrix_sink *sink, double row, double column, double complex value,
                           km_place place, km_error *err);

km_status km_scipy_read(const km_stream *stream, km_matrix_sink *sink, km_error *err);

#endif
