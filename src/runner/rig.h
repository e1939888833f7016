/** The two ends of a task's trials: their cues, and their overlaps with the patterns. */
#ifndef KM_RUNNER_RIG_H
#define KM_RUNNER_RIG_H

#include "dynamics/cue.h"
#include "dynamics/engine.h"
#include "runner/network.h"

/** An engine for one network and one choice of dynamics. All 0 is a closed one. */
typedef struct {
  const km_network *network;
  const km_task *task;
  km_engine *engine;
  double *pattern, *initial;
  size_t target; /**< Which one `pattern` holds. */
} km_rig;

/** Close it even after a failure. */
km_status km_rig_open(const km_network *network, const km_task *task, km_rig *rig, km_error *err);
void km_rig_close(km_rig *rig);

/** Whether the rig can run this task's trials too, side by side with its own. */
bool km_rig_suits(const km_rig *rig, const km_task *task);

/** Trial `index` of a task counts through its targets, as in the result file. */
km_cue km_task_cue(const km_task *task, size_t index);
void km_rig_start(km_rig *rig, const km_task *task, size_t index, double *phases);
double km_rig_overlap(km_rig *rig, const km_task *task, size_t index, const double *phases);

/** With each of the P patterns, which the network must hold. */
void km_rig_overlaps(const km_rig *rig, const double *phases, float *overlaps);

#endif
