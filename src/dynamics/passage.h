/** Finds when a run's overlap first reaches a threshold, without changing its steps. */
#ifndef KM_DYNAMICS_PASSAGE_H
#define KM_DYNAMICS_PASSAGE_H

#include "dynamics/observer.h"

/** A run's first-passage state. Angles are acos(rho), and change by at most a step's RMS move. */
typedef struct {
  double goal;   /**< The threshold as an angle. NaN if there is none, or once it is reached. */
  double time;   /**< The time of the first passage, or NaN before it. */
  double margin; /**< A lower bound on the angle between the run and the threshold. */
  /** With a temperature: a uniform random number, divided by the probability that no step so far
   *  has crossed the threshold between its ends. The passage happens when this reaches 1. */
  double uniform;
} km_passage;

/** Starts timing a run whose cue is in `batch->phases`. A `threshold` of NaN disables timing.
 *  `uniform` is a random number in [0, 1). Collective if the coupling is split. */
km_passage km_passage_start(const km_observer *observer, double threshold, double uniform);

/** Returns whether a completed step with this RMS `move` may have reached the threshold. If it
 *  returns false, it has subtracted the move from `margin`. */
bool km_passage_is_near(km_passage *passage, double move);

/** Sets `passage->time` if the completed step reached the threshold. Collective if J is split. */
void km_passage_locate(const km_observer *observer, const km_stepper *stepper, double temperature,
                       double move, km_passage *passage);

#endif
