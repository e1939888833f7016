/* Columns, and what tells two tasks apart. */
#include "support.h"

#include <math.h>

static void columns_have_names_and_types(void) {
  static const char *const leading[] = {"rule", "N", "P", "C", "sigma", "seed"};
  for (size_t i = 0; i <= KM_KEY_SEED; i++) CU_ASSERT_STRING_EQUAL(km_keys[i].name, leading[i]);
  CU_ASSERT_STRING_EQUAL(km_keys[KM_TASK_KEYS - 1].name, "compute.rotation");
  const km_task *task = STUDY(SMALL)->tasks;
  const km_key *n = &km_keys[KM_KEY_N], *load = &km_keys[KM_KEY_C];
  CU_ASSERT_FALSE(km_key_is_numeric(&km_keys[KM_KEY_RULE]));
  CU_ASSERT(n->kind == KM_KIND_INTEGER && km_scalar_get(n, task).integer == 100);
  CU_ASSERT(load->kind == KM_KIND_REAL && km_scalar_get(load, task).real == 0.1);
  CU_ASSERT(isnan(km_scalar_get(km_key_named("patterns.black"), task).real));
}

static void only_swept_columns_vary(void) {
  const km_study *study = STUDY(SMALL "cue.occlude: [0, 0.5]");
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    CU_ASSERT_EQUAL(km_study_sweeps(study, key), key == km_key_named("cue.occlude"));
  const km_key *targets = km_key_named("targets");
  CU_ASSERT_FALSE(km_study_sweeps(STUDY(SMALL, "P=[2, 8, 20]"), targets));
  CU_ASSERT_FALSE(km_study_sweeps(STUDY(SMALL "targets: 5", "P=[2, 8, 20]"), targets));
  CU_ASSERT_TRUE(km_study_sweeps(STUDY(SMALL "cases: [{}, {seed: 2, targets: 3}]"), targets));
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
  other.recipe.patterns.path = "/moved/a";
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

/* Whether a task shares its engine with one that differs only in this numeric key or choice. The
 * two are numbered as different networks if a study would number them so. */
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
  if (km_differing_key(KM_SAME_NETWORK, &task, &other)) other.network++;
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
