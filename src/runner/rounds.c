#include "runner/rounds.h"

#include "base/allocation.h"
#include "base/units.h"
#include "results/paths.h"
#include "results/status.h"
#include "runner/schedule/shard.h"
#include "study/values/scalar.h"

#include <stdlib.h>

km_status km_rounds_keep_shard(km_study *study, size_t shard, size_t shard_count, km_error *err) {
  if (!study->strategy->has_rounds) return KM_OK;
  size_t *own = km_allocate(study->point_count, sizeof *own, err), count = 0;
  km_status status =
      own ? km_shard_select(study, shard, shard_count, own, &count, err) : KM_ERR_MEMORY;
  for (size_t p = 0, next = 0; status == KM_OK && p < study->point_count; p++)
    if (next < count && own[next] == p)
      next++;
    else
      study->task_counts[p] = 0;
  free(own);
  return status == KM_OK ? km_study_set_task_counts(study, study->task_counts, err) : status;
}

km_status km_rounds_resume(km_study *study, const char *path, km_error *err) {
  km_paths paths = {0};
  km_status status = study->strategy->has_rounds ? km_paths_find(path, &paths, err) : KM_OK;
  if (status != KM_OK || !paths.exists) return status;
  status = km_results_read_task_counts(path, study, study->task_counts, err);
  return status == KM_OK ? km_study_set_task_counts(study, study->task_counts, err) : status;
}

/* Names a point by the keys in which it differs from the others. */
static void add_name(km_phrase *text, const km_study *study, const km_task *point) {
  for (size_t row = 0; row < study->keys.count; row++) {
    const km_key *key = study->keys.rows[row];
    if (row != KM_KEY_SIGMA && !km_study_sweeps(study, key)) continue;
    const char *value = km_scalar_text(key, point, &(km_label){0});
    if (*value && km_key_applies_to_graph(key, 1U << point->recipe.graph.kind))
      km_phrase_add(text, "%s=%s ", key->name, value);
  }
}

static void warn_about_capped(const km_study *study, const km_point_state *states,
                              const km_log *log) {
  enum { MOST_NAMED = 5 };
  km_phrase names = {0};
  size_t count = 0;
  for (size_t p = 0; p < study->point_count; p++) {
    if (!states[p].next.lacks_seeds || ++count > MOST_NAMED) continue;
    if (count > 1) km_phrase_add(&names, "; ");
    add_name(&names, study, &study->points[p]);
    km_phrase_add(&names, "has %.2g", states[p].error);
  }
  if (count > 0)
    km_warn(log,
            "%zu point%s reached sampling.max_seeds with a larger error than sampling.error: %s%s. "
            "'kuramem export --points' marks them as capped; raise max_seeds to go on",
            count, km_plural(count), names.text, count > MOST_NAMED ? "; and more" : "");
}

km_status km_rounds_decide(const km_study *study, const char *path, const km_log *log,
                           km_point_state *states, size_t *counts, km_error *err) {
  const km_status status = km_results_read_points(path, study, states, err);
  if (status != KM_OK) return status;
  size_t points = 0, wanting = 0, tasks = 0;
  for (size_t p = 0; p < study->point_count; p++) {
    counts[p] = states[p].next.count;
    points += counts[p] > 0;
    wanting += counts[p] > study->task_counts[p];
    tasks += counts[p] - study->task_counts[p];
  }
  if (wanting > 0)
    km_note(log, "next round: %zu more seed%s, for %zu of %zu point%s", tasks, km_plural(tasks),
            wanting, points, km_plural(points));
  else
    warn_about_capped(study, states, log);
  return KM_OK;
}
