#include "support.h"

#include <stdlib.h>

static km_status draw(const char *letters, const char *font, km_shape size, size_t keep) {
  const km_pattern_settings wanted = {.letters = letters, .font = font, .size = size};
  free(pixels.values);
  return km_alphabet_read(&wanted, km_choice_of_first(keep), NULL, &pixels, &km_test_error);
}

static uint64_t digest_in(const char *font) {
  ASSERT_OK(draw("AÖ", font, (km_shape){7, 6}, 0));
  return pixels.extent.digest;
}

/* The I is a rectangle, 385 units wide and 1493 high. */
static void a_pixel_is_the_share_of_its_area_that_is_ink(void) {
  ASSERT_OK(draw("I", "", (km_shape){10, 8}, 1));
  const double half_width = 10 * 385. / 1493 / 2;
  for (int i = 0; i < 80; i++) {
    const double gap = fabs(i % 8 - 3.5) - 0.5;
    ASSERT_AT_MOST(fabs(pixels.values[i] - fmin(fmax(half_width - gap, 0), 1)), 2e-3);
  }
}

static void a_letter_is_upright_and_not_mirrored(void) {
  ASSERT_OK(draw("L", "", (km_shape){2, 2}, 1));
  const double *quarter = pixels.values;
  CU_ASSERT(quarter[1] == 0 && quarter[0] > 0.2 && quarter[3] > 0.2 && quarter[2] > quarter[0]);
}

static void the_extent_counts_every_character_whatever_is_kept(void) {
  const uint64_t digest = digest_in("");
  ASSERT_OK(draw("AÖ", "", (km_shape){7, 6}, 5));
  CU_ASSERT(pixels.extent.available == 2 && pixels.extent.n == 42);
  CU_ASSERT_EQUAL(pixels.extent.digest, digest);
}

static void a_font_is_found_by_its_full_name_or_its_family(void) {
  CU_ASSERT_EQUAL(digest_in("dejavu sans bold"), digest_in(""));
  CU_ASSERT_NOT_EQUAL(digest_in("DejaVu Sans"), digest_in(""));
}

static void no_font_or_glyph_is_substituted(void) {
  const km_shape size = {7, 6};
  ASSERT_FAILS(draw("A", "No Such Sans", size, 1), KM_ERR_INPUT, "not installed");
  ASSERT_FAILS(draw("A", "/no/such.ttf", size, 1), KM_ERR_INPUT, "cannot read");
  ASSERT_FAILS(draw("A", "/dev/null", size, 1), KM_ERR_INPUT, "not an outline font");
  ASSERT_FAILS(draw("A漢", "", size, 1), KM_ERR_INPUT, "U+6F22");
  ASSERT_FAILS(draw("A B", "", size, 1), KM_ERR_INPUT, "no ink");
  CU_ASSERT_PTR_NULL(pixels.values);
}

KM_SUITE(KM_TEST(a_pixel_is_the_share_of_its_area_that_is_ink),
         KM_TEST(a_letter_is_upright_and_not_mirrored),
         KM_TEST(the_extent_counts_every_character_whatever_is_kept),
         KM_TEST(a_font_is_found_by_its_full_name_or_its_family),
         KM_TEST(no_font_or_glyph_is_substituted))
