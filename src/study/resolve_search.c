/* Finds what search.key names, and refuses a search that has nothing to find. */
#include "base/units.h"
#include "study/bisection.h"
#include "study/resolve_task.h"

#include <string.h>

static km_phrase check_cue_search(const km_task *task) {
  const char *key = task->searched;
  const double top = km_search_top(&task->search, &task->cue);
  const size_t n = (size_t)task->recipe.patterns.n;
  if (top == 0)
    return km_phrase_of("it bisects between 0 and %s, which is 0. Set %s past the edge", key, key);
  if (task->search.from < 0) return km_phrase_of("search.from is negative, and %s cannot be", key);
  if (top <= task->search.from)
    return km_phrase_of("search.from is %s, and %s must be above that, not %s",
                        km_real_text(task->search.from).text, key, km_real_text(top).text);
  if (task->search.key != KM_SEARCH_SIGMA && km_cue_count(top, n) == 0)
    return km_phrase_of("even %s %s is none of the %zu oscillators", key, km_real_text(top).text,
                        n);
  return (km_phrase){0};
}

static km_phrase check_verdicts(const km_task *task) {
  const size_t n = (size_t)task->recipe.patterns.n;
  if (strcmp(task->searched, "cue.occlude") != 0 && km_cue_count(task->cue.occlude, n) == n)
    return km_phrase_of("with cue.occlude %s, every oscillator starts at random",
                        km_real_text(task->cue.occlude).text);
  if (task->threshold == 0) return km_phrase_of("with threshold 0, every run counts as retrieved");
  if (task->threshold == 1)
    return km_phrase_of("with threshold 1, rounding decides whether a run is retrieved");
  return (km_phrase){0};
}

static km_phrase start_bisection(km_key_list keys, const km_task *stated, km_task *task) {
  const bool has_one_target = km_recipe_obstacle(&task->recipe, KM_HAS_ALL_PATTERNS);
  task->bisection.most_targets = has_one_target ? 1 : stated->targets;
  for (size_t row = 0; row < keys.count; row++)
    if (strcmp(keys.rows[row]->name, task->searched) == 0)
      return km_bisection_start(task, keys.rows[row]);
  return km_phrase_of("the study must give it a number, past the edge");
}

/* A parameter may set the size of a user's graph. All steps are then planned for the larger end. */
static km_status size_own_graph(km_inputs *inputs, const km_layer *layer, km_task *point,
                                km_error *err) {
  const km_function *graph = point->functions[KM_ROLE_GRAPH];
  if (!graph || !km_function_takes(graph, km_key_leaf(point->bisection.key))) return KM_OK;
  km_task step = *point;
  const size_t count = point->parameters.count;
  step.parameters.items =
      km_arena_allocate(&inputs->study->strings, count, sizeof(km_parameter), err);
  if (!step.parameters.items) return KM_ERR_MEMORY;
  memcpy(step.parameters.items, point->parameters.items, count * sizeof(km_parameter));
  step.bisection.probe = 1;
  km_bisection_move(&step);
  const km_status status =
      km_inputs_find(inputs, KM_INPUT_OWN_GRAPH, km_layer_place(layer, "graph.kind"), &step, err);
  if (km_recipe_entries(&step.recipe) > km_recipe_entries(&point->recipe))
    point->recipe.graph_extent = step.recipe.graph_extent;
  return status;
}

/* The study's own value has passed every check. If the step next to search.from passes them too,
 * then so do all steps between. */
static km_status check_first_step(km_task_resolver *resolver, const km_layer *layer, km_task *point,
                                  km_error *err) {
  if (point->bisection.key->kind == KM_KIND_PARAMETER)
    return size_own_graph(&resolver->inputs, layer, point, err);
  km_task step = *point;
  step.bisection.probe = 1;
  km_bisection_move(&step);
  const km_status status = km_resolve_task(resolver, layer, &step, err);
  if (status != KM_ERR_INPUT) return status;
  const km_error cause = *err;
  return km_fail(err, status, "%s. The search along %s reaches that near search.from",
                 cause.message, point->searched);
}

km_status km_resolve_search(km_task_resolver *resolver, const km_layer *layer,
                            const km_task *stated, km_task *task, km_error *err) {
  size_t of_cue = 0;
  while (km_search_key_name(of_cue) && strcmp(km_search_key_name(of_cue), task->searched) != 0)
    of_cue++;
  if (of_cue == KM_SEARCH_NONE) {
    /* A task without a search ignores its keys, so it stays valid if its study adds a search. */
    task->search = resolver->blank.search;
    return KM_OK;
  }
  if (km_search_key_name(of_cue)) task->search.key = (int)of_cue;
  km_phrase reason = km_task_has_search(task)
                         ? check_cue_search(task)
                         : start_bisection(resolver->inputs.study->keys, stated, task);
  if (!*reason.text) reason = check_verdicts(task);
  if (*reason.text)
    return km_refuse(err, km_layer_place(layer, "search.key"),
                     "search.key %s has nothing to find: %s", task->searched, reason.text);
  return task->bisection.key ? check_first_step(resolver, layer, task, err) : KM_OK;
}
