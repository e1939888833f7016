#include "coupling/sparse.h"

#include "base/allocation.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  km_links links;
  size_t rows, *starts; /* This rank's number of rows, and where each starts in `weights`. */
  double complex *weights;
} sparse_matrix;

static void destroy(void *own) {
  sparse_matrix *m = own;
  km_links_destroy(&m->links);
  free(m->starts);
  free(m->weights);
}

const km_links *km_sparse_links(const km_coupling *coupling) {
  return coupling->shape.form == &km_sparse_form ? &((sparse_matrix *)coupling->own)->links : NULL;
}

size_t km_sparse_own_rows(const km_coupling *sparse) {
  return ((sparse_matrix *)sparse->own)->rows;
}

km_sparse_row km_sparse_own_row(const km_coupling *sparse, size_t own) {
  const sparse_matrix *m = sparse->own;
  const size_t index = km_cyclic_global(sparse->grid->rows, own);
  return (km_sparse_row){index, km_links_in_row(&m->links, index),
                         m->links.columns + m->links.starts[index], m->weights + m->starts[own]};
}

static km_status allocate_weights(km_coupling *c, km_error *err) {
  sparse_matrix *m = c->own;
  m->rows = km_cyclic_share(c->grid->rows, c->shape.n);
  m->starts = km_grid_allocate(c->grid, m->rows + 1, sizeof *m->starts, err);
  if (!m->starts) return KM_ERR_MEMORY;
  for (size_t own = 0; own < m->rows; own++)
    m->starts[own + 1] =
        m->starts[own] + km_links_in_row(&m->links, km_cyclic_global(c->grid->rows, own));
  m->weights = km_grid_allocate(c->grid, m->starts[m->rows], sizeof *m->weights, err);
  return m->weights ? KM_OK : KM_ERR_MEMORY;
}

km_status km_sparse_create(const km_grid *grid, km_links *links, km_coupling *out, km_error *err) {
  const km_coupling_shape shape = {&km_sparse_form, links->n, links->n, .order = 1,
                                   .entries = km_links_count(links)};
  km_status status = km_coupling_create(grid, shape, sizeof(sparse_matrix), 1, out, err);
  if (status != KM_OK) {
    km_links_destroy(links);
    return status;
  }
  sparse_matrix *m = out->own;
  m->links = *links;
  *links = (km_links){0};
  status = allocate_weights(out, err);
  for (size_t own = 0; status == KM_OK && m->links.values && own < m->rows; own++) {
    const km_sparse_row row = km_sparse_own_row(out, own);
    memcpy(row.weights, m->links.values + m->links.starts[row.index],
           row.count * sizeof *row.weights);
  }
  free(m->links.values);
  m->links.values = NULL;
  return status;
}

/* Does nothing unless the element belongs to this rank, and is on a link or the diagonal. */
static void set_weight(km_coupling *sparse, size_t row, size_t column, double complex value) {
  const sparse_matrix *m = sparse->own;
  if (!km_cyclic_owns(sparse->grid->rows, row)) return;
  const size_t place = km_links_find(&m->links, row, column);
  if (place != KM_NO_ENTRY)
    m->weights[m->starts[km_cyclic_share(sparse->grid->rows, row)] + place] = value;
}

void km_sparse_set_line(km_coupling *sparse, bool is_column, size_t index, const double *parts) {
  for (size_t k = 0; k < sparse->shape.n; k++, parts += 2)
    if (parts[0] != 0 || parts[1] != 0)
      set_weight(sparse, is_column ? k : index, is_column ? index : k, parts[0] + I * parts[1]);
}

km_status km_sparse_create_masked(const km_grid *grid, km_links *weights, km_links *graph,
                                  km_coupling *out, km_error *err) {
  if (!graph) return km_sparse_create(grid, weights, out, err);
  const km_status status = km_sparse_create(grid, graph, out, err);
  for (size_t row = 0; row < weights->n && status == KM_OK; row++)
    for (size_t k = weights->starts[row]; k < weights->starts[row + 1]; k++)
      set_weight(out, row, (size_t)weights->columns[k], weights->values[k]);
  km_links_destroy(weights);
  return status;
}

double complex km_sparse_weight(const km_coupling *sparse, km_sparse_row row, size_t k) {
  const bool is_diagonal = (size_t)row.columns[k] == row.index;
  return sparse->scale[row.index] * row.weights[k] +
         (is_diagonal ? sparse->diagonal[row.index] : 0);
}

/* AT_ONCE states share one pass over the weights, since reading those takes most of the time. */
enum { AT_ONCE = 2 };
typedef double complex spin_group[AT_ONCE];

static void multiply_group(const km_coupling *c, const km_matrix *states, km_matrix *fields,
                           size_t first, size_t count, spin_group *all) {
  for (size_t own = 0; own < states->local_rows; own++)
    for (size_t j = 0; j < count; j++)
      all[km_cyclic_global(c->grid->rows, own)][j] = km_matrix_column(states, first + j)[own];
  c->grid->sum(c->grid, (double *)all, c->shape.n * 2 * AT_ONCE);
  for (size_t own = 0; own < states->local_rows; own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    spin_group sums = {0};
    for (size_t k = 0; k < row.count; k++)
      for (size_t j = 0; j < AT_ONCE; j++)
        sums[j] += km_product(row.weights[k], all[row.columns[k]][j]);
    for (size_t j = 0; j < count; j++) km_matrix_column(fields, first + j)[own] = sums[j];
  }
}

static void multiply_group_by_adjoint(const km_coupling *c, const km_matrix *states,
                                      km_matrix *fields, size_t first, size_t count,
                                      spin_group *all) {
  for (size_t own = 0; own < states->local_rows; own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    spin_group spins = {0};
    for (size_t j = 0; j < count; j++) spins[j] = km_matrix_column(states, first + j)[own];
    for (size_t k = 0; k < row.count; k++)
      for (size_t j = 0; j < AT_ONCE; j++)
        all[row.columns[k]][j] += km_product(conj(row.weights[k]), spins[j]);
  }
  c->grid->sum(c->grid, (double *)all, c->shape.n * 2 * AT_ONCE);
  for (size_t own = 0; own < states->local_rows; own++)
    for (size_t j = 0; j < count; j++)
      km_matrix_column(fields, first + j)[own] = all[km_cyclic_global(c->grid->rows, own)][j];
}

static km_status apply(const km_coupling *c, bool adjoint, const km_matrix *states,
                       km_matrix *fields, km_error *err) {
  spin_group *all = km_grid_allocate(c->grid, c->shape.n, sizeof *all, err);
  if (!all) return KM_ERR_MEMORY;
  for (size_t first = 0; first < states->columns; first += AT_ONCE) {
    if (first > 0) memset(all, 0, c->shape.n * sizeof *all);
    (adjoint ? multiply_group_by_adjoint : multiply_group)(
        c, states, fields, first, km_min(AT_ONCE, states->columns - first), all);
  }
  free(all);
  return KM_OK;
}

static void visit(const km_coupling *c, km_weight_fn *act, void *context) {
  for (size_t own = 0; own < km_sparse_own_rows(c); own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    for (size_t k = 0; k < row.count; k++)
      act(context, row.index, (size_t)row.columns[k], &row.weights[k]);
  }
}

static void store_element(void *matrix, size_t row, size_t column, double complex *weight) {
  *km_matrix_element(matrix, row, column) = *weight;
}

static km_status write_out(const km_coupling *c, km_matrix *m, km_error *err) {
  (void)err;
  visit(c, store_element, m);
  return KM_OK;
}

static void diagonal(const km_coupling *c, double complex *out) {
  for (size_t own = 0; own < km_sparse_own_rows(c); own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    out[row.index] = row.weights[km_links_find(km_sparse_links(c), row.index, row.index)];
  }
}

static double trace(const km_coupling *c) {
  double sum = 0;
  for (size_t own = 0; own < km_sparse_own_rows(c); own++)
    sum += creal(c->self[km_cyclic_global(c->grid->rows, own)]);
  return sum;
}

static bool is_real(const km_coupling *c) {
  const sparse_matrix *m = c->own;
  for (size_t k = 0; k < m->starts[m->rows]; k++)
    if (cimag(m->weights[k]) != 0) return false;
  return true;
}

/* The count is more than the true flops, to allow for the time of the memory loads. */
static double flops(const km_coupling_shape *shape) {
  return (shape->real ? 8 : 12) * (double)shape->entries;
}

static size_t packed_size(const km_packed *packed) {
  const size_t each = sizeof(int32_t) + (packed->shape.real ? 1 : 2) * packed->number_size;
  return km_plus(km_times(packed->shape.n + 2, sizeof(size_t)),
                 km_times(packed->shape.entries, each));
}

static void pack(const km_coupling *c, const km_packed *packed) {
  const km_packed_links out = km_sparse_packed(packed);
  const size_t parts = packed->shape.real ? 1 : 2;
  for (size_t own = 0; own < km_sparse_own_rows(c); own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    const size_t start = km_sparse_links(c)->starts[row.index];
    out.starts[row.index + 1] = start + row.count;
    for (size_t k = 0; k < row.count; k++) {
      out.slots[start + k] = (uint32_t)km_sparse_slot((size_t)row.columns[k]);
      km_packed_set(packed, out.weights, parts * (start + k), creal(row.weights[k]));
      if (parts > 1) km_packed_set(packed, out.weights, 2 * (start + k) + 1, cimag(row.weights[k]));
    }
  }
}

const km_form km_sparse_form = {.destroy = destroy,
                                .apply = apply,
                                .write_out = write_out,
                                .visit = visit,
                                .diagonal = diagonal,
                                .trace = trace,
                                .is_real = is_real,
                                .kernel = KM_NARROW_KERNEL,
                                .flops = flops,
                                .packed_size = packed_size,
                                .pack = pack};
