/* Scaling, resampling, and the binary formats that can be typed. tests/e2e has those that NumPy,
 * h5py and other programs write. */
#include "patterns/pixels.h"
#include "support.h"

#include <stdio.h>

#define IDX_2_BY_2 "\0\0\x08\x02\0\0\0\2\0\0\0\2"

static km_status read_npy(const char *type, const char *shape, const char *data, size_t size) {
  char file[256] = "\x93NUMPY\1\0\x76";
  snprintf(file + 10, 118, "{'descr': %s, 'fortran_order': False, 'shape': %s, }", type, shape);
  memcpy(file + 128, data, size);
  return read_bytes(file, 128 + size);
}

static void the_scale_comes_from_all_patterns_and_not_the_first(void) {
  ASSERT_OK(READ("0 1 0\n0 4 2\n"));
  ASSERT_PIXELS(0, 0.25, 0, 0, 1, 0.5);
  ASSERT_NOTED("0 as black and 4 as white (the lowest and highest");
  ASSERT_OK(READ("1 1 1\n1 \xE2\x88\x92"
                 "1 1\n"));
  ASSERT_PIXELS(1, 1, 1, 1, 0, 1);
  ASSERT_OK(READ("0.25 0.5\n"));
  ASSERT_PIXELS(0.25, 0.5);
  ASSERT_REFUSED("7 7\n7 7\n", "give both patterns.black and patterns.white");
}

static void black_and_white_can_invert_and_clip(void) {
  settings.black = 10, settings.white = 2;
  ASSERT_OK(READ("0 4 10\n"));
  ASSERT_PIXELS(1, 0.75, 0);
  ASSERT_NOTED("clipped");
  settings.white = 0;
  ASSERT_REFUSED("3 4 10\n", "give both");
}

static void the_digest_follows_the_pixels_and_not_the_format(void) {
  ASSERT_OK(READ("0 1\n1 0.2\n"));
  const uint64_t digest = pixels.extent.digest;
  ASSERT_OK(READ(IDX_2_BY_2 "\0\xFF\xFF\x33"));
  CU_ASSERT_EQUAL(pixels.extent.digest, digest);
  settings.black = 5, settings.white = 0;
  ASSERT_OK(READ("P2\n2 2 5 5 0 0 4\n"));
  CU_ASSERT_EQUAL(pixels.extent.digest, digest);
  ASSERT_OK(READ("0 1\n1 0.2000000000000001\n"));
  CU_ASSERT_NOT_EQUAL(pixels.extent.digest, digest);
}

/* Cut into to.rows x to.columns dots each, the old pixels fill the new ones exactly. */
static void resampling_is_the_mean_over_each_area(void) {
  for (int round = 0; round < 40; round++) {
    const size_t rows = km_test_between(1, 9), columns = km_test_between(1, 9);
    const size_t height = km_test_between(1, 9), width = km_test_between(1, 9);
    double in[81], out[81], sums[81] = {0};
    for (size_t i = 0; i < KM_COUNT(in); i++) in[i] = km_test_uniform();
    km_resample(in, (km_shape){(int64_t)rows, (int64_t)columns}, out,
                (km_shape){(int64_t)height, (int64_t)width});
    for (size_t y = 0; y < rows * height; y++)
      for (size_t x = 0; x < columns * width; x++)
        sums[y / rows * width + x / columns] += in[y / height * columns + x / width];
    for (size_t i = 0; i < height * width; i++)
      ASSERT_AT_MOST(fabs(out[i] - sums[i] / (double)(rows * columns)), 1e-14);
  }
}

static void size_resamples_pictures_and_only_shapes_rows(void) {
  settings.size = (km_shape){1, 2};
  ASSERT_OK(READ("P2\n3 1 3 0 3 3\n"));
  ASSERT_PIXELS(1 / 3., 1);
  settings.size = (km_shape){2, 2};
  ASSERT_OK(READ("0 1 1 0\n"));
  CU_ASSERT(pixels.extent.shape.rows == 2 && pixels.extent.n == 4);
  settings.size = (km_shape){1, 2};
  ASSERT_REFUSED("0 1 1 0\n", "cannot be resampled");
}

static void ink_in_a_bitmap_is_black(void) {
  ASSERT_OK(READ("P1\n# two rows\n3 2\n100\n0 1 1\n"));
  ASSERT_PIXELS(0, 1, 1, 1, 0, 0);
  CU_ASSERT(pixels.extent.shape.rows == 2 && pixels.extent.shape.columns == 3);
  ASSERT_OK(READ("P4\n9 2\n\x80\x7F\xFF\x80"));
  ASSERT_PIXELS(0, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0);
}

static void netpbm_images_keep_their_own_full_range(void) {
  ASSERT_OK(READ("P5\n2 1\n1000\n\x01\xF4\0\x0AP5 2 1 20\n\n\x14"));
  ASSERT_PIXELS(0.5, 0.01, 0.5, 1);
  ASSERT_OK(READ("P3\n2 1 9\n9 0 0  3 3 3\n"));
  ASSERT_PIXELS(0.299, 1 / 3.);
  ASSERT_OK(READ("P2\n2 1 255 0 1\n"));
  ASSERT_NOTED("nearly black");
}

static void a_damaged_netpbm_image_is_refused(void) {
  ASSERT_REFUSED("P2\n2 2 9\n1 2 3", "truncated in row 2");
  ASSERT_REFUSED("P2\n2 1 9\n1 10\n", "row 1, column 2");
  ASSERT_REFUSED("P2\n2 1 0\n0 0\n", "header");
  ASSERT_REFUSED("P5\r\n2 1\r\n255\r\nab", "more data follows");
  ASSERT_REFUSED("P5\n99999999999999999999999 2 255\n", "limit");
  ASSERT_REFUSED("P5\n0 2 255\n", "empty");
}

static void an_array_must_be_just_what_its_header_declares(void) {
  ASSERT_REFUSED(IDX_2_BY_2 "abc", "truncated");
  ASSERT_REFUSED(IDX_2_BY_2 "abcde", "more data follows");
  ASSERT_REFUSED("\0\0\x08\x01\0\0\0\2ab", "labels");
  ASSERT_FAILS(read_npy("'<c32'", "(1, 2)", "", 0), KM_ERR_INPUT, "dtype is '<c32'");
  ASSERT_FAILS(read_npy("[('a', '<f8')]", "(1, 2)", "", 0), KM_ERR_INPUT, "dtype");
  ASSERT_FAILS(read_npy("'|u1'", "(1, -2)", "", 0), KM_ERR_INPUT, "header is damaged");
  ASSERT_FAILS(read_npy("'|u1'", "(1, 2, 2, 5)", "", 0), KM_ERR_INPUT, "3 or 4 channels");
  ASSERT_FAILS(read_npy("'>f2'", "(1, 2)", "\0\0\x7E\0", 4), KM_ERR_INPUT,
               "pixel 1 of pattern 0 (counting from 0) is NaN");
  ASSERT_OK(read_npy("'<i2'", "(1L, 3L)", "\xFE\xFF\xFF\xFF\2\0", 6));
  ASSERT_PIXELS(0, 0.25, 1);
}

static void a_format_or_a_key_that_does_not_apply_is_named(void) {
  ASSERT_REFUSED("PK\3\4", "zip archive");
  ASSERT_REFUSED("\xFF\xD8\xFF\xE0", "JPEG");
  settings.skip_columns = 1;
  ASSERT_REFUSED("P2\n2 1 1 0 1\n", "patterns.skip_columns is for text");
  settings.dataset = "x";
  ASSERT_REFUSED("0 1\n", "patterns.dataset is for HDF5");
}

KM_SUITE(KM_TEST(the_scale_comes_from_all_patterns_and_not_the_first),
         KM_TEST(black_and_white_can_invert_and_clip),
         KM_TEST(the_digest_follows_the_pixels_and_not_the_format),
         KM_TEST(resampling_is_the_mean_over_each_area),
         KM_TEST(size_resamples_pictures_and_only_shapes_rows), KM_TEST(ink_in_a_bitmap_is_black),
         KM_TEST(netpbm_images_keep_their_own_full_range),
         KM_TEST(a_damaged_netpbm_image_is_refused),
         KM_TEST(an_array_must_be_just_what_its_header_declares),
         KM_TEST(a_format_or_a_key_that_does_not_apply_is_named))
