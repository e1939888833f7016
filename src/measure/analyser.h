/** Finds the stability of final states, and whether they are at rest. Like an engine it keeps its
 *  lanes full, so a state's findings come some time after it was added. They do not depend on the
 *  other states. All calls but the first two are collective over the parts of a split coupling. */
#ifndef KM_MEASURE_ANALYSER_H
#define KM_MEASURE_ANALYSER_H

#include "dynamics/engine.h"
#include "measure/settings.h"

typedef struct {
  double stability; /**< Minus the largest real part of an eigenvalue. NaN if it was not found. */
  bool is_at_rest;  /**< The state is slow, and stays where it is if it is run on. */
} km_analysis;

typedef struct {
  bool finds_stability;
  /** Takes the findings for the state that got this ticket, which is then free again. */
  void (*finish)(void *context, size_t ticket, km_analysis found);
  km_status (*tick)(void *context, km_error *err); /**< As a km_trial_source's. */
  void *context;
} km_analyser_options;

typedef struct km_analyser km_analyser;

/** It uses the engine's kernel, and must not outlive it. Destroy accepts NULL. */
km_status km_analyser_create(const km_engine *engine, km_analyser_options options,
                             km_analyser **out, km_error *err);
void km_analyser_destroy(km_analyser *analyser);

/** Works until there is room for this state, and gives it a ticket below KM_MOST_LANES. `lane_key`
 *  is as a km_trial_id's. `is_at_rest` is costly, and is valid only with `asks_rest`. A state that
 *  has no lane in the engine counts as at rest. */
km_status km_analyser_add(km_analyser *analyser, const km_trial_end *end, size_t lane_key,
                          bool asks_rest, size_t *ticket, km_error *err);

/** Works until all states are finished. */
km_status km_analyser_drain(km_analyser *analyser, km_error *err);

/** Returns an upper bound on an analyser's memory, in bytes. `finds_rest` says whether any state is
 *  added with `asks_rest`. */
double km_analyser_size(const km_coupling_shape *shape, km_partition partition,
                        bool finds_stability, bool finds_rest);

#endif
