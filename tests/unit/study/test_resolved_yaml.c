/* The resolved text and the defaults, which result files keep. */
#include "support.h"

#include "base/text.h"

static bool same_task(const km_task *a, const km_task *b) {
  for (size_t row = 0; row < KM_TASK_KEYS; row++)
    if (km_scalar_differs(&km_keys[row], a, b)) return false;
  return a->network == b->network && km_task_hash(a) == km_task_hash(b);
}

static void assert_round_trip(const km_study *study) {
  km_study_options options = test_options();
  const km_findings findings = {study->extents, study->extent_count, study->functions};
  options.recorded = &findings;
  km_study *again = NULL;
  ASSERT_OK(km_study_parse(study->resolved, strlen(study->resolved), "/elsewhere/other.yaml",
                           &options, &again, &km_test_error));
  CU_ASSERT_STRING_EQUAL(notes, "");
  CU_ASSERT_STRING_EQUAL(again->resolved, study->resolved);
  CU_ASSERT_STRING_EQUAL(again->name, study->name);
  CU_ASSERT(again->save == study->save && again->extent_count == study->extent_count);
  CU_ASSERT_EQUAL(again->task_count, study->task_count);
  for (size_t i = 0; i < km_min(study->task_count, again->task_count); i++)
    CU_ASSERT(same_task(&study->tasks[i], &again->tasks[i]));
  km_study_destroy(again);
}

/* Each row is a key and some values for it. */
static const char *const statements[][4] = {
    {"rule", "Hebb", "[pinv, storkey]", "do2"},
    {"N", "24", "[24, 50]", "{from: 20, to: 45, step: 10}"},
    {"C", "0.145", "{from: 0.1, to: 0.2, count: 4}",
     "[0.101, {from: 0.1, to: 0.2, factor: 1.41421356}]"},
    {"sigma", "1e-7", "[0, {from: 1, to: 0.5, step: 0.3}]", "0.30000000000000004"},
    {"seed", "9223372036854775807", "[1, 1]", "0"},
    {"targets", "all", "2", "1000"},
    {"patterns.levels", "continuous", "[0, 2]", "{from: 2, to: 3}"},
    {"patterns.blur", "0", "[0, 1.5]", "2"},
    {"patterns.font", "Noto Sans", "[f.otf, 'null']", "/fonts/f"},
    {"patterns.letters", "'ABCDEFGH \"\\#:'", "\"αβγδε\\t\\u2028\\x85\"", "0123456789"},
    {"patterns.white", "255", "-1e-300", "[1, 1e300]"},
    {"learning.margin", "1", "2", "[1, 3]"},
    {"learning.dilution", "0", "0.5", "[0, 0.25]"},
    {"learning.weight_bits", "exact", "4", "[8, exact]"},
    {"dynamics.integrator", "rk4", "[euler, adaptive]", "adaptive"},
    {"dynamics.steps_per_cycle", "50", "1e3", "[1, 2]"},
    {"compute.kernel", "auto", "blas", "generic"},
};

static const char *const sources[] = {
    "", "patterns: {source: alphabet, size: 6×4}, ",
    "patterns: {source: file, path: [a, 'b: c']}, ",
    "patterns: {source: [file, random, alphabet], path: ../x, size: 4x6}, "};

#define ANY(array) ((array)[km_test_between(0, KM_COUNT(array) - 1)])

static km_phrase draw_statements(double chance) {
  km_phrase text = {0};
  km_phrase_add(&text, "%s", km_test_uniform() < 0.5 ? "" : ANY(sources));
  for (size_t i = 0; i < KM_COUNT(statements); i++)
    if (km_test_uniform() < chance)
      km_phrase_add(&text, "%s: %s, ", statements[i][0], statements[i][km_test_between(1, 3)]);
  return text;
}

static km_status draw_study(const km_study **study) {
  km_phrase cases = {0}, override = {0};
  for (size_t left = km_test_between(0, 3); left > 0; left--)
    km_phrase_add(&cases, "{%s}, ", draw_statements(0.1).text);
  char text[2048];
  snprintf(text, sizeof text, "{%s<<: {N: 24, sigma: 1, C: 0.2}, cases: [%s{P: 3}]}",
           draw_statements(0.15).text, cases.text);
  const char *const *row = ANY(statements);
  km_phrase_add(&override, "%s=%s", row[0], row[km_test_between(1, 3)]);
  km_study_options options = test_options();
  options.overrides = (const char *const[]){override.text};
  options.override_count = km_test_between(0, 1);
  return parse_bytes(text, strlen(text), options, study);
}

static void any_study_reads_back_to_the_same_tasks(void) {
  int valid = 0;
  for (int round = 0; round < 400; round++) {
    const km_study *study = NULL;
    if (draw_study(&study) != KM_OK) continue;
    assert_round_trip(study);
    valid++;
  }
  ASSERT_AT_MOST(150, valid);
}

static void a_damaged_study_is_refused_with_its_place_or_reads_back(void) {
  static const char whole[] = "name: x\nN: &n 24\nC: {from: .1, to: .3, count: 2}\nσ: [0, '1']\n"
                              "save: [states]\ncases:\n- &c {seed: *n}\n- <<: *c\n  patterns:\n"
                              "    source: alphabet\n    size: 6x4\n    font: \"a.ttf\"\n";
  static const char bytes[] = "\t\n :,-.[]{}&*!#'\"\\01e~<\xce\xff";
  for (int round = 0; round < 2000; round++) {
    char text[sizeof whole];
    memcpy(text, whole, sizeof whole);
    for (size_t left = km_test_between(1, 2); left > 0; left--) ANY(text) = ANY(bytes);
    const km_study *study = NULL;
    const km_status status = parse_bytes(text, sizeof text - 1, test_options(), &study);
    if (status == KM_OK)
      assert_round_trip(study);
    else
      ASSERT_FAILS(status, KM_ERR_INPUT, "/lab/study.yaml:");
  }
}

static void defaults_and_paths_are_written_out(void) {
  const km_study *study = STUDY("sigma: 1\npatterns: {source: file, path: a.csv}");
  static const char *const lines[] = {
      "name: \"study\"\n",          "\ntrials: 100\n",          "\n  levels: \"continuous\"\n",
      "\n  path: \"/lab/a.csv\"\n", "\n  tolerance: 1.0e-08\n", "\nsave: []\n"};
  for (size_t i = 0; i < KM_COUNT(lines); i++) CU_ASSERT(strstr(study->resolved, lines[i]) != NULL);
  CU_ASSERT(!strstr(study->resolved, "letters"));
}

static const km_study *with_defaults(const char *text, const char *defaults) {
  km_study_options options = test_options();
  options.defaults = defaults;
  const km_study *study = NULL;
  ASSERT_OK(parse_bytes(text, strlen(text), options, &study));
  return study;
}

static void earlier_defaults_are_kept_and_passed_on(void) {
  const km_study *study = with_defaults(
      SMALL "trials: 3", "dynamics: {tolerance: 0.07}\ntrials: 9\nlearning.margin: 2\n"
                         "patterns.blur: 1");
  CU_ASSERT_STRING_EQUAL(notes, "");
  ASSERT_COLUMN(study, "dynamics.tolerance", "0.07");
  ASSERT_COLUMN(study, "trials", "3");
  assert_round_trip(study);
  study = with_defaults(SMALL, study->defaults);
  ASSERT_COLUMN(study, "dynamics.tolerance", "0.07");
  ASSERT_COLUMN(study, "trials", "9");
  ASSERT_COLUMN(study, "threshold", "0.99");
}

KM_SUITE(KM_TEST(any_study_reads_back_to_the_same_tasks),
         KM_TEST(a_damaged_study_is_refused_with_its_place_or_reads_back),
         KM_TEST(defaults_and_paths_are_written_out),
         KM_TEST(earlier_defaults_are_kept_and_passed_on))
