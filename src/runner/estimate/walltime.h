/** How long a study will take on cores like this one, from a few seconds of its own work. */
#ifndef KM_RUNNER_ESTIMATE_WALLTIME_H
#define KM_RUNNER_ESTIMATE_WALLTIME_H

#include "runner/estimate/simulation.h"

/** Real seconds for a nominal one. */
typedef struct {
  double build, trials;
} km_pace;

/** Local, and needs no MPI_Init. */
km_status km_pace_calibrate(const km_task_groups *work, km_pace *pace, km_error *err);

typedef struct {
  km_simulation simulation;
  double core_seconds; /**< What one rank would take. */
  double efficiency;   /**< That, over the ranks' time together. */
} km_walltime;

km_status km_walltime_estimate(const km_task_groups *work, const km_schedule *schedule,
                               const km_machine *machine, km_pace pace, km_walltime *walltime,
                               km_error *err);

#endif
