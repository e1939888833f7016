#include "study/task.h"

#include "base/allocation.h"

const km_function *km_task_function(const km_task *task, size_t k) {
  for (km_role role = 0; role < KM_ROLES; role++)
    if (task->functions[role] && k-- == 0) return task->functions[role];
  return k < task->measures->function_count ? task->measures->functions[k] : NULL;
}

bool km_task_calls(const km_task *task, const km_function *function) {
  for (size_t k = 0; km_task_function(task, k); k++)
    if (km_task_function(task, k) == function) return true;
  return false;
}

km_phrase km_task_fingerprinted(const km_task *task, km_role part) {
  km_phrase names = {0};
  for (km_role role = 0; role < KM_ROLES; role++)
    if (task->functions[role] && km_roles[role].fingerprinted_as == part)
      km_phrase_add(&names, "%s%s", *names.text ? " or " : "", task->functions[role]->name);
  return names;
}

/* The sizes decide results, and so must never change. */
size_t km_task_batch_size(const km_task *task) {
  enum { MOST_TRIALS = 64, MOST_PHASES = 1 << 17 };
  if (!task->functions[KM_ROLE_CUE] && !task->functions[KM_ROLE_MODEL] &&
      task->measures->function_count == 0)
    return 0;
  return km_min(km_max(MOST_PHASES / (size_t)task->recipe.patterns.n, 1), MOST_TRIALS);
}

const km_function *km_task_reader_of_phases(const km_task *task) {
  for (size_t k = 0; km_task_function(task, k); k++)
    if (km_function_needs_phases(km_task_function(task, k))) return km_task_function(task, k);
  return NULL;
}
