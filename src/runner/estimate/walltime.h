/** How long a study will take on cores like this one, from a few seconds of its own work. */
#ifndef KM_RUNNER_ESTIMATE_WALLTIME_H
#define KM_RUNNER_ESTIMATE_WALLTIME_H

#include "runner/schedule/task_groups.h"

typedef struct {
  double core_seconds;
  double longest_build; /**< Seconds that no restart can shorten. */
  double wall_seconds;
} km_walltime;

/** Local, and needs no MPI_Init. `work` was made for `ranks`. */
km_status km_walltime_measure(const km_task_groups *work, int ranks, km_walltime *walltime,
                              km_error *err);

#endif
