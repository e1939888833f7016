#include "study/columns.h"

#include "study/values/scalar.h"

#include <inttypes.h>

_Static_assert(KM_KEY_SEED + 1 == KM_MAIN_COLUMNS, "the main columns lead the key table");

const char *km_value_text(const km_value *value) {
  return value->borrowed ? value->borrowed : value->own.text;
}

const char *km_column_name(size_t column) {
  return column < KM_TASK_KEYS ? km_keys[column].name : NULL;
}

km_value km_column_value(size_t column, const km_task *task) {
  const km_key *key = &km_keys[column];
  const km_scalar scalar = km_scalar_get(key, task);
  km_value value = {.type = KM_VALUE_TEXT};
  switch (key->kind) {
  case KM_KIND_INTEGER:
    value = (km_value){.type = KM_VALUE_INTEGER, .integer = scalar.integer};
    snprintf(value.own.text, sizeof value.own.text, "%" PRId64, scalar.integer);
    break;
  case KM_KIND_REAL:
    value =
        (km_value){.type = KM_VALUE_REAL, .real = scalar.real, .own = km_real_text(scalar.real)};
    break;
  case KM_KIND_CHOICE: value.borrowed = key->choice((size_t)scalar.choice); break;
  case KM_KIND_SHAPE:
    if (scalar.shape.rows)
      snprintf(value.own.text, sizeof value.own.text, "%dx%d", (int)scalar.shape.rows,
               (int)scalar.shape.columns);
    break;
  default: value.borrowed = scalar.text;
  }
  return value;
}

/* Whether one number, clamped to each task's P, gives every task its targets. */
static bool targets_follow_count(const km_study *study) {
  int64_t most = 0;
  for (size_t i = 0; i < study->task_count; i++)
    if (study->tasks[i].targets > most) most = study->tasks[i].targets;
  for (size_t i = 0; i < study->task_count; i++) {
    const km_task *task = &study->tasks[i];
    if (task->targets != most && task->targets != task->patterns.count) return false;
  }
  return true;
}

bool km_column_varies(size_t column, const km_study *study) {
  if (column == KM_KEY_TARGETS) return !targets_follow_count(study);
  for (size_t i = 1; i < study->task_count; i++)
    if (km_scalar_differs(&km_keys[column], &study->tasks[0], &study->tasks[i])) return true;
  return false;
}
