#include "study/task_list.h"

#include "base/allocation.h"
#include "study/limits.h"
#include "study/values/scalar.h"

#include <inttypes.h>

km_task_list km_task_list_start(km_study *study) {
  return (km_task_list){.study = study,
                        .rows.likeness = KM_SAME_ROW,
                        .identities.likeness = KM_SAME_TASK,
                        .networks.likeness = KM_SAME_NETWORK};
}

/* A result file finds tasks by identity, so two with one identity must not differ otherwise. */
static km_status check_agreement(const km_task *first, const km_task *task, km_place place,
                                 km_error *err) {
  const km_key *key = km_differing_key(KM_SAME_SINGLE_VALUES, first, task);
  if (!key) return KM_OK;
  return km_refuse(err, place,
                   "this case repeats a task with another value of %s (%s, and %s before). Keep "
                   "one, or tell them apart by another key",
                   key->name, km_scalar_text(key, task, &(km_label){0}),
                   km_scalar_text(key, first, &(km_label){0}));
}

/* Adds the task that has been written just past the end of the study's array. */
static km_status add_last(km_task_list *list, km_place place, km_error *err) {
  km_study *study = list->study;
  const size_t item = study->task_count;
  km_task *task = &study->tasks[item];
  study->trial_count =
      km_plus(study->trial_count, km_times((size_t)task->targets, (size_t)task->trials));
  if (study->trial_count > KM_MAX_TRIALS)
    return km_refuse(err, place,
                     "the study has more trials than the limit of %" PRId64
                     "; lower trials or targets",
                     KM_MAX_TRIALS);
  size_t first;
  const km_status status = km_task_index_enter(&list->networks, study->tasks, item, &first, err);
  if (status != KM_OK) return status;
  task->network = first == item ? study->network_count++ : study->tasks[first].network;
  task->point = item;
  study->has_search |= km_task_has_search(task);
  study->task_count++;
  return KM_OK;
}

km_status km_task_list_add(km_task_list *list, const km_task *task, km_place place, km_error *err) {
  km_study *study = list->study;
  const size_t item = study->task_count;
  km_status status = km_reserve(&study->tasks, &list->capacity, item + 1, sizeof *task, err);
  if (status != KM_OK) return status;
  study->tasks[item] = *task;

  size_t first;
  status = km_task_index_enter(&list->identities, study->tasks, item, &first, err);
  if (status == KM_OK && first != item)
    status = check_agreement(&study->tasks[first], task, place, err);
  if (status == KM_OK) status = km_task_index_enter(&list->rows, study->tasks, item, &first, err);
  return status == KM_OK && first == item ? add_last(list, place, err) : status;
}

void km_task_list_clear(km_task_list *list) {
  km_hash_index_clear(&list->rows.index);
  km_hash_index_clear(&list->identities.index);
  km_hash_index_clear(&list->networks.index);
}
