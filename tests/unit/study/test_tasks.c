/* From statements to tasks: order, cases, overrides, sources and networks. */
#include "support.h"

#include <time.h>
#include <unistd.h>

#define ALPHABET "sigma: 1\npatterns.source: alphabet\npatterns.size: 7x6\n"
#define FILES "sigma: 1\npatterns.source: file\n"

static void networks_vary_slowest_and_sigma_fastest(void) {
  const km_study *study =
      STUDY("sigma: [1, 2]\ndynamics.cycles: [3, 4]\nlearning.lambda: [0, 1]\nN: 9\nP: [5, 6]");
  ASSERT_COLUMN(study, "P", "5 5 5 5 5 5 5 5 6 6 6 6 6 6 6 6");
  ASSERT_COLUMN(study, "learning.lambda", "0 0 0 0 1 1 1 1 0 0 0 0 1 1 1 1");
  ASSERT_COLUMN(study, "dynamics.cycles", "3 3 4 4 3 3 4 4 3 3 4 4 3 3 4 4");
  ASSERT_COLUMN(study, "sigma", "1 2 1 2 1 2 1 2 1 2 1 2 1 2 1 2");
  CU_ASSERT(study->network_count == 4 && study->trial_count == 8800);
  for (size_t i = 0; i < study->task_count; i++) CU_ASSERT_EQUAL(study->tasks[i].network, i / 4);
}

static void a_network_is_shared_across_cases(void) {
  const km_study *study = STUDY(SMALL "cases: [{}, {seed: 2}, {cue.occlude: 0.5},"
                                      " {sigma: 2, compute.builder: distributed}]");
  static const size_t networks[] = {0, 1, 0, 2};
  REQUIRE(study->task_count == 4 && study->network_count == 3);
  for (size_t i = 0; i < 4; i++) CU_ASSERT_EQUAL(study->tasks[i].network, networks[i]);
}

static void cases_override_the_study(void) {
  const km_study *study = STUDY(SMALL "targets: 15\ncases:\n- {C: [0.2, 0.3], trials: 5}\n"
                                      "- dynamics: {cycles: 5}\n");
  ASSERT_COLUMN(study, "P", "20 30 10");
  ASSERT_COLUMN(study, "trials", "5 5 100");
  ASSERT_COLUMN(study, "targets", "15 15 10");
  ASSERT_COLUMN(study, "dynamics.cycles", "10 10 5");
  ASSERT_REFUSED("save belongs to the whole study", SMALL "cases: [{save: states}]");
  ASSERT_REFUSED("cases belongs to the whole study", SMALL "cases: [{cases: [{}]}]");
  ASSERT_REFUSED("a case is a mapping", SMALL "cases: [3]");
  ASSERT_REFUSED("expected a list of mappings", SMALL "cases: {N: 3}");
}

static void overrides_beat_cases_and_earlier_overrides(void) {
  const char *text = SMALL "cases: [{N: 20, C: 0.5}, {N: 40, sigma: 3}]";
  const km_study *study =
      STUDY(text, "P=2", "σ=[4, 5]", "C=0.25", "dynamics={cycles: 2}", "name=other");
  ASSERT_COLUMN(study, "P", "5 5 10 10");
  ASSERT_COLUMN(study, "sigma", "4 5 4 5");
  ASSERT_COLUMN(study, "dynamics.cycles", "2 2 2 2");
  CU_ASSERT_STRING_EQUAL(study->name, "other");
  ASSERT_REFUSED("--set sigmma=1: unknown key 'sigmma'; did you mean sigma?", SMALL, "sigmma=1");
  ASSERT_REFUSED("--set sigma=[1, x]: sigma: expected a number", SMALL, "sigma=[1, x]");
  ASSERT_REFUSED("--set sigma=[1: not valid YAML", SMALL, "sigma=[1");
  ASSERT_REFUSED("--set sigma=: sigma has no value", SMALL, "sigma=");
  ASSERT_REFUSED("--set sigma: expected KEY=VALUE", SMALL, "sigma");
}

static void repeats_are_dropped_and_conflicts_refused(void) {
  ASSERT_COLUMN(STUDY(SMALL, "sigma=[1, 2, 1.0, {from: 2, to: 3, step: 1}]"), "sigma", "1 2 3");
  ASSERT_COLUMN(STUDY(SMALL "cases: [{}, {C: 0.1}, {targets: 99}]"), "P", "10");
  const km_study *study = STUDY(SMALL, "C=[0.1, 0.101, 0.101]");
  ASSERT_COLUMN(study, "C", "0.1 0.101");
  CU_ASSERT_EQUAL(study->network_count, 1);
  ASSERT_REFUSED("study.yaml:6: this case repeats a task with another value of trials (7, and 100",
                 SMALL "cases:\n- {}\n- {trials: 7}");
  ASSERT_REFUSED("another value of threshold", SMALL "cases: [{}, {C: 0.101, threshold: 0.5}]");
  ASSERT_REFUSED("another value of compute.kernel", SMALL "cases: [{}, {compute.kernel: blas}]");
}

static void what_is_missing_is_named(void) {
  ASSERT_REFUSED("sigma is required", "N: 4\nP: 1");
  ASSERT_REFUSED("study.yaml:5: N is required", "P: 1\nsigma: 1\ncases:\n- {N: 3}\n- {seed: 2}");
  ASSERT_REFUSED("C or P is required", "N: 4\nsigma: 1");
  ASSERT_REFUSED("patterns.size is required", "sigma: 1\npatterns.source: alphabet");
  ASSERT_REFUSED("patterns.path is required", FILES);
  ASSERT_REFUSED("must differ", FILES "patterns: {path: a, black: 1, white: 1}");
}

static void images_set_n_and_p(void) {
  const km_study *study =
      STUDY(ALPHABET "seed: [1, 2]\npatterns.blur: [0, 1]", "patterns.size=[7x6, 2x5]");
  ASSERT_COLUMN(study, "N", "42 42 10 10 42 42 10 10");
  CU_ASSERT(study->tasks->recipe.patterns.count == 26 && study->tasks->load == 26.0 / 42);
  CU_ASSERT(study->tasks->recipe.patterns.levels == 0 &&
            study->tasks->recipe.extent.shape.rows == 7);
  REQUIRE(measurements == 2 && study->extent_count == 2);
  CU_ASSERT(study->extents[0].patterns.n == 42 && study->extents[1].patterns.n == 10);
  ASSERT_COLUMN(STUDY(ALPHABET "N: 42\nC: 0.25"), "P", "11");
  ASSERT_REFUSED("study.yaml:4: N is 40, but the images have 42 pixels", ALPHABET "N: 40");
  ASSERT_REFUSED("P = 27, but there are only 26 patterns", ALPHABET "P: 27");
  ASSERT_REFUSED("gives P = 24, but there are only 12 patterns in /lab/a",
                 FILES "C: 1\npatterns.path: a");
  ASSERT_REFUSED("study.yaml:3: cannot open missing", FILES "patterns.path: missing");
}

static void a_key_is_reset_where_it_does_not_apply(void) {
  const km_study *study =
      STUDY(SMALL "patterns: {source: [random, alphabet], size: 7x6, blur: [1, 2]}");
  ASSERT_COLUMN(study, "N", "100 42 42");
  ASSERT_COLUMN(study, "patterns.blur", "0 1 2");
  ASSERT_COLUMN(study, "patterns.size", " 7x6 7x6");
  ASSERT_COLUMN(study, "patterns.levels", "8 0 0");
  ASSERT_COLUMN(STUDY(SMALL "cases: [{patterns: {source: file, path: a}}, {}]"), "N", "24 100");
  ASSERT_REFUSED("N is 9", SMALL "cases: [{N: 9, patterns: {source: file, path: a}}, {}]");
}

static void a_key_that_applies_nowhere_is_refused(void) {
  ASSERT_REFUSED("study.yaml:4: patterns.blur has no effect on random patterns; it applies only to "
                 "patterns.source alphabet or file",
                 SMALL "patterns.blur: 1");
  ASSERT_REFUSED("only to patterns.source file", ALPHABET "cases: [{patterns.path: a}]");
  ASSERT_REFUSED("--set patterns.font=Serif: patterns.font has no effect on file patterns",
                 FILES "patterns.path: a", "patterns.font=Serif");
}

static void a_key_that_no_task_reads_stays_with_a_warning(void) {
  ASSERT_COLUMN(STUDY(SMALL "learning.margin: 2"), "learning.margin", "2");
  CU_ASSERT_STRING_EQUAL(notes, "warning: /lab/study.yaml:4: learning.margin has no effect here; "
                                "only rule diederich-opper-1 reads it\n");
  const km_study *study = STUDY(SMALL "dynamics.steps_per_cycle: 1000");
  CU_ASSERT(strstr(notes, "only dynamics.integrator euler or rk4 reads it") != NULL);
  STUDY(study->resolved, "learning.margin=2");
  CU_ASSERT(strstr(notes, "--set learning.margin=2") && !strstr(notes, "steps_per_cycle"));
  ASSERT_COLUMN(STUDY(SMALL "learning.lambda: 2\nrule: [storkey, pinv]"), "learning.lambda", "2 2");
  CU_ASSERT_STRING_EQUAL(notes, "");
}

static void a_higher_order_is_refused_where_it_has_no_meaning(void) {
  const char *study = SMALL "learning.order: [1, 2]";
  CU_ASSERT_EQUAL(STUDY(study, "rule=[hebbian, pinv]", "save=states")->task_count, 4);
  ASSERT_REFUSED("study.yaml:4: learning.order 2 cannot go with rule storkey: only rule hebbian or "
                 "pseudoinverse",
                 study, "rule=storkey");
  ASSERT_REFUSED("the ridge is defined for order 1 only", study, "learning.lambda=0.1");
  ASSERT_REFUSED("weights to round", study, "learning.weight_bits=4");
  ASSERT_REFUSED("weights to save", study, "save=weights");
}

static void paths_are_made_absolute(void) {
  ASSERT_COLUMN(STUDY(FILES "patterns.path: [./a.csv, ../b//c/, /d]"), "patterns.path",
                "/lab/a.csv /lab/../b/c /d");
  ASSERT_COLUMN(STUDY(ALPHABET "patterns.font: [Noto Sans, a.TTF, fonts/b]"), "patterns.font",
                "Noto Sans /lab/a.TTF /lab/fonts/b");
  REQUIRE(setenv("HOME", "/home/ada", 1) == 0 && chdir("/usr") == 0);
  ASSERT_COLUMN(STUDY(FILES, "patterns.path=[a, ~/b]"), "patterns.path", "/usr/a /home/ada/b");

  const char *text = FILES "patterns.path: a";
  const km_study_options options = test_options();
  km_study *study = NULL;
  ASSERT_OK(km_study_parse(text, strlen(text), "in/s.yaml", &options, &study, &km_test_error));
  ASSERT_COLUMN(study, "patterns.path", "/usr/in/a");
  km_study_destroy(study);
  ASSERT_FAILS(
      km_study_parse(text, strlen(text), "caf\xe9/s.yaml", &options, &study, &km_test_error),
      KM_ERR_INPUT, "is not UTF-8");
}

static double seconds_for(const char *seeds, size_t count) {
  const clock_t start = clock();
  CU_ASSERT_EQUAL(STUDY(SMALL, seeds)->network_count, count);
  return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static void time_grows_linearly_with_the_tasks(void) {
  const double few = seconds_for("seed={from: 1, to: 5000}", 5000);
  /* Twenty times the tasks; comparing every pair would take 400 times as long. */
  ASSERT_AT_MOST(seconds_for("seed={from: 1, to: 1e5}", 100000), 100 * few + 0.5);
}

KM_SUITE(KM_TEST(networks_vary_slowest_and_sigma_fastest),
         KM_TEST(a_network_is_shared_across_cases), KM_TEST(cases_override_the_study),
         KM_TEST(overrides_beat_cases_and_earlier_overrides),
         KM_TEST(repeats_are_dropped_and_conflicts_refused), KM_TEST(what_is_missing_is_named),
         KM_TEST(images_set_n_and_p), KM_TEST(a_key_is_reset_where_it_does_not_apply),
         KM_TEST(a_key_that_applies_nowhere_is_refused),
         KM_TEST(a_key_that_no_task_reads_stays_with_a_warning),
         KM_TEST(a_higher_order_is_refused_where_it_has_no_meaning),
         KM_TEST(paths_are_made_absolute), KM_TEST(time_grows_linearly_with_the_tasks))
