#include "study/sampling.h"

#include "base/allocation.h"
#include "study/identity.h"
#include "study/limits.h"
#include "study/sampling_error.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

size_t km_sampling_round_up(const km_task *point, size_t seeds) {
  size_t count = (size_t)point->sampling.min_seeds;
  while (count < seeds) count += km_divide_up(count, 4);
  return km_max(km_min(count, (size_t)point->sampling.max_seeds), seeds);
}

/* More seeds can only add to the squares. So a count that these alone rule out can be passed over,
 * which saves most rounds, and never takes a seed that going count by count would not. */
size_t km_sampling_next(const km_task *point, size_t seeds, double squares) {
  size_t count = km_sampling_round_up(point, seeds);
  while (count < (size_t)point->sampling.max_seeds &&
         km_statistical_error(point, count, squares, count * km_independent_units(point)) >
             point->sampling.error)
    count = km_sampling_round_up(point, count + 1);
  return count;
}

static km_status count_tasks(km_study *study, km_error *err) {
  study->task_count = study->trial_count = study->network_count = 0;
  for (size_t p = 0; p < study->point_count; p++) {
    study->task_count = km_plus(study->task_count, study->seeds[p]);
    study->trial_count = km_plus(study->trial_count,
                                 km_times(study->seeds[p], km_task_trial_count(&study->points[p])));
  }
  if (study->task_count <= KM_MAX_TASKS && study->trial_count <= KM_MAX_TRIALS) return KM_OK;
  return km_fail(
      err, KM_ERR_INPUT,
      "sampling.error needs %zu tasks or more, which is over the limit of a study. Raise "
      "it, lower sampling.max_seeds, or give each seed more trials",
      study->task_count);
}

typedef struct {
  size_t seeds, number; /* The seeds so far, and the network of the last. */
} network_use;

km_status km_sampling_set_seeds(km_study *study, const size_t *seeds, km_error *err) {
  memmove(study->seeds, seeds, study->point_count * sizeof *seeds);
  const km_status status = count_tasks(study, err);
  if (status != KM_OK) return status;
  if (study->tasks != study->points) free(study->tasks);
  km_task *next = study->tasks = km_allocate(study->task_count, sizeof *next, err);
  size_t *left = km_allocate(study->point_count, sizeof *left, err), count = study->point_count;
  network_use *networks = km_allocate(study->point_count, sizeof *networks, err);
  const bool has_room = next && left && networks;
  for (size_t p = 0; has_room && p < count; p++) left[p] = p;
  for (size_t taken = 1; has_room && count > 0; taken++) {
    size_t kept = 0;
    for (const size_t *p = left; p < left + count; p++) {
      if (study->seeds[*p] < taken) continue;
      *next = study->points[left[kept++] = *p];
      network_use *use = &networks[next->network];
      if (use->seeds < taken) *use = (network_use){taken, study->network_count++};
      next->network = use->number;
      next++->seed += (int64_t)taken - 1;
    }
    count = kept;
  }
  free(left);
  free(networks);
  return has_room ? KM_OK : KM_ERR_MEMORY;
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
  if (point->seed <= INT64_MAX - KM_MAX_TASKS) return KM_OK;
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

km_status km_sampling_start(const km_spec *spec, km_study *study, km_error *err) {
  study->points = study->tasks;
  study->point_count = study->task_count;
  bool is_sampled = false;
  for (size_t p = 0; p < study->point_count; p++) is_sampled |= study->points[p].sampling.error > 0;
  if (!is_sampled) return KM_OK;
  const km_status status = check_points(spec, study, err);
  if (status != KM_OK) return status;
  study->seeds = km_allocate(study->point_count, sizeof *study->seeds, err);
  if (!study->seeds) return KM_ERR_MEMORY;
  for (size_t p = 0; p < study->point_count; p++)
    study->seeds[p] = km_sampling_next(&study->points[p], 0, 0);
  return km_sampling_set_seeds(study, study->seeds, err);
}
