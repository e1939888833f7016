#include "study/study.h"

#include "base/arena.h"
#include "study/values/scalar.h"

#include <stdlib.h>

/* Tells whether one number, clamped to each task's P, gives every task its targets. */
static bool targets_follow_count(const km_study *study) {
  const km_task *end = study->points + study->point_count;
  int64_t most = 0;
  for (const km_task *task = study->points; task < end; task++)
    if (task->targets > most) most = task->targets;
  for (const km_task *task = study->points; task < end; task++)
    if (task->targets != most && task->targets != task->recipe.patterns.count) return false;
  return true;
}

bool km_study_sweeps(const km_study *study, const km_key *key) {
  if (key == &km_keys[KM_KEY_TARGETS]) return !targets_follow_count(study);
  for (size_t i = 1; i < study->point_count; i++)
    if (km_scalar_differs(key, &study->points[0], &study->points[i])) return true;
  return false;
}

unsigned km_study_value_types(const km_study *study, const km_key *parameter) {
  unsigned types = 0;
  for (size_t i = 0; i < study->point_count; i++)
    types |= 1U << km_scalar_get(parameter, &study->points[i]).parameter.type;
  return types;
}

void km_study_destroy(km_study *study) {
  if (!study) return;
  if (study->points != study->tasks) free(study->points);
  free(study->tasks);
  free(study->task_counts);
  free(study->extents);
  free(study->resolved);
  free(study->defaults);
  km_arena_destroy(study->strings);
  free(study);
}
