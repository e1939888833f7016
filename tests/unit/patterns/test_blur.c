#include "base/allocation.h"
#include "patterns/pixels.h"
#include "suite.h"

#include <math.h>

enum { MOST_PIXELS = 64 };

/* The edge lies between pixels: ... 1 0 | 0 1 ... */
static int reflect(int index, int length) {
  const int wrapped = (index % (2 * length) + 2 * length) % (2 * length);
  return wrapped < length ? wrapped : 2 * length - 1 - wrapped;
}

static void convolve(const double *in, int rows, int columns, double width, double *out) {
  const int reach = (int)(9 * width) + 1, n = rows * columns;
  double lowest = INFINITY, highest = 0;
  for (int i = 0; i < n; i++) {
    out[i] = 0;
    for (int y = -reach; y <= reach; y++)
      for (int x = -reach; x <= reach; x++)
        out[i] += exp(-(x * x + y * y) / (2 * width * width)) *
                  in[reflect(i / columns + y, rows) * columns + reflect(i % columns + x, columns)];
    lowest = fmin(lowest, out[i]);
    highest = fmax(highest, out[i]);
  }
  for (int i = 0; i < n; i++) out[i] = (out[i] - lowest) / (highest - lowest);
}

static void the_blur_is_a_direct_convolution_with_reflecting_edges(void) {
  const double widths[] = {0.05, 0.1, 0.3, 1, 2.5};
  for (size_t round = 0; round < 30; round++) {
    const double width = widths[round % KM_COUNT(widths)];
    const size_t rows = km_test_between(1, 8), columns = km_test_between(4, 8), n = rows * columns;
    double pictures[2 * MOST_PIXELS], expected[2 * MOST_PIXELS] = {0};
    for (size_t i = 0; i < KM_COUNT(pictures); i++) pictures[i] = km_test_uniform();
    for (size_t k = 0; k < 2; k++)
      convolve(pictures + k * n, (int)rows, (int)columns, width, expected + k * n);
    const km_shape shape = {(int64_t)rows, (int64_t)columns};
    ASSERT_OK(km_blur(pictures, 2, shape, width, &km_test_error));
    for (size_t i = 0; i < 2 * n; i++) ASSERT_AT_MOST(fabs(pictures[i] - expected[i]), 1e-10);
  }
}

static void a_constant_picture_is_left_as_it_is(void) {
  double picture[] = {0.3, 0.3, 0.3, 0.3, 0.3, 0.3};
  ASSERT_OK(km_blur(picture, 1, (km_shape){2, 3}, 1, &km_test_error));
  for (size_t i = 0; i < KM_COUNT(picture); i++) CU_ASSERT(picture[i] == 0.3);
}

static void the_widest_blur_leaves_the_mean(void) {
  double picture[] = {0, 1, 1, 1};
  ASSERT_OK(km_blur(picture, 1, (km_shape){2, 2}, 1000, &km_test_error));
  for (size_t i = 0; i < KM_COUNT(picture); i++) ASSERT_AT_MOST(fabs(picture[i] - 0.75), 1e-15);
}

KM_SUITE(KM_TEST(the_blur_is_a_direct_convolution_with_reflecting_edges),
         KM_TEST(a_constant_picture_is_left_as_it_is), KM_TEST(the_widest_blur_leaves_the_mean))
