/** What one rank has done, counted alike in a run and in its simulation. */
#ifndef KM_RUNNER_SCHEDULE_TALLY_H
#define KM_RUNNER_SCHEDULE_TALLY_H

#include <stddef.h>

/** A split executor's work counts for its first rank. */
typedef struct {
  size_t requests, trials;
  double evaluations;
} km_tally;

#endif
