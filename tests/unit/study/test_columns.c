/* Columns, and what tells two tasks apart. */
#include "support.h"

#include "study/values/scalar.h"

#include <math.h>

static void columns_have_names_and_types(void) {
  static const char *const leading[KM_MAIN_COLUMNS] = {"rule", "N", "P", "C", "sigma", "seed"};
  for (size_t i = 0; i < KM_MAIN_COLUMNS; i++) CU_ASSERT_EQUAL(column_named(leading[i]), i);
  CU_ASSERT_PTR_NULL(km_column_name(column_named("compute.rotation") + 1));
  const km_task *task = STUDY(SMALL)->tasks;
  const km_value n = km_column_value(1, task), load = km_column_value(3, task);
  CU_ASSERT_EQUAL(km_column_value(0, task).type, KM_VALUE_TEXT);
  CU_ASSERT(n.type == KM_VALUE_INTEGER && n.integer == 100);
  CU_ASSERT(load.type == KM_VALUE_REAL && load.real == 0.1);
  CU_ASSERT(isnan(km_column_value(column_named("patterns.black"), task).real));
}

static void only_swept_columns_vary(void) {
  const km_study *study = STUDY(SMALL "cue.occlude: [0, 0.5]");
  for (size_t i = 0; km_column_name(i); i++)
    CU_ASSERT_EQUAL(km_column_varies(i, study), i == column_named("cue.occlude"));
  const size_t targets = column_named("targets");
  CU_ASSERT_FALSE(km_column_varies(targets, STUDY(SMALL, "P=[2, 8, 20]")));
  CU_ASSERT_FALSE(km_column_varies(targets, STUDY(SMALL "targets: 5", "P=[2, 8, 20]")));
  CU_ASSERT_TRUE(km_column_varies(targets, STUDY(SMALL "cases: [{}, {seed: 2, targets: 3}]")));
}

static void assert_difference(const km_task *a, const km_task *b, size_t count, const char *name) {
  const char *key = NULL;
  CU_ASSERT_EQUAL(km_task_difference(a, b, &key), count);
  CU_ASSERT_EQUAL(km_task_difference(b, a, NULL), count);
  CU_ASSERT_EQUAL(km_task_hash(a) == km_task_hash(b), count == 0);
  CU_ASSERT_STRING_EQUAL(key ? key : "", name);
}

static void identity_leaves_out_how_a_task_is_run(void) {
  const km_task task = *STUDY("sigma: 1\npatterns: {source: file, path: a}")->tasks;
  km_task other = task;
  other.trials = other.targets = 3;
  other.threshold = other.load = 0.123;
  other.kernel = KM_KERNEL_BLAS;
  other.builder = KM_BUILDER_DISTRIBUTED;
  other.patterns.path = "/moved/a";
  other.network = 7;
  assert_difference(&task, &other, 0, "");
  other.dynamics.cycles = 3;
  assert_difference(&task, &other, 1, "dynamics.cycles");
}

static void changed_pixels_are_put_down_to_their_cause(void) {
  const km_task *tasks = STUDY("sigma: 1\npatterns: {source: file, path: [a, b]}")->tasks;
  assert_difference(&tasks[0], &tasks[1], 1, "patterns.path");
  tasks = STUDY("sigma: 1\npatterns: {source: alphabet, size: [7x6, 9x9], font: [A, B]}")->tasks;
  assert_difference(&tasks[0], &tasks[1], 1, "patterns.font");
  assert_difference(&tasks[0], &tasks[2], 2, "patterns.size");
}

/* Whether a task shares its engine with one that differs only in this numeric key or choice. */
static bool shares_engine_despite(const km_key *key) {
  const km_task task = *STUDY(SMALL)->tasks;
  km_scalar value = km_scalar_get(key, &task);
  if (key->kind == KM_KIND_REAL)
    value.real += 0.5;
  else if (key->kind == KM_KIND_INTEGER)
    value.integer++;
  else
    value.choice = !value.choice;
  km_task other = task;
  km_scalar_set(key, &other, value);
  return km_tasks_share_engine(&task, &other);
}

static void no_engine_is_shared_across_a_key_of_the_dynamics(void) {
  size_t checked = 0;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    if (strcmp(km_key_section(key).text, "dynamics") != 0) continue;
    CU_ASSERT_FALSE(shares_engine_despite(key));
    checked++;
  }
  CU_ASSERT(checked >= 7);
  CU_ASSERT_FALSE(shares_engine_despite(km_key_named("compute.kernel")));
}

static void an_engine_is_shared_across_cues_but_not_across_networks(void) {
  CU_ASSERT_TRUE(shares_engine_despite(&km_keys[KM_KEY_SIGMA]));
  CU_ASSERT_TRUE(shares_engine_despite(km_key_named("cue.occlude")));
  const km_task *tasks = STUDY(SMALL "seed: [1, 2]")->tasks;
  CU_ASSERT_FALSE(km_tasks_share_engine(&tasks[0], &tasks[1]));
}

KM_SUITE(KM_TEST(columns_have_names_and_types), KM_TEST(only_swept_columns_vary),
         KM_TEST(identity_leaves_out_how_a_task_is_run),
         KM_TEST(changed_pixels_are_put_down_to_their_cause),
         KM_TEST(no_engine_is_shared_across_a_key_of_the_dynamics),
         KM_TEST(an_engine_is_shared_across_cues_but_not_across_networks))
