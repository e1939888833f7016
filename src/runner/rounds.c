#include "runner/rounds.h"

#include "base/allocation.h"
#include "results/paths.h"
#include "results/status.h"
#include "runner/schedule/shard.h"

#include <stdlib.h>

km_status km_rounds_keep_shard(km_study *study, size_t shard, size_t shard_count, km_error *err) {
  if (!study->has_rounds || (shard == 0 && shard_count == 1)) return KM_OK;
  size_t *own = km_allocate(study->point_count, sizeof *own, err), count = 0;
  bool *is_own = km_allocate(study->point_count, sizeof *is_own, err);
  const km_status status =
      own && is_own ? km_shard_select(study, shard, shard_count, own, &count, err) : KM_ERR_MEMORY;
  for (size_t k = 0; k < count; k++) is_own[own[k]] = true;
  km_variants kept = {study->variants.items, 0, study->variants.capacity};
  for (size_t t = 0; status == KM_OK && t < study->variants.count; t++)
    if (is_own[kept.items[t].point]) kept.items[kept.count++] = kept.items[t];
  free(own);
  free(is_own);
  return status == KM_OK ? km_study_set_tasks(study, kept, err) : status;
}

km_status km_rounds_advance(km_study *study, const char *path, km_error *err) {
  km_paths paths = {0};
  km_status status = study->has_rounds ? km_paths_find(path, &paths, err) : KM_OK;
  if (status != KM_OK || !paths.exists) return status;
  km_variants named;
  status = km_results_name_tasks(path, study, &named, err);
  if (status == KM_OK) return km_study_set_tasks(study, named, err);
  free(named.items);
  return status;
}

static void warn_about_capped(const km_study *study, const km_point_state *states, size_t points,
                              const km_log *log) {
  enum { MOST_NAMED = 5 };
  km_phrase names = {0};
  size_t count = 0;
  for (const km_point_state *state = states; state < states + points; state++)
    if (state->lacks_seeds && ++count <= MOST_NAMED)
      km_phrase_add(&names, "%s%shas %.2g", count > 1 ? "; " : "",
                    km_name_point(study, &study->points[state->point]).text, state->error);
  if (count > 0)
    km_warn(log,
            "%zu point%s reached sampling.max_seeds with a larger error than sampling.error: %s%s. "
            "'kuramem export --points' marks them as capped; raise max_seeds to go on",
            count, km_plural(count), names.text, count > MOST_NAMED ? "; and more" : "");
}

static void warn_about_bounds(const km_study *study, const km_point_state *states, size_t points,
                              const km_log *log) {
  size_t seeds = 0, at_from = 0, at_to = 0;
  for (const km_point_state *state = states; state < states + points; state++) {
    seeds += study->points[state->point].bisection.key ? state->seeds : 0;
    at_from += state->at_from;
    at_to += state->at_to;
  }
  if (at_from + at_to > 0)
    km_warn(log,
            "the search ended at an end of its bracket for %zu of %zu seed%s, whose 'critical' is "
            "only a bound: %zu at the study's value%s, and %zu at search.from%s",
            at_from + at_to, seeds, km_plural(seeds), at_to,
            at_to ? " (every step was retrieved; move that value further)" : "", at_from,
            at_from
                ? " (no step was retrieved; check threshold and search.from, or raise search.steps)"
                : "");
}

km_status km_rounds_conclude(const km_study *study, const char *path, const km_log *log,
                             km_point_state **states, size_t *count, km_error *err) {
  *states = km_allocate(study->point_count, sizeof **states, err);
  const km_status status =
      *states ? km_results_read_points(path, study, *states, count, err) : KM_ERR_MEMORY;
  if (status != KM_OK) return status;
  warn_about_capped(study, *states, *count, log);
  warn_about_bounds(study, *states, *count, log);
  return KM_OK;
}
