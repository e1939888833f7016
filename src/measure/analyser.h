/** Finds the linear stability of final states, and whether they are at rest. It works on many
 *  states at once, so a state's result comes some time after it was added, but does not depend on
 *  the other states. Adding and draining are collective over the ranks of a split coupling. */
#ifndef KM_MEASURE_ANALYSER_H
#define KM_MEASURE_ANALYSER_H

#include "dynamics/engine.h"
#include "measure/settings.h"

typedef struct {
  double stability; /**< Minus the Jacobian's largest real part of an eigenvalue. NaN if unknown. */
  bool is_at_rest;  /**< Whether the state is slow, and stays in place when integrated further. */
} km_analysis;

typedef struct {
  bool finds_stability;
  /** Receives the result for the state with this ticket. The ticket may then be reused. */
  void (*finish)(void *context, size_t ticket, km_analysis found);
  /** Called after each round of products. Anything but KM_OK stops the work. */
  km_status (*tick)(void *context, km_error *err);
  void *context;
} km_analyser_options;

typedef struct km_analyser km_analyser;

/** The analyser uses the engine's kernel, and must not outlive it. Destroy accepts NULL. */
km_status km_analyser_create(const km_engine *engine, km_analyser_options options,
                             km_analyser **out, km_error *err);
void km_analyser_destroy(km_analyser *analyser);

/** Queues a run's final state, first working until there is room, and gives it a ticket below
 *  KM_MOST_LANES. `lane_key` picks its lane under BLAS. `is_at_rest` is costly, and is valid only
 *  with `asks_rest`. A state without `has_lane` counts as at rest. */
km_status km_analyser_add(km_analyser *analyser, const km_trial_end *end, size_t lane_key,
                          bool asks_rest, size_t *ticket, km_error *err);

/** Works until every queued state has been passed to `finish`. */
km_status km_analyser_drain(km_analyser *analyser, km_error *err);

/** Returns an upper bound on an analyser's memory, in bytes. `finds_rest` says whether any state is
 *  added with `asks_rest`. */
double km_analyser_size(const km_packed_harmonics *harmonics, bool finds_stability,
                        bool finds_rest);

#endif
