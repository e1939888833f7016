#include "study/inputs.h"

#include "base/allocation.h"

#include <inttypes.h>
#include <stdlib.h>

km_inputs km_inputs_start(km_study *study, const km_study_options *options) {
  return (km_inputs){study,
                     options,
                     .images.likeness = KM_SAME_IMAGE_SOURCE,
                     .weights.likeness = KM_SAME_WEIGHT_FILE,
                     .graphs.likeness = KM_SAME_GRAPH_FILE,
                     .pictures.likeness = KM_SAME_OWN_PICTURES};
}

void km_inputs_clear(km_inputs *inputs) {
  free(inputs->askers);
  km_hash_index_clear(&inputs->images.index);
  km_hash_index_clear(&inputs->weights.index);
  km_hash_index_clear(&inputs->graphs.index);
  km_hash_index_clear(&inputs->pictures.index);
}

typedef km_status inspect_fn(const km_study_options *options, const km_task *task,
                             km_extent *extent, km_error *err);

static km_status inspect_images(const km_study_options *options, const km_task *task,
                                km_extent *extent, km_error *err) {
  if (!options->inspect_patterns)
    return km_fail(err, KM_ERR_INPUT, "only random patterns can be used here");
  km_pattern_settings settings = task->recipe.patterns;
  settings.n = settings.count = 0; /* The inspection finds N and P. */
  return options->inspect_patterns(options->inspect_context, &settings, &extent->patterns, err);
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

static km_weight_extent matrix_extent_of(km_extent found) {
  return (km_weight_extent){found.weights.rows, found.weights.parts > 1, found.weights.digest,
                            found.weights.columns ? 0 : found.weights.entries};
}

static km_status inspect_weights(const km_study_options *options, const km_task *task,
                                 km_extent *extent, km_error *err) {
  return inspect_matrix(options, task->recipe.weights, extent, err);
}

static km_status inspect_graph(const km_study_options *options, const km_task *task,
                               km_extent *extent, km_error *err) {
  return inspect_matrix(options, km_recipe_file(&task->recipe, true), extent, err);
}

static km_status inspect_own(const km_study_options *options, const km_task *task,
                             km_extent *extent, km_error *err) {
  *extent = (km_extent){.patterns.n = task->recipe.patterns.n};
  return options->inspect_own(options->inspect_context, task, &extent->patterns.shape, err);
}

static km_status recall(const km_findings *recorded, size_t item, km_extent *extent,
                        km_error *err) {
  if (item >= recorded->extent_count)
    return km_fail(err, KM_ERR_INPUT, "its input files are not all recorded");
  *extent = recorded->extents[item];
  return KM_OK;
}

/* Measures only for the first of the tasks that `index` takes to be alike. */
static km_status find(km_inputs *inputs, km_task_index *index, inspect_fn *inspect, km_place place,
                      const km_task *task, km_extent *extent, km_error *err) {
  km_study *study = inputs->study;
  const size_t item = study->extent_count;
  km_status status =
      km_reserve(&inputs->askers, &inputs->asker_capacity, item + 1, sizeof *task, err);
  if (status == KM_OK)
    status = km_reserve(&study->extents, &inputs->extent_capacity, item + 1, sizeof *extent, err);
  if (status != KM_OK) return status;
  inputs->askers[item] = *task;
  size_t first;
  status = km_task_index_enter(index, inputs->askers, item, &first, err);
  if (status != KM_OK) return status;
  if (first == item) {
    const km_study_options *options = inputs->options;
    km_extent *added = &study->extents[study->extent_count++];
    status = options->recorded ? recall(options->recorded, item, added, err)
                               : inspect(options, task, added, err);
    if (status != KM_OK) return km_locate(err, place, status);
  }
  *extent = study->extents[first];
  return KM_OK;
}

km_status km_inputs_find_images(km_inputs *inputs, km_place place, km_task *task, km_error *err) {
  km_extent found;
  const km_status status = find(inputs, &inputs->images, inspect_images, place, task, &found, err);
  if (status != KM_OK) return status;
  task->recipe.extent = found.patterns;
  if (task->recipe.extent.n >= 1 && task->recipe.extent.n <= INT32_MAX &&
      task->recipe.extent.available >= 1)
    return KM_OK;
  return km_refuse(err, place, "cannot store %" PRId64 " patterns of %" PRId64 " pixels",
                   task->recipe.extent.available, task->recipe.extent.n);
}

km_status km_inputs_find_weights(km_inputs *inputs, km_place place, km_task *task, km_error *err) {
  km_extent found;
  const km_status status =
      find(inputs, &inputs->weights, inspect_weights, place, task, &found, err);
  if (status == KM_OK) task->recipe.weight_extent = matrix_extent_of(found);
  return status;
}

km_status km_inputs_find_graph(km_inputs *inputs, km_place place, km_task *task, km_error *err) {
  km_extent found;
  const km_status status = find(inputs, &inputs->graphs, inspect_graph, place, task, &found, err);
  if (status == KM_OK) task->recipe.graph_extent = matrix_extent_of(found);
  return status;
}

km_status km_inputs_find_shape(km_inputs *inputs, km_place place, km_task *task, km_error *err) {
  km_extent found;
  const km_status status = find(inputs, &inputs->pictures, inspect_own, place, task, &found, err);
  if (status == KM_OK) task->recipe.extent.shape = found.patterns.shape;
  return status;
}

static km_status add_function(const km_study_options *options, const km_function *wanted,
                              km_study *study, km_error *err) {
  if (options->load) return options->load(options->inspect_context, wanted, study, err);
  if (!options->recorded)
    return km_fail(err, KM_ERR_INPUT,
                   "%s names Python code, which only a study or the Python package can run",
                   km_excerpt(wanted->name).text);
  const km_function *known = km_functions_find(options->recorded->functions, wanted);
  if (!known) return km_fail(err, KM_ERR_INPUT, "its functions are not all recorded");
  return km_functions_add(&study->functions, known, &study->strings, err) ? KM_OK : KM_ERR_MEMORY;
}

km_status km_inputs_find_function(km_inputs *inputs, km_place place, const km_function **function,
                                  km_error *err) {
  km_study *study = inputs->study;
  if (!km_functions_find(study->functions, *function)) {
    const km_status status = add_function(inputs->options, *function, study, err);
    if (status != KM_OK) return km_locate(err, place, status);
  }
  *function = km_functions_find(study->functions, *function);
  return KM_OK;
}
