#include "study/resolve_graph.h"

#include "base/units.h"
#include "network/arrays.h"
#include "study/values/scalar.h"

#include <inttypes.h>

/* A key of another kind of graph is cleared, so that sweeping it does not repeat this task. */
static void forget_unread_keys(km_task *task) {
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!km_key_wires(key, 1U << task->recipe.graph.kind))
      km_scalar_set(key, task, km_scalar_missing(key));
}

static km_status check_lattice(const km_layer *layer, const km_recipe *recipe, km_error *err) {
  const km_drawn_graph graph = km_recipe_drawn_graph(recipe);
  if (recipe->extent.shape.rows || graph.rows == graph.columns) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "graph.kind"),
                   "a lattice needs a grid, but N = %" PRId64 " is not a square. Set "
                   "patterns.size, such as 1x%" PRId64 " for a chain",
                   recipe->patterns.n, recipe->patterns.n);
}

static km_status check_random(const km_layer *layer, const km_recipe *recipe, km_error *err) {
  const int64_t n = recipe->patterns.n;
  if (isnan(recipe->graph.degree))
    return km_refuse(err, km_layer_place(layer, "graph.kind"),
                     "graph.kind random needs graph.degree, the mean links of an oscillator");
  if (recipe->graph.degree <= (double)(n - 1)) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "graph.degree"),
                   "graph.degree is %s, but at N = %" PRId64 " it can be at most %" PRId64,
                   km_real_text(recipe->graph.degree).text, n, n - 1);
}

static km_status find_file(km_inputs *inputs, const km_layer *layer, km_task *task, km_error *err) {
  km_recipe *recipe = &task->recipe;
  if (km_arrays_set_extent(recipe, true)) return KM_OK;
  if (!*recipe->graph.path)
    return km_refuse(err, km_layer_place(layer, "graph.kind"),
                     "graph.kind file needs graph.path, an edge list or a matrix");
  const km_place place = km_layer_place(layer, "graph.path");
  const km_status status = km_inputs_find_graph(inputs, place, task, err);
  if (status != KM_OK || recipe->graph_extent.n == recipe->patterns.n) return status;
  return km_refuse(
      err, place, "%s holds a graph of %" PRId64 " oscillators, but the patterns have N = %" PRId64,
      recipe->graph.path, recipe->graph_extent.n, recipe->patterns.n);
}

km_status km_resolve_graph(km_inputs *inputs, const km_layer *layer, km_task *task, km_error *err) {
  km_recipe *recipe = &task->recipe;
  forget_unread_keys(task);
  if (!km_recipe_has_graph(recipe)) return KM_OK;
  if (recipe->graph.kind == KM_GRAPH_FILE) return find_file(inputs, layer, task, err);
  const km_status status =
      (recipe->graph.kind == KM_GRAPH_LATTICE ? check_lattice : check_random)(layer, recipe, err);
  if (status == KM_OK)
    recipe->graph_extent.entries = (int64_t)km_graph_expected_count(km_recipe_drawn_graph(recipe));
  return status;
}
