#include "runner/network/split.h"

#include "base/allocation.h"
#include "coupling/bands.h"
#include "ranks/agree.h"

#include <math.h>
#include <stdlib.h>

enum { PIECE = 1 << 24 };         /* The most items in one call, as MPI's counts are ints. */
enum { STEP_ELEMENTS = 1 << 18 }; /* About so many elements reach a rank in one step. */

static const km_split *split_of(const km_exchange *exchange) { return (const km_split *)exchange; }

static void sum(const km_exchange *exchange, void *numbers, size_t count, size_t number_size) {
  for (size_t done = 0; done < count; done += PIECE)
    MPI_Allreduce(
        MPI_IN_PLACE, (char *)numbers + done * number_size, (int)km_min(PIECE, count - done),
        number_size == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE, MPI_SUM, split_of(exchange)->own);
}

static void add_readings(void *from, void *to, int *count, MPI_Datatype *type) {
  (void)type;
  const km_reading *a = from;
  for (km_reading *b = to; b < (km_reading *)to + *count; a++, b++)
    *b =
        (km_reading){a->defect + b->defect,  a->speed + b->speed,         a->move + b->move,
                     fmax(a->pull, b->pull), a->alignment + b->alignment, fmax(a->field, b->field)};
}

/* Reduces and then broadcasts, because an all-reduce may round differently on each rank. */
static void combine(const km_exchange *exchange, km_reading *readings, size_t count) {
  const km_split *split = split_of(exchange);
  MPI_Reduce(split->part == 0 ? MPI_IN_PLACE : readings, readings, (int)count, split->reading,
             split->combination, 0, split->own);
  MPI_Bcast(readings, (int)count, split->reading, 0, split->own);
}

void km_split_open(const km_team *team, int parts, km_split *split) {
  *split = (km_split){{sum, combine}, team, parts, .part = team->rank % parts};
  MPI_Comm_split(team->all, team->rank / parts, team->rank, &split->own);
  MPI_Comm_split(team->all, split->part, team->rank, &split->across);
  MPI_Type_contiguous(sizeof(km_reading) / sizeof(double), MPI_DOUBLE, &split->reading);
  MPI_Type_commit(&split->reading);
  MPI_Op_create(add_readings, true, &split->combination);
  int kernels[] = {km_kernel_widest(), -km_kernel_widest()}; /* Wider kernels have lower numbers. */
  MPI_Allreduce(MPI_IN_PLACE, kernels, 2, MPI_INT, MPI_MAX, split->own);
  split->common_kernel = kernels[0] == -kernels[1] ? KM_KERNEL_AUTO : kernels[0];
}

void km_split_close(km_split *split) {
  if (!split->team) return;
  MPI_Op_free(&split->combination);
  MPI_Type_free(&split->reading);
  MPI_Comm_free(&split->across);
  MPI_Comm_free(&split->own);
  *split = (km_split){0};
}

km_status km_split_agree(const km_split *split, km_status local, km_error *err) {
  return split->team ? km_agree(split->own, local, err) : local;
}

void km_split_broadcast(const km_split *split, void *data, size_t bytes) {
  if (split->team) MPI_Bcast(data, (int)bytes, MPI_BYTE, 0, split->own);
}

typedef struct {
  uint32_t row, column;
  double value[2];
} element;

/* The counts and offsets of an all-to-all, in bytes, and the elements themselves. */
typedef struct {
  int *counts, *offsets;
  element *elements;
  size_t capacity;
} message;

static km_status lay_out(message *m, int ranks, km_error *err) {
  size_t bytes = 0;
  for (int rank = 0; rank < ranks; rank++) {
    m->offsets[rank] = (int)bytes;
    bytes += (size_t)m->counts[rank];
  }
  return km_reserve(&m->elements, &m->capacity, bytes / sizeof(element) + 1, sizeof(element), err);
}

static int part_of(const km_split *split, size_t row) {
  return (int)(row / KM_BAND % (size_t)split->parts);
}

/* Sorts our elements of local columns `first` to `end` by the first copy's part that gets them. */
static km_status sort_elements(const km_split *split, const km_matrix *matrix, size_t first,
                               size_t end, message *out, km_error *err) {
  const km_grid *grid = matrix->grid;
  for (int rank = 0; rank < split->team->size; rank++) out->counts[rank] = 0;
  for (size_t i = 0; i < matrix->local_rows; i++)
    out->counts[part_of(split, km_cyclic_global(grid->rows, i))] +=
        (int)((end - first) * sizeof(element));
  const km_status status = lay_out(out, split->team->size, err);
  if (status != KM_OK) return status;
  for (int part = 0; part < split->parts; part++) out->counts[part] = 0;
  for (size_t j = first; j < end; j++) {
    const uint32_t column = (uint32_t)km_cyclic_global(grid->columns, j);
    for (size_t i = 0; i < matrix->local_rows; i++) {
      const size_t row = km_cyclic_global(grid->rows, i);
      const int part = part_of(split, row);
      const double complex value = km_matrix_column(matrix, j)[i];
      out->elements[(size_t)(out->offsets[part] + out->counts[part]) / sizeof(element)] =
          (element){(uint32_t)row, column, {creal(value), cimag(value)}};
      out->counts[part] += sizeof(element);
    }
  }
  return KM_OK;
}

/* Sends a matrix to the first copy's parts, a few columns at a time to keep the messages small. */
static km_status move_matrix(const km_split *split, const km_matrix *matrix,
                             const km_packed *packed, void *destination, message *out, message *in,
                             km_error *err) {
  const km_team *team = split->team;
  const km_cyclic columns = matrix->grid->columns;
  const size_t step = km_max(
      STEP_ELEMENTS / km_round_up(km_divide_up(matrix->rows, (size_t)split->parts), KM_BAND) /
          columns.size,
      1);
  const size_t most =
      km_cyclic_share((km_cyclic){columns.stripe, columns.size, 0}, matrix->columns);
  for (size_t first = 0; first < most; first += step) {
    const size_t own = matrix->local_columns;
    km_status status = km_agree(
        team->all,
        sort_elements(split, matrix, km_min(first, own), km_min(first + step, own), out, err), err);
    if (status != KM_OK) return status;
    MPI_Alltoall(out->counts, 1, MPI_INT, in->counts, 1, MPI_INT, team->all);
    status = km_agree(team->all, lay_out(in, team->size, err), err);
    if (status != KM_OK) return status;
    MPI_Alltoallv(out->elements, out->counts, out->offsets, MPI_BYTE, in->elements, in->counts,
                  in->offsets, MPI_BYTE, team->all);
    const size_t bytes = (size_t)in->offsets[team->size - 1] + (size_t)in->counts[team->size - 1];
    for (const element *e = in->elements; e < in->elements + bytes / sizeof *e; e++)
      km_bands_set(packed, destination, e->row, e->column, e->value[0] + I * e->value[1]);
  }
  return KM_OK;
}

km_status km_split_pack(const km_split *split, const km_coupling *coupling, const km_packed *packed,
                        km_error *err) {
  const size_t ranks = (size_t)split->team->size;
  int *counts = km_grid_allocate(coupling->grid, 4 * ranks, sizeof *counts, err);
  if (!counts) return KM_ERR_MEMORY;
  message out = {.counts = counts, .offsets = counts + ranks};
  message in = {.counts = counts + 2 * ranks, .offsets = counts + 3 * ranks};
  km_status status = KM_OK;
  const km_matrix *matrix;
  for (size_t k = 0; status == KM_OK && (matrix = packed->shape.form->matrix(coupling, k)); k++)
    status = move_matrix(split, matrix, packed, km_bands_matrix(packed, k), &out, &in, err);
  free(out.elements);
  free(in.elements);
  free(counts);
  if (status != KM_OK) return status;

  km_packed_store_vectors(packed, coupling);
  const size_t size = km_packed_size(packed);
  for (size_t done = 0; done < size; done += PIECE)
    MPI_Bcast((char *)packed->numbers + done, (int)km_min(PIECE, size - done), MPI_BYTE, 0,
              split->across);
  return KM_OK;
}
