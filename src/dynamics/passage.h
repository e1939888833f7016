/** Finds when a run's overlap first reaches a threshold, without changing its steps. */
#ifndef KM_DYNAMICS_PASSAGE_H
#define KM_DYNAMICS_PASSAGE_H

#include "dynamics/observer.h"

/** Distances are angles, acos(rho), which no step changes by more than its RMS move. */
typedef struct {
  double goal;   /**< The threshold's. NaN once there is nothing to wait for. */
  double time;   /**< NaN until it is reached. */
  double margin; /**< The run is at least this far from the threshold. */
  /** With a temperature: a uniform draw, divided by the chance that no step so far has passed the
   *  threshold unseen. The passage is taken to happen when this reaches 1. */
  double lot;
} km_passage;

/** For a run whose cue is in the batch's buffer. A `threshold` of NaN watches nothing. `lot` is the
 *  run's own uniform draw. These are all collective over the parts of a split coupling. */
km_passage km_passage_start(const km_observer *observer, double threshold, double lot);

/** Takes a step that has just ended with this `move`. Returns whether it must be looked at. */
bool km_passage_is_near(km_passage *passage, double move);

/** Looks at that step. */
void km_passage_look(const km_observer *observer, const km_stepper *stepper, double temperature,
                     double move, km_passage *passage);

#endif
