/** A measurer adds a study's measures to the results of its trials. Some measures need further
 *  products with J, so a result comes back through `finish`, at once or after later trials. */
#ifndef KM_RUNNER_NETWORK_MEASURES_H
#define KM_RUNNER_NETWORK_MEASURES_H

#include "measure/analyser.h"
#include "runner/network/trials.h"

typedef struct {
  km_trial_id id;
  km_trial_result result;
  bool is_lost; /**< The caller sets this if the trial's arrays could not be written. */
} km_measured_trial;

/** The caller sets the members up to `context`, and zeroes the rest. It must not be moved. */
typedef struct {
  km_trials *trials;
  void (*finish)(void *context, const km_measured_trial *trial);
  km_status (*tick)(void *context, km_error *err);
  void *context;
  km_analyser *analyser;
  double *overlaps;
  km_measured_trial waiting[KM_MOST_LANES];
} km_measurer;

/** Opens the measurer after its `trials`. Close it before them, even after a failure. */
km_status km_measurer_open(km_measurer *measures, km_error *err);
void km_measurer_close(km_measurer *measures);

/** Starts measuring a trial that has ended. It is collective over the parts of a split network. */
km_status km_measurer_add(km_measurer *measures, const km_task *task, km_measured_trial trial,
                          const km_trial_end *end, km_error *err);

/** Finishes all waiting trials. It is collective over the parts of a split network. */
km_status km_measurer_drain(km_measurer *measures, km_error *err);

#endif
