#include "study/inputs.h"

#include "base/allocation.h"
#include "study/limits.h"
#include "study/spelling.h"

#include <stdlib.h>
#include <string.h>

void km_inputs_clear(km_inputs *inputs) {
  free(inputs->first_tasks);
  for (size_t k = 0; k < KM_INPUT_KINDS; k++) km_hash_index_clear(&inputs->indexes[k].index);
}

static km_status inspect_matrix(const km_study_options *options, km_weight_file file,
                                km_extent *extent, km_error *err) {
  if (!options->inspect_weights)
    return km_fail(err, KM_ERR_INPUT, "%s reads a file, which only a study can do",
                   file.is_graph ? "graph.kind file" : "rule given");
  km_weight_extent j = {0};
  const km_status status = options->inspect_weights(options->inspect_context, &file, &j, err);
  *extent = (km_extent){.weights = {j.entries ? j.entries : j.n * j.n, 1 + j.is_complex, j.n,
                                    j.entries ? 0 : j.n, j.digest}};
  return status;
}

/* Saved weights have room for exactly so many entries, so there the count identifies the graph. */
static km_status inspect_own_graph(const km_inputs *inputs, const km_task *task, km_extent *extent,
                                   km_error *err) {
  const km_study_options *options = inputs->options;
  size_t entries = 0;
  const km_status status = options->count_own_links(options->inspect_context, task, &entries, err);
  *extent = (km_extent){.weights = {(int64_t)entries, 1, task->recipe.patterns.n,
                                    .digest = inputs->study->save & KM_SAVE_WEIGHTS ? entries : 0}};
  return status;
}

static km_weight_extent matrix_extent_of(km_extent found) {
  return (km_weight_extent){found.weights.rows, found.weights.parts > 1, found.weights.digest,
                            found.weights.columns ? 0 : found.weights.entries};
}

static km_status inspect(const km_inputs *inputs, km_input_kind kind, const km_task *task,
                         km_extent *extent, km_error *err) {
  const km_study_options *options = inputs->options;
  if (kind == KM_INPUT_OWN_GRAPH) return inspect_own_graph(inputs, task, extent, err);
  km_pattern_settings settings = task->recipe.patterns;
  if (kind == KM_INPUT_WEIGHTS || kind == KM_INPUT_GRAPH)
    return inspect_matrix(options, km_recipe_file(&task->recipe, kind == KM_INPUT_GRAPH), extent,
                          err);
  if (kind == KM_INPUT_SHAPE) {
    *extent = (km_extent){.patterns.n = settings.n};
    return options->inspect_own(options->inspect_context, task, &extent->patterns.shape, err);
  }
  if (!options->inspect_patterns)
    return km_fail(err, KM_ERR_INPUT, "only random patterns can be used here");
  settings.n = settings.count = 0; /* The inspection finds N and P. */
  return options->inspect_patterns(options->inspect_context, &settings, &extent->patterns, err);
}

static km_status recall(const km_findings *recorded, size_t item, km_extent *extent,
                        km_error *err) {
  if (item >= recorded->extent_count)
    return km_fail(err, KM_ERR_INPUT, "its input files are not all recorded");
  *extent = recorded->extents[item];
  return KM_OK;
}

km_status km_inputs_find(km_inputs *inputs, km_input_kind kind, km_place place, km_task *task,
                         km_error *err) {
  static const km_likeness same_input[] = {[KM_INPUT_IMAGES] = KM_SAME_IMAGE_SOURCE,
                                           [KM_INPUT_SHAPE] = KM_SAME_SOURCE_FUNCTION,
                                           [KM_INPUT_WEIGHTS] = KM_SAME_WEIGHT_FILE,
                                           [KM_INPUT_GRAPH] = KM_SAME_GRAPH_FILE,
                                           [KM_INPUT_OWN_GRAPH] = KM_SAME_GRAPH_FUNCTION};
  km_study *study = inputs->study;
  const size_t item = study->extent_count;
  km_status status =
      km_reserve(&inputs->first_tasks, &inputs->task_capacity, item + 1, sizeof *task, err);
  if (status == KM_OK)
    status =
        km_reserve(&study->extents, &inputs->extent_capacity, item + 1, sizeof(km_extent), err);
  if (status != KM_OK) return status;
  inputs->first_tasks[item] = *task;
  /* One seed's graph gives the expected size of all. Only saving needs the size of each. */
  if (kind == KM_INPUT_OWN_GRAPH && !(study->save & KM_SAVE_WEIGHTS))
    inputs->first_tasks[item].recipe.seed = 0;
  inputs->indexes[kind].likeness = same_input[kind];
  size_t first;
  status = km_task_index_enter(&inputs->indexes[kind], inputs->first_tasks, item, &first, err);
  if (status != KM_OK) return status;
  km_extent *found = &study->extents[first];
  if (first == item) {
    const km_study_options *options = inputs->options;
    study->extent_count++;
    status = options->recorded ? recall(options->recorded, item, found, err)
                               : inspect(inputs, kind, task, found, err);
    if (status != KM_OK) return km_locate(err, place, status);
  }
  if (kind == KM_INPUT_IMAGES) task->recipe.extent = found->patterns;
  if (kind == KM_INPUT_SHAPE) task->recipe.extent.shape = found->patterns.shape;
  if (kind == KM_INPUT_WEIGHTS) task->recipe.weight_extent = matrix_extent_of(*found);
  if (kind >= KM_INPUT_GRAPH) task->recipe.graph_extent = matrix_extent_of(*found);
  return KM_OK;
}

static km_status add_function(const km_study_options *options, const km_function *wanted,
                              km_study *study, km_error *err) {
  if (km_functions_find(study->functions, wanted)) return KM_OK;
  if (options->load) return options->load(options->inspect_context, wanted, study, err);
  if (!options->recorded)
    return km_fail(err, KM_ERR_INPUT,
                   "%s names Python code, which only a study or the Python package can run",
                   km_excerpt(wanted->name).text);
  const km_function *known = km_functions_find(options->recorded->functions, wanted);
  if (!known) return km_fail(err, KM_ERR_INPUT, "its functions are not all recorded");
  return km_functions_add(&study->functions, known, &study->strings, err) ? KM_OK : KM_ERR_MEMORY;
}

static const char *name_of(const char *key) { return strchr(key, '.') + 1; }

static km_status check_required(const km_function *function, km_parameters stated, km_place place,
                                km_error *err) {
  for (km_declaration d = {0}; km_function_next_declaration(function, &d);) {
    const km_phrase key = km_phrase_of("parameters.%.*s", d.length, d.name);
    if (!d.is_required || km_parameters_find(stated, key.text)) continue;
    km_guess guess = {0};
    for (const km_parameter *p = stated.items; p < stated.items + stated.count; p++)
      if (!km_function_takes(function, name_of(p->key)))
        km_guess_consider(&guess, name_of(p->key), name_of(key.text), p->key);
    if (*guess.name)
      return km_refuse(err, place, "%s needs %s, but the study has %s", function->name, key.text,
                       guess.name);
    return km_refuse(err, place,
                     "%s needs %s, since a %s function is given no other argument of that name",
                     function->name, key.text, function->role);
  }
  return KM_OK;
}

km_status km_inputs_load_function(km_inputs *inputs, const km_function *named, km_place place,
                                  const km_function **loaded, km_error *err) {
  const km_status status = add_function(inputs->options, named, inputs->study, err);
  *loaded = km_functions_find(inputs->study->functions, named);
  return status == KM_OK ? KM_OK : km_locate(err, place, status);
}

static bool is_taken(const km_task *task, const char *key) {
  for (size_t k = 0; km_task_function(task, k); k++)
    if (km_function_takes(km_task_function(task, k), name_of(key))) return true;
  return false;
}

km_status km_inputs_load_functions(km_inputs *inputs, const km_layer *layer, km_task *task,
                                   km_error *err) {
  const km_parameters stated = task->parameters;
  km_status status = KM_OK;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS && status == KM_OK; key++) {
    const km_function *named = key->own.role ? km_scalar_get(key, task).function : NULL;
    if (!named) continue;
    const km_place place = km_layer_find(layer, key)->place;
    const km_function **loaded = &task->functions[key->own.role - km_roles];
    status = km_inputs_load_function(inputs, named, place, loaded, err);
    if (status == KM_OK) status = check_required(*loaded, stated, place, err);
  }
  for (size_t k = 0; k < task->measures->function_count && status == KM_OK; k++)
    status =
        check_required(task->measures->functions[k], stated, km_layer_place(layer, "measure"), err);
  if (status != KM_OK) return status;

  km_parameter taken[KM_MAX_PARAMETERS];
  size_t count = 0;
  for (size_t k = 0; k < stated.count; k++)
    if (is_taken(task, stated.items[k].key)) taken[count++] = stated.items[k];
  task->parameters = (km_parameters){0};
  if (count == 0) return KM_OK;
  km_parameter *kept = km_arena_allocate(&inputs->study->strings, count, sizeof *kept, err);
  if (!kept) return KM_ERR_MEMORY;
  task->parameters = (km_parameters){memcpy(kept, taken, count * sizeof *kept), count};
  return KM_OK;
}
