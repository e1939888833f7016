/* Study files as bytes and as YAML, and the limits on them. */
#include "support.h"

#include "study/limits.h"

#include <unistd.h>

#define ASSERT_BYTES_REFUSED(words, bytes)                                                         \
  ASSERT_FAILS(parse_bytes(bytes, sizeof(bytes) - 1, test_options(), NULL), KM_ERR_INPUT, words)

static void editors_habits_change_nothing(void) {
  ASSERT_COLUMN(STUDY("\xef\xbb\xbfN: 7\r\nP: 2\r\nsigma:\t1 # noise\r\n"), "N", "7");
  ASSERT_COLUMN(STUDY("%YAML 1.1\n---\n" SMALL "patterns:\n...\n"), "N", "100");
  ASSERT_COLUMN(STUDY("---\n" SMALL "---\n"), "N", "100");
  ASSERT_COLUMN(STUDY("{\"N\":7,\"P\":2,\"sigma\":[1,2]}"), "sigma", "1 2");
}

static void utf16_is_read_in_either_order_with_or_without_a_mark(void) {
  for (size_t big = 0; big < 2; big++) {
    unsigned char bytes[2 * sizeof SMALL] = {big ? 0xFE : 0xFF, big ? 0xFF : 0xFE};
    for (size_t i = 0; SMALL[i]; i++) bytes[2 + 2 * i + big] = (unsigned char)SMALL[i];
    for (size_t skip = 0; skip <= 2; skip += 2) {
      const km_study *study = NULL;
      ASSERT_OK(parse_bytes((char *)bytes + skip, sizeof bytes - skip, test_options(), &study));
      ASSERT_COLUMN(study, "N", "100");
    }
  }
}

static void anchors_and_merge_keys_are_followed(void) {
  const km_study *study = STUDY("P: 2\nsigma: &one 1\ncases:\n"
                                "- &a {N: 10, seed: *one}\n"
                                "- &b {<<: *a, N: 20}\n"
                                "- {seed: 3, <<: [*b, *a]}\n");
  ASSERT_COLUMN(study, "N", "10 20 20");
  ASSERT_COLUMN(study, "seed", "1 1 3");
  ASSERT_REFUSED("study.yaml:4: the alias *x needs an anchor", SMALL "seed: *x");
  ASSERT_REFUSED("the alias *x needs an anchor", SMALL "seed: &x [*x]");
  ASSERT_REFUSED("<< merges a mapping", SMALL "<<: 3");
}

static void what_is_not_a_study_is_explained(void) {
  ASSERT_REFUSED("study.yaml:1: the study is empty", "");
  ASSERT_REFUSED("the study is empty", "# Nothing yet.\n");
  ASSERT_REFUSED("expected lines such as 'sigma: 1', got a list", "- N: 3\n");
  ASSERT_REFUSED("study.yaml:4: a second YAML document", SMALL "---\n" SMALL);
  ASSERT_REFUSED("study.yaml:4: a study has no use for YAML tags", SMALL "seed: !!int 3");
  ASSERT_REFUSED("expected a key, got a list", SMALL "[a]: 3");
  ASSERT_REFUSED("Markdown fence", "```yaml\n" SMALL "```\n");
  ASSERT_REFUSED("This line has a tab", SMALL "cue:\n\tocclude: 0\n");
  ASSERT_REFUSED("that starts on line 4", SMALL "seed: [1, 2\ntrials: 3\n");
  ASSERT_REFUSED("study.yaml:4: not valid YAML", SMALL "  trials: 3\n");
  ASSERT_REFUSED("cannot hold a NUL", SMALL "name: \"a\\0b\"");
  ASSERT_BYTES_REFUSED("study.yaml:4: found a NUL byte", SMALL "\0seed: 2\n");
  ASSERT_BYTES_REFUSED("control character U+001B", SMALL "\x1b");
  ASSERT_BYTES_REFUSED("study.yaml:4: this is not valid UTF-8", SMALL "# na\xefve\n");
  ASSERT_BYTES_REFUSED("study.yaml:3: this is not valid UTF-8", "N: 4\rP: 1\r\n# na\xefve\r");
}

static km_status load(const char *path) {
  km_study *study = NULL;
  const km_status status = km_study_load(path, NULL, &study, &km_test_error);
  if (study) ASSERT_COLUMN(study, "N", "100");
  km_study_destroy(study);
  return status;
}

static void files_are_loaded_or_the_cause_is_named(void) {
  char path[] = "study-XXXXXX";
  const int file = mkstemp(path);
  REQUIRE(file >= 0);
  char *text = repeated("", "# More than one read takes.\n", 5000, SMALL);
  CU_ASSERT(write(file, text, strlen(text)) == (ssize_t)strlen(text));
  free(text);
  CU_ASSERT_EQUAL(load(path), KM_OK);
  CU_ASSERT(ftruncate(file, KM_MAX_STUDY_BYTES + 1) == 0);
  ASSERT_FAILS(load(path), KM_ERR_INPUT, "larger than the limit of 8 MiB");
  close(file);
  unlink(path);
  ASSERT_FAILS(load(path), KM_ERR_INPUT, "cannot read the study: No such file");
  ASSERT_FAILS(load("."), KM_ERR_INPUT, "is a directory");
}

static void assert_refused_and_free(const char *words, char *text) {
  ASSERT_REFUSED(words, text);
  free(text);
}

static void oversized_yaml_is_refused(void) {
  assert_refused_and_free("nested deeper than the limit of 32", repeated("N: ", "[", 100000, ""));
  assert_refused_and_free("longer than the limit of 4096", repeated("name: ", "n", 4097, ""));
  assert_refused_and_free("more keys than the limit of 100", repeated("", "a: 1\n", 101, ""));
  assert_refused_and_free("from 1 to 100000 cases",
                          repeated(SMALL "cases: [&a {}", ",*a", KM_MAX_CASES, "]"));
  char bomb[2048] = "- &a0 [1, 1]\n";
  for (int i = 1; i < 30; i++)
    snprintf(bomb + strlen(bomb), 40, "- &a%d [*a%d, *a%d]\n", i, i - 1, i - 1);
  ASSERT_REFUSED("aliases expand to more than the limit of 8 MiB", bomb);
}

static void oversized_studies_are_refused(void) {
  ASSERT_REFUSED("more values than the limit of 1000000", SMALL "seed: {from: 0, to: 1e18}");
  ASSERT_REFUSED("more values than the limit of 1000000", SMALL "seed: {from: 0, to: 1e6}");
  ASSERT_REFUSED("more tasks than the limit of 1000000; it crosses 1001 of N x 1000 of seed", SMALL,
                 "N={from: 1, to: 1001}", "seed={from: 1, to: 1000}");
  ASSERT_REFUSED("more tasks than the limit", "N: &r {from: 1, to: 65536}\nP: *r\nseed: *r\n"
                                              "learning.max_sweeps: *r\nsigma: 1");
  ASSERT_REFUSED("more tasks than the limit",
                 SMALL "seed: {from: 1, to: 6e5}\ncases: [{}, {N: 9}]");
  ASSERT_REFUSED("more trials than the limit", SMALL "trials: 1e15", "P=2e9");
  ASSERT_REFUSED("more trials than the limit", SMALL "trials: 1e14\nseed: [1, 2]");
}

static void a_study_that_could_not_be_read_back_is_refused(void) {
  char *head = repeated("sigma: 1\npatterns.source: file\npatterns.path: [&p ", "\\", 4000, "");
  assert_refused_and_free("written out, the study is larger", repeated(head, ",*p", 1100, "]"));
  free(head);
}

KM_SUITE(KM_TEST(editors_habits_change_nothing),
         KM_TEST(utf16_is_read_in_either_order_with_or_without_a_mark),
         KM_TEST(anchors_and_merge_keys_are_followed), KM_TEST(what_is_not_a_study_is_explained),
         KM_TEST(files_are_loaded_or_the_cause_is_named), KM_TEST(oversized_yaml_is_refused),
         KM_TEST(oversized_studies_are_refused),
         KM_TEST(a_study_that_could_not_be_read_back_is_refused))
