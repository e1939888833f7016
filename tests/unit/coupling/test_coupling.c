#include "base/memory.h"
#include "brute/motion.h"
#include "brute/samples.h"
#include "coupling/packed.h"
#include "learn/dense.h"
#include "suite.h"

#include <string.h>

static km_coupling example(km_form form, size_t n, size_t width, bool real) {
  return random_coupling((km_coupling_shape){
      .form = form, .n = n, .width = form == KM_DENSE ? n : width, .real = real, .order = 1});
}

static void zeroing_the_diagonal_changes_nothing_else(void) {
  for (km_form form = KM_HERMITIAN; form <= KM_FACTORED; form++)
    for (size_t width = 0; width < 20; width += 6) {
      km_coupling coupling = example(form, 11, width, false);
      const table before = weights_of(&coupling);
      km_coupling_zero_diagonal(&coupling);
      ASSERT_AT_MOST(distance(weights_of(&coupling), off_diagonal(before)), 1e-13);
      km_coupling_destroy(&coupling);
    }
}

static void any_rows_of_a_dense_copy_are_those_of_j(void) {
  enum { N = 13 };
  for (km_form form = KM_HERMITIAN; form <= KM_DENSE; form++)
    for (size_t width = 0; width < 20; width += 6) {
      km_coupling coupling = example(form, N, width, false), dense;
      ASSERT_OK(km_coupling_densify(&coupling, &dense, &km_test_error));
      const size_t first = km_test_between(0, N - 1), count = km_test_between(1, N - first);
      const table j = weights_of(&coupling), rows = zeros(count, N);
      km_coupling_gather_rows(&dense, first, count, rows.values);
      ASSERT_AT_MOST(distance(rows, (table){count, N, &AT(j, first, 0)}), 1e-13);
      km_coupling_destroy(&dense);
      km_coupling_destroy(&coupling);
    }
}

static unsigned char *pack(const km_coupling *coupling, size_t number_size) {
  void *memory = km_test_allocate(km_packed_size(&coupling->shape, number_size), 1);
  const km_packed packed = km_packed_view(&coupling->shape, number_size, memory);
  km_packed_store(&packed, coupling);
  return memory;
}

static void packing_lays_out_bands_of_planes_of_columns(void) {
  enum { N = KM_BAND + 5, WIDTH = 3 };
  for (size_t planes = 1; planes <= 3; planes += 2) {
    km_coupling coupling = example(KM_HERMITIAN, N, WIDTH, planes == 1);
    const double *next = (const double *)pack(&coupling, sizeof(double));
    for (size_t first = 0; first < N; first += KM_BAND)
      for (size_t plane = 0; plane < planes; plane++)
        for (size_t j = 0; j < WIDTH; j++)
          for (size_t i = first; i < first + KM_BAND; i++) {
            const double complex z = i < N ? km_matrix_column(&coupling.left, j)[i] : 0;
            const double parts[] = {creal(z), cimag(z), creal(z) + cimag(z)};
            CU_ASSERT(*next++ == parts[plane]);
          }
    km_coupling_destroy(&coupling);
  }
}

static unsigned char *pack_share(const km_grid *grid, const km_coupling_shape *shape) {
  km_matrix left;
  km_coupling coupling;
  ASSERT_OK(km_matrix_create(grid, shape->n, shape->width, &left, &km_test_error));
  km_matrix_randomise(&left);
  ASSERT_OK(km_coupling_create(&left, 0.3, &coupling, &km_test_error));
  unsigned char *bytes = pack(&coupling, sizeof(float));
  km_coupling_destroy(&coupling);
  return bytes;
}

static void ranks_pack_the_whole_coupling_without_overlap(void) {
  const km_coupling_shape shape = {
      .form = KM_HERMITIAN, .n = 2 * KM_BAND + 7, .width = 23, .order = 1};
  const size_t size = km_packed_size(&shape, sizeof(float));
  unsigned char *distributed = km_test_allocate(size, 1);
  size_t clashes = 0;
  km_grid grid = km_local_grid;
  for (size_t rank = 0; rank < 6; rank++) {
    grid.rows = (km_cyclic){10, 3, rank % 3};
    grid.columns = (km_cyclic){10, 2, rank / 3};
    const unsigned char *share = pack_share(&grid, &shape);
    for (size_t k = 0; k < size; k++) {
      clashes += distributed[k] && share[k];
      distributed[k] |= share[k];
    }
  }
  CU_ASSERT(clashes == 0);
  CU_ASSERT(memcmp(distributed, pack_share(&km_local_grid, &shape), size) == 0);
}

static void a_packed_size_that_overflows_saturates(void) {
  const km_coupling_shape huge = {.form = KM_DENSE, .n = (size_t)1 << 31, .width = (size_t)1 << 31};
  CU_ASSERT(km_packed_size(&huge, sizeof(double)) == SIZE_MAX);
}

KM_SUITE(KM_TEST(zeroing_the_diagonal_changes_nothing_else),
         KM_TEST(any_rows_of_a_dense_copy_are_those_of_j),
         KM_TEST(packing_lays_out_bands_of_planes_of_columns),
         KM_TEST(ranks_pack_the_whole_coupling_without_overlap),
         KM_TEST(a_packed_size_that_overflows_saturates))
