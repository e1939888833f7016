#include "brute/motion.h"
#include "brute/samples.h"
#include "suite.h"

static void an_axis_deals_each_index_to_one_rank_in_order(void) {
  for (int round = 0; round < 200; round++) {
    const size_t count = km_test_between(0, 60), block = km_test_between(1, 7);
    km_cyclic axis = {block, km_test_between(1, 5), 0};
    for (; axis.place < axis.size; axis.place++) {
      size_t local = 0;
      for (size_t index = 0; index < count; index++)
        if (index / block % axis.size == axis.place)
          CU_ASSERT(km_cyclic_global(axis, local++) == index);
      CU_ASSERT(km_cyclic_share(axis, count) == local);
    }
  }
}

static table worked_matrix(const km_grid *grid, size_t rows, size_t columns,
                           const double *factors) {
  km_matrix m;
  ASSERT_OK(km_matrix_create(grid, rows, columns, &m, &km_test_error));
  km_matrix_randomise(&m);
  if (factors) {
    km_matrix_add_diagonal(&m, 2, 5);
    km_matrix_scale_rows(&m, factors);
    km_matrix_scale_columns(&m, factors + 1);
  }
  const table out = table_of(&m);
  km_matrix_destroy(&m);
  return out;
}

/* These mock grids do not communicate, so each rank gathers only its own elements. */
static void local_operations_do_not_depend_on_the_grid(void) {
  for (int round = 0; round < 40; round++) {
    const size_t rows = km_test_between(1, 14), columns = km_test_between(0, 14);
    const double *factors = random_sample(1, 15, 0).phases;
    const table expected = worked_matrix(&km_local_grid, rows, columns, NULL);
    for (size_t i = 0; i < rows; i++)
      for (size_t j = 0; j < columns; j++)
        AT(expected, i, j) = (AT(expected, i, j) + 5 * (i == j + 2)) * factors[i] * factors[j + 1];

    const table sum = zeros(rows, columns);
    km_grid grid = km_local_grid;
    for (size_t rank = 0; rank < 6; rank++) {
      grid.rows = (km_cyclic){3, 3, rank % 3};
      grid.columns = (km_cyclic){3, 2, rank / 3};
      const table part = worked_matrix(&grid, rows, columns, factors);
      for (size_t k = 0; k < rows * columns; k++) sum.values[k] += part.values[k];
    }
    CU_ASSERT(distance(sum, expected) == 0);
  }
}

static void the_norm_is_frobenius(void) {
  km_matrix m;
  ASSERT_OK(km_matrix_create(&km_local_grid, 3, 2, &m, &km_test_error));
  km_matrix_column(&m, 0)[2] = 3 + 4 * I;
  km_matrix_column(&m, 1)[0] = -12;
  CU_ASSERT(km_matrix_norm(&m) == 13);
  const km_matrix first = km_matrix_left(&m, 1);
  CU_ASSERT(km_matrix_norm(&first) == 5);
  km_matrix_destroy(&m);
}

static void a_matrix_beyond_lapack_is_refused(void) {
  km_matrix m;
  ASSERT_FAILS(km_matrix_create(&km_local_grid, (size_t)1 << 31, 1, &m, &km_test_error),
               KM_ERR_INPUT, "too large for LAPACK");
  CU_ASSERT_PTR_NULL(m.data);
}

KM_SUITE(KM_TEST(an_axis_deals_each_index_to_one_rank_in_order),
         KM_TEST(local_operations_do_not_depend_on_the_grid), KM_TEST(the_norm_is_frobenius),
         KM_TEST(a_matrix_beyond_lapack_is_refused))
