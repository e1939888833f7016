#include "api/memory.h"

#include "api/numbers.h"
#include "base/allocation.h"
#include "dynamics/kernel.h"
#include "study/read.h"
#include "study/values/scalar.h"

#include <string.h>
#include <strings.h>

static bool is_setting(const char *key) {
  static const char *const starts[] = {"rule",   "seed",      "compute.kernel", "patterns.size",
                                       "graph.", "learning.", "dynamics."};
  for (size_t k = 0; k < KM_COUNT(starts); k++)
    if (strncmp(key, starts[k], strlen(starts[k])) == 0) return true;
  return false;
}

static km_status refuse_key(const char *key, km_error *err) {
  return km_fail(err, KM_ERR_INPUT, "%.*s belongs to studies, and means nothing to a memory",
                 (int)strcspn(key, "="), key);
}

static km_status check_given(const km_recipe *set, km_error *err) {
  if (!km_weights_are_given(&set->learning))
    return km_fail(err, KM_ERR_INPUT, "the weights are given, so rule %s has nothing to learn",
                   km_rule_name((size_t)set->learning.rule));
  if (set->learning.field > 0)
    return km_fail(
        err, KM_ERR_INPUT,
        "learning.field needs patterns to measure the field on, and given weights have none");
  if (*set->weights.path) return refuse_key("learning.weights", err);
  return *set->weights.dataset ? refuse_key("learning.weights_dataset", err) : KM_OK;
}

static km_status check_settings(const km_study *plain, const km_study *set, km_error *err) {
  if (set->save) return refuse_key("save", err);
  if (set->measures.count) return refuse_key("measure", err);
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!is_setting(key->name) && km_scalar_differs(key, plain->tasks, set->tasks))
      return refuse_key(key->name, err);
  if (set->task_count > 1)
    return km_fail(err, KM_ERR_INPUT, "a memory takes one value for each key");
  const km_recipe *recipe = &set->tasks->recipe;
  if (recipe->arrays->kind == KM_GRAPH_ARRAY &&
      (recipe->graph.kind != KM_GRAPH_FILE || *recipe->graph.path))
    return km_fail(err, KM_ERR_INPUT, "the graph is given, so the settings cannot name another");
  const km_status status = km_arrays_are_weights(recipe->arrays) ? check_given(recipe, err) : KM_OK;
  return status == KM_OK ? km_kernel_check(set->tasks->kernel, err) : status;
}

km_status km_memory_read_settings(const char *const *settings, size_t count, size_t n,
                                  const km_caller_arrays *arrays, const km_log *log, km_task *task,
                                  km_error *err) {
  const km_phrase oscillators = km_phrase_of("%zu", n), patterns = km_phrase_of("%zu", count);
  const km_setting of_arrays = km_arrays_are_weights(arrays) ? (km_setting){"rule", "given"}
                                                             : (km_setting){"graph.kind", "file"};
  const km_setting fixed[] = {
      {"N", oscillators.text}, {"P", patterns.text}, {"sigma", "0"}, of_arrays};
  const km_study_options unset = {fixed, KM_COUNT(fixed) - (arrays->kind == KM_NO_ARRAYS),
                                  .arrays = arrays};
  km_study_options options = unset;
  options.overrides = settings;
  options.log = log;
  while (settings && settings[options.override_count]) options.override_count++;
  /* check_settings would miss search keys, as a study with sigma 0 refuses or ignores them. */
  for (size_t k = 0; k < options.override_count; k++)
    if (strncasecmp(settings[k], "search", strlen("search")) == 0)
      return refuse_key(settings[k], err);

  const locale_t locale = km_numbers_use_point();
  km_study *plain, *set = NULL;
  km_status status = km_study_parse(NULL, 0, "memory", &unset, &plain, err);
  if (status == KM_OK) status = km_study_parse(NULL, 0, "memory", &options, &set, err);
  if (status == KM_OK) status = check_settings(plain, set, err);
  if (status == KM_OK) *task = *set->tasks;
  task->recipe.learning.planned_trials = 0; /* A memory does not know how many cues will come. */
  km_study_destroy(plain);
  km_study_destroy(set);
  km_numbers_restore(locale);
  return status;
}
