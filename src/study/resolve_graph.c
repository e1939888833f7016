#include "study/resolve_graph.h"

#include "base/units.h"
#include "study/values/scalar.h"

#include <inttypes.h>

/* So that a key makes no variants of the tasks that do not read it, and has no value there. */
static void forget_unread_keys(km_task *task) {
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!km_key_wires(key, 1U << task->graph.kind))
      km_scalar_set(key, task, km_scalar_missing(key));
}

static km_status check_lattice(const km_layer *layer, const km_task *task, km_error *err) {
  const km_drawn_graph graph = km_task_drawn_graph(task);
  if (task->extent.shape.rows || graph.rows == graph.columns) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "graph.kind"),
                   "a lattice needs a grid, but N = %" PRId64
                   " is not a square. Set patterns.size, "
                   "such as 1x%" PRId64 " for a chain",
                   task->patterns.n, task->patterns.n);
}

static km_status check_random(const km_layer *layer, const km_task *task, km_error *err) {
  if (isnan(task->graph.degree))
    return km_refuse(err, km_layer_place(layer, "graph.kind"),
                     "graph.kind random needs graph.degree, the mean links of an oscillator");
  if (task->graph.degree <= (double)(task->patterns.n - 1)) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "graph.degree"),
                   "graph.degree is %s, but at N = %" PRId64 " it can be at most %" PRId64,
                   km_real_text(task->graph.degree).text, task->patterns.n, task->patterns.n - 1);
}

static km_status find_file(km_inputs *inputs, const km_layer *layer, km_task *task, km_error *err) {
  if (!*task->graph.path)
    return km_refuse(err, km_layer_place(layer, "graph.kind"),
                     "graph.kind file needs graph.path, an edge list or a matrix");
  const km_place place = km_layer_place(layer, "graph.path");
  const km_status status = km_inputs_find_graph(inputs, place, task, err);
  if (status != KM_OK || task->graph_extent.n == task->patterns.n) return status;
  return km_refuse(
      err, place, "%s holds a graph of %" PRId64 " oscillators, but the patterns have N = %" PRId64,
      task->graph.path, task->graph_extent.n, task->patterns.n);
}

static km_status find_extent(km_inputs *inputs, const km_layer *layer, km_task *task,
                             km_error *err) {
  if (task->graph.kind == KM_GRAPH_FILE) return find_file(inputs, layer, task, err);
  const km_status status =
      (task->graph.kind == KM_GRAPH_LATTICE ? check_lattice : check_random)(layer, task, err);
  if (status == KM_OK)
    task->graph_extent.entries = (int64_t)km_graph_expected_count(km_task_drawn_graph(task));
  return status;
}

km_status km_resolve_graph(km_inputs *inputs, const km_layer *layer, km_task *task, km_error *err) {
  forget_unread_keys(task);
  const km_status status = km_task_has_graph(task) ? find_extent(inputs, layer, task, err) : KM_OK;
  if (status != KM_OK || !km_task_entries(task) || task->layout != KM_LAYOUT_SPLIT) return status;
  return km_refuse(err, km_layer_place(layer, "compute.layout"),
                   "compute.layout split cannot go with %s: a sparse J is kept whole on each node",
                   km_task_has_graph(task) ? "graph.kind" : "sparse learning.weights");
}
