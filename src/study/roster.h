/** Gathers a study's tasks: drops repeats, numbers the networks and counts the trials. */
#ifndef KM_STUDY_ROSTER_H
#define KM_STUDY_ROSTER_H

#include "study/identity.h"
#include "study/study.h"

typedef struct {
  km_study *study;
  size_t capacity;
  km_task_index rows, identities, networks;
} km_roster;

km_roster km_roster_start(km_study *study);

/** Appends a task to the study, unless it is there already. `place` is its case's. */
km_status km_roster_add(km_roster *roster, const km_task *task, km_place place, km_error *err);

/** The study keeps its tasks. */
void km_roster_clear(km_roster *roster);

#endif
