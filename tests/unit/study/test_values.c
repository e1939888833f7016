/* Keys, numbers, choices and ranges, as people type them. */
#include "support.h"

#include <math.h>

#define NO_SIGMA "N: 100\nP: 10\n"

static void unstated_keys_take_their_defaults(void) {
  const km_study *study = STUDY(SMALL);
  const km_task *task = study->tasks;
  CU_ASSERT(study->task_count == 1 && study->trial_count == 1000 && study->save == 0);
  CU_ASSERT_STRING_EQUAL(km_rule_name((size_t)task->recipe.learning.rule), "pseudoinverse");
  CU_ASSERT(task->recipe.seed == 1 && task->trials == 100 && task->targets == 10);
  CU_ASSERT(task->load == 0.1 && task->threshold == 0.99);
  CU_ASSERT(task->recipe.patterns.levels == 8 && task->recipe.patterns.mapping == KM_HALF_CIRCLE);
  CU_ASSERT(isnan(task->recipe.patterns.black) && !*task->recipe.patterns.font &&
            !*task->recipe.patterns.path);
  CU_ASSERT(task->recipe.learning.margin == 1 && task->recipe.learning.tolerance == 1e-8);
  CU_ASSERT(task->recipe.learning.max_sweeps == 10000 && task->recipe.learning.order == 1);
  CU_ASSERT(task->recipe.learning.weight_bits == 0 && task->cue.occlude == 0);
  CU_ASSERT(task->dynamics.cycles == 10 && task->dynamics.steps_per_cycle == 1000);
  CU_ASSERT(task->dynamics.integrator == KM_ADAPTIVE && task->dynamics.precision == KM_SINGLE);
  CU_ASSERT_STRING_EQUAL(notes, "");
}

static void usual_spellings_are_understood(void) {
  const km_study *study = STUDY("n: 3e1\nc: '0.3'\nσ: [.5, '1.0', +2., -0]\nLearning: {Λ: 1E-6}\n"
                                "dynamics.Second-Harmonic: 1_000e-4\n");
  ASSERT_COLUMN(study, "sigma", "0.5 1 2 0");
  CU_ASSERT(study->tasks->recipe.patterns.count == 9 &&
            study->tasks->recipe.learning.lambda == 1e-6);
  CU_ASSERT(study->tasks->dynamics.second_harmonic == 0.1);
  ASSERT_COLUMN(STUDY(SMALL "rule: [Hebb, pinv, Diederich-Opper II, diederich_opper_1]"), "rule",
                "hebbian pseudoinverse diederich-opper-2 diederich-opper-1");
  ASSERT_COLUMN(STUDY("sigma: 1\npatterns: {source: Alphabet, size: [22×22, 7 X 6]}"),
                "patterns.size", "22x22 7x6");
  ASSERT_COLUMN(STUDY(SMALL "patterns.levels: [Continuous, 2]"), "patterns.levels", "0 2");
  ASSERT_COLUMN(STUDY(SMALL "learning.weight_bits: [exact, 32]"), "learning.weight_bits", "0 32");
}

static void large_integers_stay_exact(void) {
  ASSERT_COLUMN(STUDY(SMALL "seed: [9007199254740993, 9.223372036854775807e18]"), "seed",
                "9007199254740993 9223372036854775807");
  ASSERT_COLUMN(STUDY(SMALL "seed: {from: 9223372036854775806, to: 9223372036854775807}"), "seed",
                "9223372036854775806 9223372036854775807");
  ASSERT_COLUMN(STUDY("N: 2147483647\nC: 0.5\nsigma: 1"), "P", "1073741824");
  ASSERT_REFUSED("from 0 to 9223372036854775807", SMALL "seed: 9223372036854775808");
  ASSERT_REFUSED("N: expected a whole number from 1 to 2147483647", SMALL, "N=2147483648");
}

static void a_bad_value_is_placed_and_explained(void) {
  ASSERT_REFUSED("/lab/study.yaml:4: trials: expected a whole number", SMALL "trials: 2.5");
  ASSERT_REFUSED("study.yaml:5: sigma: expected a number from 0 to 1000, got '-1'",
                 NO_SIGMA "sigma:\n- 1\n- -1");
  ASSERT_REFUSED("'.nan', which is not a finite number", NO_SIGMA "sigma: [.nan, 1]");
  ASSERT_REFUSED("got '1e999'", NO_SIGMA "sigma: 1e999");
  ASSERT_REFUSED("got '0x10'", SMALL "seed: 0x10");
  ASSERT_REFUSED("got 'hebian'; did you mean hebbian?", SMALL "rule: hebian");
  ASSERT_REFUSED("expected adaptive, euler or rk4", SMALL "dynamics.integrator: verlet");
  ASSERT_REFUSED("from 2 to 32, or exact, got '1'", SMALL "learning.weight_bits: 1");
  ASSERT_REFUSED("from 1 to 16, got '17'", SMALL "learning.order: 17");
  ASSERT_REFUSED("or all, got '0'", SMALL "targets: 0");
  ASSERT_REFUSED("ROWSxCOLUMNS", SMALL "patterns.size: [22, 22]");
  ASSERT_REFUSED("ROWSxCOLUMNS", SMALL "patterns.size: 99999x99999");
  ASSERT_REFUSED("sigma has no value", NO_SIGMA "sigma:\n");
  ASSERT_REFUSED("sigma has no value", NO_SIGMA "sigma: []");
  ASSERT_REFUSED("got a list", NO_SIGMA "sigma: [[1, 2]]");
  ASSERT_REFUSED("trials takes a single value", SMALL "trials: [1, 2]");
  ASSERT_REFUSED("dynamics: expected a mapping, got 'rk4'", SMALL "dynamics: rk4");
}

static void decimal_commas_are_explained(void) {
  ASSERT_REFUSED("decimal comma", NO_SIGMA "sigma: 0,3");
  ASSERT_REFUSED("'0,5' looks like a decimal comma", NO_SIGMA "sigma: [0,5, 1, 1,5]");
  ASSERT_REFUSED("'0,05' looks like a decimal comma", NO_SIGMA "sigma: [0,05]");
  ASSERT_REFUSED("decimal comma", NO_SIGMA "sigma: {from: 0,5, to: 1,5, step: 0,5}");
  ASSERT_REFUSED("decimal comma", NO_SIGMA "dynamics: {cycles: 2,5}");
  ASSERT_COLUMN(STUDY(NO_SIGMA "sigma: [0,1,2]"), "sigma", "0 1 2");
  ASSERT_COLUMN(STUDY(NO_SIGMA "sigma: [0,1, 1.5]"), "sigma", "0 1 1.5");
  CU_ASSERT_PTR_NOT_NULL(strstr(notes, "'0,1' looks like a decimal comma"));
}

static void thousands_separators_are_refused(void) {
  ASSERT_REFUSED("study.yaml:4: seed: '1,024' looks like a thousands", SMALL "seed: [512, 1,024]");
  ASSERT_REFUSED("'1,000,000' looks like a thousands", SMALL "seed: [1,000,000]");
  ASSERT_REFUSED("'1,000.5' looks like a thousands", SMALL "dynamics.cycles: [0.5, 1,000.5]");
  ASSERT_REFUSED("'2,048' looks like a thousands", SMALL, "N=[512,2,048]");
  ASSERT_REFUSED("N: '1,024' is split", "{N: 1,024, P: 2, sigma: 1}");
  ASSERT_REFUSED("to: '1,500' is split", SMALL "seed: {from: 1, to: 1,500}");
  ASSERT_REFUSED("got '1,024'. A number has no thousands separator", SMALL, "N=1,024");
}

static void a_likely_thousands_separator_gets_a_warning(void) {
  const char *const doubtful[] = {"seed=[512, 1,500]", "seed=[512,1,500]"};
  for (size_t i = 0; i < KM_COUNT(doubtful); i++) {
    ASSERT_COLUMN(STUDY(SMALL, doubtful[i]), "seed", "512 1 500");
    CU_ASSERT_PTR_NOT_NULL(strstr(notes, "'1,500' looks like a thousands separator"));
  }
  ASSERT_COLUMN(STUDY(SMALL "trials: 2.000"), "trials", "2");
  CU_ASSERT_PTR_NOT_NULL(strstr(notes, "'2.000' is read as 2."));

  const char *const plain[][2] = {{"seed=[1,100]", "1 100"},
                                  {"seed=[1,10,100,1000]", "1 10 100 1000"},
                                  {"seed=[128,256,512]", "128 256 512"},
                                  {"seed=[001,002]", "1 2"},
                                  {"seed=[1, 024]", "1 24"}};
  for (size_t i = 0; i < KM_COUNT(plain); i++) {
    ASSERT_COLUMN(STUDY(SMALL, plain[i][0]), "seed", plain[i][1]);
    CU_ASSERT_STRING_EQUAL(notes, "");
  }
}

static void python_objects_must_be_converted_and_not_untagged(void) {
  ASSERT_REFUSED("list(), .tolist() or float()",
                 SMALL "seed: !!python/object/apply:builtins.range [2, 20, 3]");
  ASSERT_REFUSED(".tolist()",
                 SMALL "seed: !!python/object/apply:numpy.core.multiarray._reconstruct {args: []}");
  ASSERT_REFUSED("write the values out", SMALL "seed: !range [2, 20, 3]");
  ASSERT_REFUSED("float()", NO_SIGMA "sigma: [np.float64(0.5)]");
  ASSERT_REFUSED("remove it", SMALL "seed: !!int 3");
}

static void a_surrogate_pair_is_one_character(void) {
  CU_ASSERT_STRING_EQUAL(STUDY(SMALL "name: \"\\ud83d\\ude00-\\uD835\\uDC00\"")->name,
                         "\U0001F600-\U0001D400");
  CU_ASSERT_STRING_EQUAL(STUDY(SMALL "name: '\\ud83d\\ude00'")->name, "\\ud83d\\ude00");
  ASSERT_REFUSED("Write the character itself", SMALL "name: \"\\ud83d\"");
  ASSERT_REFUSED("Write the character itself", SMALL "name: \"\\\\ud83d\\ude00\"");
  ASSERT_REFUSED("double quotes", SMALL "name: \"\\ud83d\\ude00\"\npatterns.path: \\ud83d\\ude00");
}

static void an_unknown_key_gets_a_near_match(void) {
  ASSERT_REFUSED("study.yaml:3: unknown key 'sigmma'; did you mean sigma?", NO_SIGMA "sigmma: 1");
  ASSERT_REFUSED("did you mean dynamics.cycles?", SMALL "cycles: 3");
  ASSERT_REFUSED("did you mean learning.lambda?", SMALL "λ: 3");
  ASSERT_REFUSED("did you mean dynamics.tolerance?", SMALL "dynamics: {tolerence: 3}");
  ASSERT_REFUSED("did you mean patterns?", SMALL "pattern: {levels: 2}");
  ASSERT_REFUSED("did you mean trials?", SMALL "dynamics: {trails: 2}");
  ASSERT_REFUSED("'compute.gpu'. The keys of compute are builder, kernel", SMALL "compute.gpu: 1");
}

static void a_key_is_given_once(void) {
  ASSERT_REFUSED("study.yaml:4: sigma is given twice, first at /lab/study.yaml:3",
                 SMALL "sigma: 2");
  ASSERT_REFUSED("sigma is given twice", SMALL "σ: 2");
  ASSERT_REFUSED("cue.occlude is given twice", SMALL "cue: {occlude: 0}\ncue.occlude: 1");
  ASSERT_REFUSED("study.yaml:4: give C or P, not both", SMALL "C: 0.1");
}

static void ranges_keep_both_ends(void) {
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 0.1, to: 0.4, step: 0.1}"), "sigma", "0.1 0.2 0.3 0.4");
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 0, to: 1, step: 0.3}"), "sigma", "0 0.3 0.6 0.9 1");
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 0, to: 1, step: 0.33333333}"), "sigma",
                "0 0.33333333 0.66666666 1");
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 1, to: 0, step: -0.5}"), "sigma", "1 0.5 0");
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 2, to: 2, step: 1}"), "sigma", "2");
  ASSERT_COLUMN(STUDY(SMALL, "sigma=[5, {from: 0.1, to: 0.7, count: 4}, 3]"), "sigma",
                "5 0.1 0.3 0.5 0.7 3");
  ASSERT_COLUMN(STUDY(SMALL, "N={from: 100, to: 400, count: 4}"), "N", "100 200 300 400");
  CU_ASSERT(STUDY(SMALL, "sigma={from: 0, to: 1, count: 4}")->tasks[1].cue.sigma == 1.0 / 3);
}

static void a_factor_spaces_a_range_geometrically(void) {
  ASSERT_COLUMN(STUDY(SMALL, "N={from: 100, to: 400, factor: 2}"), "N", "100 200 400");
  ASSERT_COLUMN(STUDY(SMALL, "N={from: 100, to: 400, factor: 1.5}"), "N", "100 150 225 338 400");
  ASSERT_COLUMN(STUDY(SMALL, "N={from: 100, to: 200, factor: 1.414}"), "N", "100 141 200");
  ASSERT_COLUMN(STUDY(SMALL, "N={from: 400, to: 90, factor: 0.5}"), "N", "400 200 100 90");
  ASSERT_COLUMN(STUDY(SMALL, "N={from: 50, to: 50, factor: 1e300}"), "N", "50");
  ASSERT_COLUMN(STUDY(SMALL, "seed={from: 9007199254740993, to: 3e16, factor: 3}"), "seed",
                "9007199254740993 27021597764222979 30000000000000000");
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 0.1, to: 1, factor: 3}"), "sigma", "0.1 0.3 0.9 1");
  ASSERT_COLUMN(STUDY(SMALL, "sigma={from: 1, to: 2, factor: 1.41421356}"), "sigma",
                "1 1.41421356 2");
  ASSERT_COLUMN(STUDY(SMALL, "dynamics.second_harmonic={from: -1, to: -1.331, factor: 1.1}"),
                "dynamics.second_harmonic", "-1 -1.1 -1.21 -1.331");
  const km_study *study = STUDY(SMALL, "sigma={from: 1, to: 1e-30, factor: 0.5}");
  REQUIRE(study->task_count == 101);
  for (int i = 0; i < 100; i++) CU_ASSERT(study->tasks[i].cue.sigma == ldexp(1, -i));
}

static void a_senseless_factor_is_refused(void) {
  ASSERT_REFUSED("cannot be 1", SMALL, "sigma={from: 1, to: 2, factor: 1}");
  ASSERT_REFUSED("must be above 0", SMALL, "sigma={from: 1, to: 2, factor: -2}");
  ASSERT_REFUSED("include or cross 0", SMALL, "sigma={from: 0, to: 1, factor: 2}");
  ASSERT_REFUSED("include or cross 0", SMALL,
                 "dynamics.second_harmonic={from: -1, to: 1, factor: 2}");
  ASSERT_REFUSED("above 1 leads away", SMALL, "N={from: 400, to: 100, factor: 2}");
  ASSERT_REFUSED("below 1 leads away", SMALL, "N={from: 100, to: 400, factor: 0.5}");
  ASSERT_REFUSED("one of step, count and factor", SMALL,
                 "N={from: 10, to: 40, factor: 2, count: 3}");
  ASSERT_REFUSED("more values than the limit", SMALL, "sigma={from: 1, to: 2, factor: 1.00000001}");
}

static void a_senseless_range_is_refused(void) {
  ASSERT_REFUSED("the step cannot be 0", SMALL, "sigma={from: 0, to: 1, step: 0}");
  ASSERT_REFUSED("leads away", SMALL, "sigma={from: 0, to: 1, step: -1}");
  ASSERT_REFUSED("one of step, count and factor", SMALL, "sigma={from: 0, to: 1}");
  ASSERT_REFUSED("one of step, count and factor", SMALL,
                 "sigma={from: 0, to: 1, step: 1, count: 2}");
  ASSERT_REFUSED("not 'stop'", SMALL, "sigma={from: 0, stop: 1, step: 1}");
  ASSERT_REFUSED("both ends", SMALL, "sigma={from: 0, to: 1, count: 1}");
  ASSERT_REFUSED("whole numbers", SMALL, "N={from: 10, to: 20, count: 4}");
  ASSERT_REFUSED("levels: from: expected", SMALL, "patterns.levels={from: 0, to: 4}");
  ASSERT_REFUSED("orders of magnitude", SMALL, "sigma={from: 1e-300, to: 1, step: 0.5}");
}

static void a_number_from_a_range_equals_the_number_typed(void) {
  for (int round = 0; round < 200; round++) {
    const long first = (long)km_test_between(0, 2000) - 1000, step = (long)km_test_between(1, 400);
    const long count = (long)km_test_between(2, 20), places = (long)km_test_between(1, 12);
    char text[200];
    const int head =
        snprintf(text, sizeof text, "dynamics.second_harmonic={from: %lde-%ld, to: %lde-%ld, ",
                 first, places, first + (count - 1) * step, places);
    if (round % 2)
      snprintf(text + head, 60, "count: %ld}", count);
    else
      snprintf(text + head, 60, "step: %lde-%ld}", step, places);
    const km_study *study = STUDY(SMALL, text);
    REQUIRE(study->task_count == (size_t)count);
    for (long i = 0; i < count; i++) {
      snprintf(text, sizeof text, "%lde-%ld", first + i * step, places);
      CU_ASSERT(study->tasks[i].dynamics.second_harmonic == strtod(text, NULL));
    }
  }
}

static void the_pattern_count_is_rounded_in_decimal(void) {
  ASSERT_COLUMN(STUDY("N: 100\nC: [0.29, 0.145, 0.285, 0.005, 20]\nsigma: 1"), "P",
                "29 15 29 1 2000");
  const km_study *study =
      STUDY("N: [500, 700, 1100, 1764]\nC: {from: 0.001, to: 2, step: 0.001}\nsigma: 1");
  REQUIRE(study->task_count == 8000);
  for (size_t i = 0; i < study->task_count; i++) {
    const km_pattern_settings *patterns = &study->tasks[i].recipe.patterns;
    CU_ASSERT_EQUAL(patterns->count, (((int64_t)i % 2000 + 1) * patterns->n + 500) / 1000);
  }
  ASSERT_REFUSED("C = 0.004 at N = 100 gives P = 0", SMALL, "C=0.004");
  ASSERT_REFUSED("gives P = 0", SMALL, "C=1e-300");
  ASSERT_REFUSED("over the limit of 2147483647", SMALL, "C=2", "N=2e9");
}

static void save_is_a_set_and_not_an_axis(void) {
  const km_study *study = STUDY(SMALL "save: [overlaps, Patterns]");
  CU_ASSERT(study->save == (KM_SAVE_PATTERNS | KM_SAVE_OVERLAPS) && study->task_count == 1);
  CU_ASSERT_EQUAL(STUDY(SMALL "save: weights")->save, KM_SAVE_WEIGHTS);
  CU_ASSERT_EQUAL(STUDY(SMALL "save: weights", "save=[states]")->save, KM_SAVE_STATES);
  CU_ASSERT_EQUAL(STUDY(SMALL "save: weights", "save=none")->save, 0);
  ASSERT_REFUSED("did you mean states?", SMALL "save: [state]");
}

static void a_name_is_safe_as_a_file_name(void) {
  CU_ASSERT_STRING_EQUAL(STUDY(SMALL "name: σ sweep 2")->name, "σ sweep 2");
  ASSERT_REFUSED("cannot name a file", SMALL "name: a/b");
  ASSERT_REFUSED("cannot name a file", SMALL "name: ..");
  ASSERT_REFUSED("'a?b' cannot name a file", SMALL "name: \"a\\nb\"");
  ASSERT_REFUSED("name: expected text", SMALL "name: ''");
  static const char *const stems[][2] = {{"in.put/fig.3.yaml", "fig.3"},
                                         {".hidden.yml", "hidden"},
                                         {"caf\xe9\n.yaml", "caf__"},
                                         {"...", "study"}};
  for (size_t i = 0; i < KM_COUNT(stems); i++) {
    km_study *study = NULL;
    ASSERT_OK(km_study_parse(SMALL, strlen(SMALL), stems[i][0], NULL, &study, &km_test_error));
    CU_ASSERT_STRING_EQUAL(study->name, stems[i][1]);
    km_study_destroy(study);
  }
}

KM_SUITE(KM_TEST(unstated_keys_take_their_defaults), KM_TEST(usual_spellings_are_understood),
         KM_TEST(large_integers_stay_exact), KM_TEST(a_bad_value_is_placed_and_explained),
         KM_TEST(decimal_commas_are_explained), KM_TEST(thousands_separators_are_refused),
         KM_TEST(a_likely_thousands_separator_gets_a_warning),
         KM_TEST(python_objects_must_be_converted_and_not_untagged),
         KM_TEST(a_surrogate_pair_is_one_character), KM_TEST(an_unknown_key_gets_a_near_match),
         KM_TEST(a_key_is_given_once), KM_TEST(ranges_keep_both_ends),
         KM_TEST(a_factor_spaces_a_range_geometrically), KM_TEST(a_senseless_factor_is_refused),
         KM_TEST(a_senseless_range_is_refused),
         KM_TEST(a_number_from_a_range_equals_the_number_typed),
         KM_TEST(the_pattern_count_is_rounded_in_decimal), KM_TEST(save_is_a_set_and_not_an_axis),
         KM_TEST(a_name_is_safe_as_a_file_name))
