/** Seeded studies of many shapes, and their schedules. */
#ifndef KM_TESTS_RUNNER_SUPPORT_H
#define KM_TESTS_RUNNER_SUPPORT_H

#include "runner/estimate/simulation.h"
#include "suite.h"

/** The caller destroys these. */
km_study *study_of(const char *text);
km_study *draw_study(void);

/** Networks on both sides of the size at which they may get teams, with any layout. */
km_study *draw_large_study(void);

/** A study's schedule on ranks with 32 lanes. It must not be moved. */
typedef struct {
  km_study *study;
  km_task_groups work;
  km_machine machine;
  km_prior_work prior; /**< Nothing, until a test says otherwise and schedules again. */
  km_schedule schedule;
} scheduled;

/** Takes over the study. */
void schedule_study(scheduled *s, km_study *study, int ranks, int node_ranks, double node_bytes);
void schedule_again(scheduled *s);
void scheduled_destroy(scheduled *s);

#endif
