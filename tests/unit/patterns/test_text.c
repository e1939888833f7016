#include "support.h"

#include <stdio.h>
#include <stdlib.h>

/* The file holds the two usual patterns, and the notes have these words. */
#define ASSERT_USUAL(literal, words)                                                               \
  do {                                                                                             \
    ASSERT_OK(READ(literal));                                                                      \
    ASSERT_PIXELS(0, 0.5, 1, 1, 0.25, 0);                                                          \
    ASSERT_NOTED(words);                                                                           \
  } while (0)

static void every_separator_and_line_end_gives_the_same_patterns(void) {
  ASSERT_USUAL("0,0.5,1\n1,0.25,0\n", "read 2 patterns of 3 values");
  ASSERT_USUAL("0 , .5 , 1.\r\n+1 , 2.5E-1 , -0", "values from");
  ASSERT_USUAL("0\t0.5\t1\r1\t0.25\t0\r\x1A", "2 patterns");
  ASSERT_USUAL("  0   0.5\t1 \n  1  0.25  0\n", "2 patterns");
  ASSERT_USUAL("\xEF\xBB\xBF\"0\"|\"0.5\"|\" 1\"\n1\xC2\xA0|0.25|0\n", "2 patterns");
  ASSERT_USUAL("FALSE,0.5,TRUE\nTrue,0.25,False\n", "2 patterns");
  ASSERT_USUAL("0,0.5,1,\n1,0.25,0,\n", "the separator that ends 2 rows");
}

static void decimal_commas_are_read_beside_any_separator(void) {
  ASSERT_USUAL("0;0,5;1\n1;0,25;0\n", "decimal commas");
  ASSERT_USUAL("0 0,5 1\n1 0,25 0\n", "decimal commas");
  ASSERT_USUAL("0,\"0,5\",1\n1,\"0,25\",0\n", "decimal commas");
  ASSERT_USUAL("0,000;0,500;1,000\n1,000;0,250;0,000\n", "decimal commas");
}

static void wide_text_is_read_with_or_without_its_mark(void) {
  static const uint16_t text[] = u"\uFEFFé,b,c\r\n\u22121,0,1\r\n1,\u22120.5,-1\r\n";
  for (size_t size = 2; size <= 4; size += 2)
    for (int form = 0; form < 4; form++) {
      const size_t big_endian = form % 2, skipped = (size_t)form / 2, count = KM_COUNT(text) - 1;
      unsigned char *bytes = km_test_allocate(count, size);
      for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < 2; k++)
          bytes[i * size + (big_endian ? size - 1 - k : k)] = (unsigned char)(text[i] >> 8 * k);
      ASSERT_OK(read_bytes(bytes + skipped * size, (count - skipped) * size));
      ASSERT_PIXELS(0, 0.5, 1, 1, 0.25, 0);
      ASSERT_NOTED("starts with 'é'");
    }
}

static void numbers_are_rounded_as_strtod_rounds_them(void) {
  for (int decimals = 1; decimals < 24; decimals++) {
    char text[64];
    const int length = snprintf(text, sizeof text, "%.*f 1 0", decimals, km_test_uniform());
    ASSERT_OK(read_bytes(text, (size_t)length));
    CU_ASSERT(pixels.values[0] == strtod(text, NULL));
  }
}

static void titles_comments_and_blanks_are_passed_over_with_a_note(void) {
  ASSERT_USUAL("Set 2 of mine,,\n\n0,0.5,1\n1,0.25,0\n", ":1: passed over a title");
  ASSERT_USUAL("sep=;\na;\"b\nc\";\"d;\"\"e\"\n0;0.5;1\n1;0.25;0\n", ":2: passed over a header");
  ASSERT_USUAL("# an \"odd quote\n0 0.5 1 # A\n% more\n1 0.25 0\n", "2 comments");
  ASSERT_USUAL("```csv\n0,0.5,1\n1,0.25,0\n```\n", "2 comments");
  ASSERT_USUAL("0,0.5,1\n,,\n\n1,0.25,0\n", "2 empty rows");
}

static void labels_are_dropped_at_either_end_if_named_or_not_numeric(void) {
  ASSERT_USUAL("Label,a,b,c\n7,0,0.5,1\n9,1,0.25,0\n", "column 1, which is named 'Label'");
  ASSERT_USUAL("a,b,c,class_id\n0,0.5,1,7\n1,0.25,0,9\n", "column 4, which is named");
  ASSERT_USUAL("# label a b c\n7 0 0.5 1\n9 1 0.25 0\n", "column 1, which is named");
  ASSERT_USUAL("class 7\t0\t0.5\t1\nclass 9\t1\t0.25\t0\n", "column 1, which is not numeric");
  ASSERT_USUAL("0,0.5,1,\"cat, big\"\n1,0.25,0,dog\n", "column 4, which is not numeric");
  ASSERT_USUAL(",0,0.5,1\n,1,0.25,0\n", "column 1, which is empty");
  settings.skip_columns = 1;
  ASSERT_USUAL("A,0,0.5,1\n9,1,0.25,0\n", "1 column for patterns.skip_columns");
  settings.skip_last_columns = 2;
  ASSERT_USUAL("0,0.5,1,7,A\n1,0.25,0,,9\n", "2 columns for patterns.skip_last_columns");
}

static void the_headers_and_indexes_of_pandas_and_r_are_not_pixels(void) {
  ASSERT_USUAL(",0,1,2\n0,0,0.5,1\n1,1,0.25,0\n", "has no name");
  ASSERT_USUAL(",10,20,30\nA,0,0.5,1\nB,1,0.25,0\n", "passed over a header");
  ASSERT_USUAL("0,1,2\n0,0.5,1\n1,0.25,0\n", "passed over a header");
  ASSERT_USUAL("0,1,2,label\n0,0.5,1,7\n1,0.25,0,9\n", "column 4, which is named");
  ASSERT_USUAL("Unnamed: 0,a,b,c\n0,0,0.5,1\n1,1,0.25,0\n", "column 1");
  ASSERT_USUAL("\"V1\" \"V2\" \"V3\"\n\"1\" 0 0.5 1\n\"2\" 1 0.25 0\n", "has no name");
}

static void what_can_be_read_in_two_ways_is_refused(void) {
  ASSERT_REFUSED("0;7;9\n5;1,234;9\n", ":2: '1,234' may have three decimals");
  ASSERT_REFUSED("0;7;9\n5;1.234;9\n", ":2: '1.234' may have three decimals");
  ASSERT_REFUSED("0;0,5;1\n1;0.25;0\n", ":2: '0.25' and line 1's '0,5' mix");
  ASSERT_REFUSED("0,1,2,3\n3,0,0,2\n", ":1: this row counts 0, 1, 2");
  ASSERT_REFUSED("0,1,2,3\n9,200,4,7\n4,5,6,7\n", ":1: this row counts 0, 1, 2");
  ASSERT_REFUSED("0,9,9\n1,0,9\n2,9,0\n", "patterns.skip_columns: 1");
  ASSERT_REFUSED("A,0,1\n7,1,0\n", "If the column holds labels");
  ASSERT_REFUSED("a,label,b\n0,7,1\n", "column 2 is named 'label'");
  ASSERT_REFUSED("label,a,b,c,d\n7,0,1,1\n", ":1: this header has 5 columns");
  ASSERT_REFUSED("0\n1\n1\n", "only one column");
}

static void a_suspect_layout_is_read_as_it_stands_with_a_warning(void) {
  ASSERT_OK(READ("0,1,0,1,7\n1,1,0,0,3\n"));
  CU_ASSERT_EQUAL(pixels.extent.n, 5);
  ASSERT_NOTED("the last column is unlike the others");
  ASSERT_OK(READ("3 0 9 0 9 0 9 0 9 0 9 0 9 0 9 0 9\n"));
  ASSERT_NOTED("one value more than a square");
  ASSERT_OK(READ("p1,p10,p2\n0,1,0\n"));
  ASSERT_NOTED("'p2' comes after 'p10'");
  ASSERT_OK(READ("1,2,3\n4,5,6\n"));
  ASSERT_NOTED("if it is a header");
  ASSERT_OK(READ("0,5\n0,25\n"));
  ASSERT_NOTED("read as two columns");
  ASSERT_OK(READ("0 1 0\n1 1 1\n0 1 0\n\n1 0 1\n0 1 0\n1 0 1\n"));
  ASSERT_NOTED("2 blocks");
}

static void a_broken_row_is_named_and_never_taken_for_a_header_or_a_comment(void) {
  ASSERT_REFUSED("0,1,1\n\n1,0\n", ":3: this row has 2 columns, but the first has 3");
  ASSERT_REFUSED("0,1,1\n1,0,1,1\n", ":2: this row has 4 columns");
  ASSERT_REFUSED("0,x,1\n1,0,1\n", ":1: column 2 is 'x'");
  ASSERT_REFUSED("NaN,NaN,NaN\n1,0,1\n", ":1: column 1 is 'NaN'");
  ASSERT_REFUSED("1,0,1\n#DIV/0!,0,1\n", ":2: column 1 is '#DIV/0!'");
  ASSERT_REFUSED("1,0,1\n0,,1\n", ":2: column 2 is empty");
  ASSERT_REFUSED("a,b,c\n0,1,\n", ":2: column 3 is empty");
  ASSERT_REFUSED("1,0,1e999\n", "column 3 is '1e999'");
  ASSERT_REFUSED("[0, 1, 1, 0]\n[1, 0, 0, 1]\n", "column 1 is '[0'");
  ASSERT_REFUSED("1,0,1\n\"0,1,1\n", ":2: a quote opens");
  ASSERT_REFUSED("1,0,1\n0,\0,1\n", ":2: this is not text");
  ASSERT_REFUSED("a,b,c\n", "no row of numbers");
  ASSERT_REFUSED("", "empty");
}

KM_SUITE(KM_TEST(every_separator_and_line_end_gives_the_same_patterns),
         KM_TEST(decimal_commas_are_read_beside_any_separator),
         KM_TEST(wide_text_is_read_with_or_without_its_mark),
         KM_TEST(numbers_are_rounded_as_strtod_rounds_them),
         KM_TEST(titles_comments_and_blanks_are_passed_over_with_a_note),
         KM_TEST(labels_are_dropped_at_either_end_if_named_or_not_numeric),
         KM_TEST(the_headers_and_indexes_of_pandas_and_r_are_not_pixels),
         KM_TEST(what_can_be_read_in_two_ways_is_refused),
         KM_TEST(a_suspect_layout_is_read_as_it_stands_with_a_warning),
         KM_TEST(a_broken_row_is_named_and_never_taken_for_a_header_or_a_comment))
