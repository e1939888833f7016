#include "study/strategy.h"

#include "base/allocation.h"
#include "study/limits.h"

#include <stdlib.h>
#include <string.h>

static km_decision stop_at_once(const km_task *point, km_point_progress progress) {
  (void)point;
  return (km_decision){.count = km_max(progress.count, 1)};
}

static size_t one(const km_task *point) {
  (void)point;
  return 1;
}

static const km_strategy grid = {.decide = stop_at_once, .most = one};
static const km_strategy *const strategies[] = {&km_sampling, &grid};

static km_status count_tasks(km_study *study, km_error *err) {
  study->task_count = study->trial_count = study->network_count = 0;
  for (size_t p = 0; p < study->point_count; p++) {
    study->task_count = km_plus(study->task_count, study->task_counts[p]);
    study->trial_count =
        km_plus(study->trial_count,
                km_times(study->task_counts[p], km_task_trial_count(&study->points[p])));
  }
  if (study->task_count <= KM_MAX_TASKS && study->trial_count <= KM_MAX_TRIALS) return KM_OK;
  return km_fail(
      err, KM_ERR_INPUT,
      "sampling.error needs %zu tasks or more, which is over the limit of a study. Raise "
      "it, lower sampling.max_seeds, or give each seed more trials",
      study->task_count);
}

/* If two points have one network, then their k-th tasks have one network too. */
typedef struct {
  size_t turn, number; /* The last turn in which the network was used, and its number then. */
} network_use;

/* Turn k makes the k-th task of every point, so a file starts with one row for each point. */
km_status km_study_set_task_counts(km_study *study, const size_t *counts, km_error *err) {
  if (!study->strategy->has_rounds) return KM_OK;
  memmove(study->task_counts, counts, study->point_count * sizeof *counts);
  const km_status status = count_tasks(study, err);
  if (status != KM_OK) return status;
  if (study->tasks != study->points) free(study->tasks);
  km_task *next = study->tasks = km_allocate(study->task_count, sizeof *next, err);
  size_t *left = km_allocate(study->point_count, sizeof *left, err), count = study->point_count;
  network_use *networks = km_allocate(study->point_count, sizeof *networks, err);
  const bool has_room = next && left && networks;
  for (size_t p = 0; has_room && p < count; p++) left[p] = p;
  for (size_t turn = 1; has_room && count > 0; turn++) {
    size_t kept = 0;
    for (const size_t *p = left; p < left + count; p++) {
      if (study->task_counts[*p] < turn) continue;
      *next = study->points[left[kept++] = *p];
      network_use *use = &networks[next->network];
      if (use->turn < turn) *use = (network_use){turn, study->network_count++};
      next->network = use->number;
      study->strategy->vary(next++, turn - 1);
    }
    count = kept;
  }
  free(left);
  free(networks);
  return has_room ? KM_OK : KM_ERR_MEMORY;
}

static bool serves(const km_strategy *strategy, const km_study *study) {
  for (size_t p = 0; strategy->applies && p < study->point_count; p++)
    if (strategy->applies(&study->points[p])) return true;
  return !strategy->applies;
}

km_status km_strategy_start(const km_spec *spec, km_study *study, km_error *err) {
  study->points = study->tasks;
  study->point_count = study->task_count;
  const km_strategy *const *row = strategies;
  while (!serves(*row, study)) row++;
  const km_strategy *strategy = study->strategy = *row;
  const km_status status = strategy->check ? strategy->check(spec, study, err) : KM_OK;
  if (status != KM_OK) return status;
  study->task_counts = km_allocate(study->point_count, sizeof *study->task_counts, err);
  if (!study->task_counts) return KM_ERR_MEMORY;
  for (size_t p = 0; p < study->point_count; p++)
    study->task_counts[p] = strategy->decide(&study->points[p], (km_point_progress){0}).count;
  return km_study_set_task_counts(study, study->task_counts, err);
}
