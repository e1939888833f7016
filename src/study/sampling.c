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
size_t km_seeds_needed(const km_task *point, size_t seeds, double squares) {
  if (!applies(point)) return km_max(seeds, 1);
  size_t count = round_up(point, seeds);
  while (count < most(point) &&
         km_statistical_error(point, count, squares, count * km_independent_units(point)) >
             point->sampling.error)
    count = round_up(point, count + 1);
  return count;
}

void km_sample(km_agenda *agenda, km_seed_fn *run_seed, void *context) {
  const km_task *point = agenda->point;
  const size_t *least = agenda->history->least_seeds;
  size_t count = km_seeds_needed(point, 0, 0);
  if (least && applies(point)) count = km_max(count, round_up(point, least[point->point]));
  km_moments moments = {0};
  bool are_done = true;
  for (size_t seed = 0; seed < count && agenda->status == KM_OK; seed++) {
    const km_finding found = run_seed(agenda, seed, context);
    are_done &= found.is_done;
    km_moments_add(&moments, found.value);
    if (are_done && seed + 1 == count) count = km_seeds_needed(point, count, moments.squares);
  }
}

static km_finding run_one_task(km_agenda *agenda, size_t seed, void *context) {
  (void)context;
  return km_agenda_add(agenda, seed, 0, NULL);
}

static void name_tasks(km_agenda *agenda) { km_sample(agenda, run_one_task, NULL); }

const km_strategy km_sampling = {applies, name_tasks};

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

km_status km_sampling_check(const km_spec *spec, const km_study *study, km_error *err) {
  bool is_sampled = false;
  for (size_t p = 0; p < study->point_count; p++) is_sampled |= applies(&study->points[p]);
  if (!is_sampled) return KM_OK;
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
