/** Gathers a study's tasks: drops repeats, numbers the networks and counts the trials. */
#ifndef KM_STUDY_TASK_LIST_H
#define KM_STUDY_TASK_LIST_H

#include "study/identity.h"
#include "study/study.h"

typedef struct {
  km_study *study;
  size_t capacity;
  km_task_index rows, identities, networks;
} km_task_list;

km_task_list km_task_list_start(km_study *study);

/** Appends a task to the study, unless it is there already. `place` is its case's. */
km_status km_task_list_add(km_task_list *list, const km_task *task, km_place place, km_error *err);

/** The study keeps its tasks. */
void km_task_list_clear(km_task_list *list);

#endif
