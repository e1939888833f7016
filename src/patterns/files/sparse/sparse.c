#include "patterns/files/sparse/sparse.h"

#include "base/allocation.h"

#include <math.h>

km_status km_weight_check(km_place place, size_t row, size_t column, double part, km_error *err) {
  if (fabs(part) <= KM_LARGEST_WEIGHT) return KM_OK;
  return km_refuse(err, place, "the weight in row %zu, column %zu (counting from 0) is %s", row,
                   column,
                   isnan(part)   ? "NaN"
                   : isinf(part) ? "infinite"
                                 : "over the limit of 1e12");
}

km_status km_sparse_expect(km_matrix_sink *sink, double rows, double columns, km_place place,
                           km_error *err) {
  sink->is_sparse = true;
  if (rows == (double)sink->n && columns == rows) return KM_OK;
  return km_refuse(err, place,
                   "it holds a sparse matrix of %.15g x %.15g, but the patterns have N = %zu", rows,
                   columns, sink->n);
}

static bool is_index(double index, double first, double end) {
  return index >= first && index < end && index == floor(index);
}

static km_status store(km_matrix_sink *sink, size_t row, size_t column, double complex value,
                       km_place place, km_error *err) {
  km_status status = km_weight_check(place, row, column, creal(value), err);
  if (status == KM_OK) status = km_weight_check(place, row, column, cimag(value), err);
  return status == KM_OK ? km_entries_add(&sink->entries, row, column, value, err) : status;
}

km_status km_sparse_add(km_matrix_sink *sink, double row, double column, int base,
                        double complex value, km_place place, km_error *err) {
  const double end = (double)sink->n + base;
  if (!is_index(row, base, end) || !is_index(column, base, end))
    return km_refuse(err, place,
                     "the entry (%.15g, %.15g) is out of range: indices run from %d to %.0f", row,
                     column, base, end - 1);
  return value == 0 ? KM_OK
                    : store(sink, (size_t)row - (size_t)base, (size_t)column - (size_t)base, value,
                            place, err);
}

static bool lists_agree(const km_number_list *starts, const km_number_list *indices, size_t lines) {
  if (starts->count != lines + 1 || starts->is_complex || indices->is_complex) return false;
  for (size_t k = 0; k <= lines; k++)
    if (!is_index(starts->numbers[k], k ? starts->numbers[k - 1] : 0,
                  k ? (double)indices->count + 1 : 1))
      return false;
  return true;
}

km_status km_sparse_add_compressed(km_matrix_sink *sink, const km_number_list *starts,
                                   const km_number_list *indices, const km_number_list *data,
                                   bool by_columns, km_place place, km_error *err) {
  const bool has_blocks = data->shape.axes == 3;
  const size_t height = has_blocks ? data->shape.lengths[1] : 1;
  const size_t width = has_blocks ? data->shape.lengths[2] : 1, size = km_times(height, width);
  if (size == 0 || data->count != km_times(indices->count, size) ||
      !lists_agree(starts, indices, sink->n / height))
    return km_refuse(err, place, "the lists of its sparse matrix do not agree with each other");
  km_status status = KM_OK;
  for (size_t line = 0; line + 1 < starts->count; line++)
    for (size_t k = (size_t)starts->numbers[line] * size;
         k < (size_t)starts->numbers[line + 1] * size && status == KM_OK; k++) {
      const size_t within = k % size / width;
      const double along = (double)(line * height + within);
      const double across = indices->numbers[k / size] * (double)width + (double)(k % width);
      status = km_sparse_add(sink, by_columns ? across : along, by_columns ? along : across, 0,
                             km_number_at(data, k), place, err);
    }
  return status;
}

km_status km_edge_list_add(km_matrix_sink *sink, double row, double column, double complex value,
                           km_place place, km_error *err) {
  const double end = (double)sink->n + 1;
  sink->is_sparse = true;
  if (!is_index(row, 0, end) || !is_index(column, 0, end))
    return km_refuse(
        err, place,
        "the link (%.15g, %.15g) is out of range: the patterns have N = %zu oscillators, "
        "which count from 0 or from 1",
        row, column, sink->n);
  if (value != 0 || sink->entries.has_values)
    return store(sink, (size_t)row, (size_t)column, value, place, err);
  /* A zero is no link, but its ends still show whether indices count from 0 or 1. So they are
   * stored as diagonal entries, which every graph has anyway. */
  const km_status status = store(sink, (size_t)row, (size_t)row, 0, place, err);
  return status == KM_OK ? store(sink, (size_t)column, (size_t)column, 0, place, err) : status;
}

km_status km_edge_list_finish(km_matrix_sink *sink, km_place place, const km_log *log,
                              km_error *err) {
  struct km_pair *pairs = sink->entries.pairs;
  bool has_zero = false, has_n = false;
  for (size_t k = 0; k < sink->entries.count; k++) {
    has_zero |= pairs[k].row == 0 || pairs[k].column == 0;
    has_n |= (size_t)pairs[k].row == sink->n || (size_t)pairs[k].column == sink->n;
  }
  if (has_zero && has_n)
    return km_refuse(err, place,
                     "its indices run from 0 to %zu, and one is out of range: the patterns have "
                     "N = %zu oscillators",
                     sink->n, sink->n);
  for (size_t k = 0; has_n && k < sink->entries.count; k++)
    pairs[k] = (struct km_pair){pairs[k].row - 1, pairs[k].column - 1};
  if (has_zero || has_n)
    km_note(log, "%s: it is an edge list, whose oscillators count from %d", place.origin, has_n);
  else
    km_warn(log,
            "%s: this edge list names neither oscillator 0 nor %zu, and is taken to count from 0. "
            "If it counts from 1, add the row %zu %zu%s",
            place.origin, sink->n, sink->n, sink->n, sink->entries.has_values ? " 0" : "");
  return KM_OK;
}
