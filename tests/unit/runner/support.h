/** These make random studies of many shapes, and their schedules. */
#ifndef KM_TESTS_RUNNER_SUPPORT_H
#define KM_TESTS_RUNNER_SUPPORT_H

#include "runner/estimate/simulation.h"
#include "suite.h"

/** These parse a study, or draw a small one at random. The caller destroys it. */
km_study *study_of(const char *text);
km_study *draw_study(void);

/** Draws a study with networks on both sides of KM_MOST_LOCAL_N, and with any layout. */
km_study *draw_large_study(void);

/** A study's schedule on ranks with 32 lanes. It must not be moved. */
typedef struct {
  km_study *study;
  km_task_groups work;
  km_machine machine;
  km_prior_work prior; /**< It is empty until a test changes it and calls schedule_again. */
  km_schedule schedule;
} scheduled;

/** Schedules the study, which scheduled_destroy will destroy. */
void schedule_study(scheduled *s, km_study *study, int ranks, int node_ranks, double node_bytes);
void schedule_again(scheduled *s);
void scheduled_destroy(scheduled *s);

#endif
