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

bool km_study_bisects(const km_study *study, const km_key *key) {
  for (const km_task *point = study->points; point < study->points + study->point_count; point++)
    if (point->bisection.key && (!key || point->bisection.key == key)) return true;
  return false;
}

bool km_study_is_sampled(const km_study *study) {
  for (size_t i = 0; i < study->point_count; i++)
    if (study->points[i].sampling.error > 0) return true;
  return false;
}

bool km_study_names_points_by(const km_study *study, const km_key *key) {
  const km_key *load = &km_keys[KM_KEY_C];
  if (key->flags & KM_SINGLE_VALUE) return key == &km_keys[KM_KEY_THRESHOLD];
  if (key != load && key != &km_keys[KM_KEY_P]) return key != &km_keys[KM_KEY_SEED];
  for (size_t i = 0; i < study->point_count; i++)
    if (study->points[i].states_load == (key == load)) return true;
  return false;
}

/* Tells whether a key sets a point apart from others that search the same key, or none. */
static bool sets_apart(const km_study *study, const km_key *key, const km_task *point) {
  const km_key *load = &km_keys[KM_KEY_C], *count = &km_keys[KM_KEY_P], *own = point->bisection.key;
  if (key == own || key == &km_keys[KM_KEY_SEED]) return false;
  if ((key == load || key == count) &&
      (own == load || own == count || point->states_load != (key == load)))
    return false;
  for (const km_task *other = study->points; other < study->points + study->point_count; other++)
    if (other->bisection.key == own && km_scalar_differs(key, point, other)) return true;
  return false;
}

km_phrase km_name_point(const km_study *study, const km_task *point) {
  km_phrase name = {0};
  for (size_t row = 0; row < study->keys.count; row++) {
    const km_key *key = study->keys.rows[row];
    const bool is_named = key->flags & KM_SINGLE_VALUE
                              ? row == KM_KEY_THRESHOLD && sets_apart(study, key, point)
                              : row == KM_KEY_SIGMA || sets_apart(study, key, point);
    const char *value = km_scalar_text(key, point, &(km_label){0});
    const km_phrase load = km_phrase_of("%.4g", point->load); /* P/N may have endless digits. */
    if (row == KM_KEY_C) value = load.text;
    if (is_named && *value && km_key_applies_to_graph(key, 1U << point->recipe.graph.kind))
      km_phrase_add(&name, "%s=%s ", key->name, value);
  }
  return name;
}

unsigned km_study_value_types(const km_study *study, const km_key *parameter) {
  unsigned types = km_study_bisects(study, parameter) ? 1U << KM_REAL : 0;
  for (size_t i = 0; i < study->point_count; i++)
    types |= 1U << km_scalar_get(parameter, &study->points[i]).parameter.type;
  return types;
}

void km_study_destroy(km_study *study) {
  if (!study) return;
  if (study->points != study->tasks) free(study->points);
  free(study->tasks);
  free(study->variants.items);
  free(study->extents);
  free(study->resolved);
  free(study->defaults);
  free(study->checksums);
  km_arena_destroy(study->strings);
  free(study);
}
