#include "base/allocation.h"
#include "brute/motion.h"
#include "brute/samples.h"
#include "coupling/bands.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/fourier.h"
#include "coupling/sparse.h"
#include "suite.h"

#include <string.h>

static const km_form *const forms_of_order_1[] = {
    &km_hermitian_form, &km_factored_form, &km_dense_form, &km_fourier_form, &km_sparse_form};

static km_coupling example(const km_form *form, size_t n, size_t width, bool real) {
  return random_coupling(
      (km_coupling_shape){form, n, form->is_written_out ? n : width, .order = 1, .real = real});
}

static void zeroing_the_diagonal_changes_nothing_else(void) {
  for (int is_hermitian = 0; is_hermitian <= 1; is_hermitian++)
    for (size_t width = 0; width < 20; width += 6) {
      km_coupling coupling =
          example(is_hermitian ? &km_hermitian_form : &km_factored_form, 11, width, false);
      const table before = weights_of(&coupling);
      km_factored_zero_diagonal(&coupling);
      ASSERT_AT_MOST(distance(weights_of(&coupling), off_diagonal(before)), 1e-13);
      km_coupling_destroy(&coupling);
    }
}

static void any_rows_of_a_dense_copy_are_those_of_j(void) {
  enum { N = 15 };
  for (size_t form = 0; form < KM_COUNT(forms_of_order_1); form++)
    for (size_t width = 0; width < 20; width += 6) {
      km_coupling coupling = example(forms_of_order_1[form], N, width, false);
      const size_t first = km_test_between(0, N - 1), count = km_test_between(1, N - first);
      const table j = weights_of(&coupling), rows = zeros(count, N);
      ASSERT_OK(km_dense_convert(&coupling, &km_test_error));
      km_dense_gather_rows(&coupling, first, count, rows.values);
      ASSERT_AT_MOST(distance(rows, (table){count, N, &AT(j, first, 0)}), 1e-13);
      km_coupling_destroy(&coupling);
    }
}

static void every_form_applies_as_its_matrix_does(void) {
  enum { N = 12 };
  km_matrix states, fields;
  ASSERT_OK(km_matrix_create(&km_local_grid, N, 3, &states, &km_test_error));
  ASSERT_OK(km_matrix_create(&km_local_grid, N, 3, &fields, &km_test_error));
  km_matrix_randomise(&states);
  for (size_t form = 0; form < KM_COUNT(forms_of_order_1); form++) {
    km_coupling coupling = example(forms_of_order_1[form], N, 2, false);
    memset(coupling.diagonal, 0, N * sizeof *coupling.diagonal);
    const table j = weights_of(&coupling), x = table_of(&states);
    ASSERT_OK(km_coupling_apply(&coupling, &states, &fields, &km_test_error));
    ASSERT_AT_MOST(distance(table_of(&fields), product(j, x)), 1e-13);
    ASSERT_OK(km_coupling_apply_adjoint(&coupling, &states, &fields, &km_test_error));
    ASSERT_AT_MOST(distance(table_of(&fields), product(adjoint(j), x)), 1e-13);
    km_coupling_destroy(&coupling);
  }
  km_matrix_destroy(&states);
  km_matrix_destroy(&fields);
}

static unsigned char *pack(const km_coupling *coupling, size_t number_size) {
  km_packed packed = {coupling->shape, KM_WHOLE, .number_size = number_size};
  void *memory = km_test_allocate(km_packed_size(&packed), 1);
  km_packed_place(&packed, memory);
  km_packed_store(&packed, coupling);
  return memory;
}

static void packing_lays_out_bands_of_planes_of_columns(void) {
  enum { N = KM_BAND + 5, WIDTH = 3 };
  for (size_t planes = 1; planes <= 3; planes += 2) {
    km_coupling coupling = example(&km_hermitian_form, N, WIDTH, planes == 1);
    const table left = matrix_of(&coupling, 0);
    const double *next = (const double *)pack(&coupling, sizeof(double));
    for (size_t first = 0; first < N; first += KM_BAND)
      for (size_t plane = 0; plane < planes; plane++)
        for (size_t j = 0; j < WIDTH; j++)
          for (size_t i = first; i < first + KM_BAND; i++) {
            const double complex z = i < N ? AT(left, i, j) : 0;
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
  ASSERT_OK(km_factored_create(&left, NULL, 0.3, &coupling, &km_test_error));
  unsigned char *bytes = pack(&coupling, sizeof(float));
  km_coupling_destroy(&coupling);
  return bytes;
}

static void ranks_pack_the_whole_coupling_without_overlap(void) {
  const km_coupling_shape shape = {
      .form = &km_hermitian_form, .n = 2 * KM_BAND + 7, .width = 23, .order = 1};
  const size_t size = km_packed_size(&(km_packed){shape, KM_WHOLE, .number_size = sizeof(float)});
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
  const km_coupling_shape huge = {
      .form = &km_dense_form, .n = (size_t)1 << 31, .width = (size_t)1 << 31};
  CU_ASSERT(km_packed_size(&(km_packed){huge, KM_WHOLE, .number_size = sizeof(double)}) ==
            SIZE_MAX);
}

KM_SUITE(KM_TEST(zeroing_the_diagonal_changes_nothing_else),
         KM_TEST(any_rows_of_a_dense_copy_are_those_of_j),
         KM_TEST(every_form_applies_as_its_matrix_does),
         KM_TEST(packing_lays_out_bands_of_planes_of_columns),
         KM_TEST(ranks_pack_the_whole_coupling_without_overlap),
         KM_TEST(a_packed_size_that_overflows_saturates))
