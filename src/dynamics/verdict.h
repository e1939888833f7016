/** Ends a run of a search as soon as it is certain on which side of the threshold it would end. */
#ifndef KM_DYNAMICS_VERDICT_H
#define KM_DYNAMICS_VERDICT_H

#include "dynamics/observer.h"

/** Distances are angles, acos(rho), which change by no more than the RMS move of the phases. */
typedef struct {
  double goal;     /**< The threshold's. NaN if the run must go to its end. */
  double distance; /**< The run is at most this far from the threshold. */
} km_verdict;

km_verdict km_verdict_start(double threshold);

/** Takes a step that has just ended with this `move`, after which the run can go no further than
 *  `reach`. Returns whether it is worth looking at. */
bool km_verdict_may_be_certain(km_verdict *verdict, double move, double reach);

/** Looks. Collective over the parts of a split coupling. */
bool km_verdict_is_certain(const km_observer *observer, double reach, km_verdict *verdict);

#endif
