#include "api/settings.h"

#include "api/numbers.h"
#include "base/allocation.h"
#include "dynamics/kernel.h"
#include "study/read.h"
#include "study/values/scalar.h"

#include <string.h>
#include <strings.h>

/* An array stands in for a file of this name, which is never opened. */
static const char array_path[] = "/array";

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

static km_status check_given(const km_task *plain, const km_task *set, km_error *err) {
  if (!km_weights_are_given(&set->learning))
    return km_fail(err, KM_ERR_INPUT, "the weights are given, so rule %s has nothing to learn",
                   km_rule_name((size_t)set->learning.rule));
  if (strcmp(plain->weights.path, set->weights.path) != 0)
    return refuse_key("learning.weights", err);
  return *set->weights.dataset ? refuse_key("learning.weights_dataset", err) : KM_OK;
}

static km_status check_settings(const km_study *plain, const km_study *set, km_error *err) {
  if (set->save) return refuse_key("save", err);
  if (set->measure) return refuse_key("measure", err);
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!is_setting(key->name) && km_scalar_differs(key, plain->tasks, set->tasks))
      return refuse_key(key->name, err);
  if (set->task_count > 1)
    return km_fail(err, KM_ERR_INPUT, "a memory takes one value for each key");
  const km_graph_settings *graph = &set->tasks->graph;
  if (km_task_has_graph(plain->tasks) &&
      (graph->kind != KM_GRAPH_FILE || strcmp(graph->path, array_path) != 0))
    return km_fail(err, KM_ERR_INPUT, "the graph is given, so the settings cannot name another");
  if (km_weights_are_given(&plain->tasks->learning)) {
    const km_status status = check_given(plain->tasks, set->tasks, err);
    if (status != KM_OK) return status;
  }
  return km_kernel_check(set->tasks->kernel, err);
}

static km_status inspect_array(void *context, const km_weight_file *file, km_weight_extent *extent,
                               km_error *err) {
  const km_caller_arrays *arrays = context;
  if (file->is_graph ? arrays->kind != KM_GRAPH_ARRAY : !km_arrays_are_weights(arrays))
    return km_fail(err, KM_ERR_INPUT, "%s reads a file, which only a study can do",
                   file->is_graph ? "graph.kind file" : "rule given");
  const bool is_sparse = file->is_graph || arrays->kind == KM_SPARSE_ARRAY;
  *extent = (km_weight_extent){file->n,
                               .entries = is_sparse ? file->n + (int64_t)arrays->element_count : 0};
  return KM_OK;
}

km_status km_memory_read_settings(const char *const *settings, size_t count, size_t n,
                                  const km_caller_arrays *arrays, const km_log *log, km_task *task,
                                  km_error *err) {
  const km_phrase oscillators = km_phrase_of("%zu", n), patterns = km_phrase_of("%zu", count);
  const bool are_weights = km_arrays_are_weights(arrays);
  /* The last two are for an array only. */
  const km_setting fixed[] = {{"N", oscillators.text},
                              {"P", patterns.text},
                              {"sigma", "0"},
                              {are_weights ? "rule" : "graph.kind", are_weights ? "given" : "file"},
                              {are_weights ? "learning.weights" : "graph.path", array_path}};
  const km_study_options unset = {fixed, arrays->kind == KM_NO_ARRAYS ? 3 : 5,
                                  .inspect_context = (void *)arrays,
                                  .inspect_weights = inspect_array};
  km_study_options options = unset;
  options.overrides = settings;
  options.log = log;
  while (settings && settings[options.override_count]) options.override_count++;
  /* Comparing the tasks would miss these: a study refuses or drops them when it has no cue. */
  for (size_t k = 0; k < options.override_count; k++)
    if (strncasecmp(settings[k], "search", strlen("search")) == 0)
      return refuse_key(settings[k], err);

  const locale_t locale = km_numbers_use_point();
  km_study *plain, *set = NULL;
  km_status status = km_study_parse(NULL, 0, "memory", &unset, &plain, err);
  if (status == KM_OK) status = km_study_parse(NULL, 0, "memory", &options, &set, err);
  if (status == KM_OK) status = check_settings(plain, set, err);
  if (status == KM_OK) *task = *set->tasks;
  km_study_destroy(plain);
  km_study_destroy(set);
  km_numbers_restore(locale);
  return status;
}
