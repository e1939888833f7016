/* Sampling gives each point consecutive seeds until it has a stated error. A point may stop at
 * `min_seeds`, at each count that is a quarter more than the last, and at `max_seeds`. It does so
 * at the first of those counts where its statistical error is small enough. */
#include "base/allocation.h"
#include "study/identity.h"
#include "study/limits.h"
#include "study/sampling_error.h"
#include "study/strategy.h"

#include <inttypes.h>

static bool applies(const km_task *point) { return point->sampling.error > 0; }

static size_t most(const km_task *point) { return (size_t)point->sampling.max_seeds; }

/* Returns the least count from `seeds` on at which the point may stop. */
static size_t round_up(const km_task *point, size_t seeds) {
  size_t count = (size_t)point->sampling.min_seeds;
  while (count < seeds) count += km_divide_up(count, 4);
  return km_max(km_min(count, most(point)), seeds);
}

/* More seeds can only increase the sum of squares, so a count at which the present sum already
 * gives too large an error is skipped. That saves most rounds, and never takes an extra seed. */
static km_decision decide(const km_task *point, km_point_progress progress) {
  const double wanted = point->sampling.error;
  size_t count = round_up(point, progress.count);
  while (count < most(point) && km_statistical_error(point, count, progress.squares,
                                                     count * km_independent_units(point)) > wanted)
    count = round_up(point, count + 1);
  const bool stops = count == progress.count;
  return (km_decision){count, stops && progress.error > wanted,
                       stops && progress.statistical_error > wanted};
}

static void vary(km_task *task, size_t index) { task->recipe.seed += (int64_t)index; }

static size_t count_with(const km_task *point, const km_task *task, size_t limit) {
  const int64_t index = task->recipe.seed - point->recipe.seed;
  return index < 0 || (size_t)index >= limit ? 0 : round_up(point, (size_t)index + 1);
}

static km_place place_of(const km_spec *spec, const char *name) {
  const km_axis *stated = km_spec_statement(spec, km_key_named(name));
  return stated ? stated->place : spec->base.place;
}

static km_status check_point(const km_spec *spec, const km_task *point, km_error *err) {
  const km_sampling_settings *sampling = &point->sampling;
  if (sampling->error == 0)
    return km_refuse(err, place_of(spec, "sampling.error"),
                     "sampling.error must be set for all cases or for none");
  if (sampling->min_seeds > sampling->max_seeds)
    return km_refuse(err, place_of(spec, "sampling.max_seeds"),
                     "sampling.max_seeds is %" PRId64
                     ", which is under sampling.min_seeds, %" PRId64,
                     sampling->max_seeds, sampling->min_seeds);
  if (point->recipe.seed <= INT64_MAX - KM_MAX_TASKS) return KM_OK;
  return km_refuse(err, place_of(spec, "seed"),
                   "seed is too large for sampling to count on from it");
}

static km_status check_points(const km_spec *spec, const km_study *study, km_error *err) {
  km_task_index index = {.likeness = KM_SAME_POINT};
  km_status status = KM_OK;
  for (size_t p = 0, first = 0; p < study->point_count && status == KM_OK; p++) {
    status = check_point(spec, &study->points[p], err);
    if (status == KM_OK) status = km_task_index_enter(&index, study->points, p, &first, err);
    if (status == KM_OK && first != p)
      status =
          km_refuse(err, place_of(spec, "seed"),
                    "with sampling.error, seed is one number: the first that each point takes");
  }
  km_hash_index_clear(&index.index);
  return status;
}

const km_strategy km_sampling = {
    applies,      "sampling.error",      .has_rounds = true, .decide = decide,
    .most = most, .check = check_points, .vary = vary,       .count_with = count_with};
