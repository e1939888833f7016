/** The statistics of a task's trials. */
#ifndef KM_RESULTS_SUMMARY_H
#define KM_RESULTS_SUMMARY_H

#include "study/task.h"

typedef struct {
  double mean;
  double standard_error; /**< Of the mean, from the sample variance. NaN for one trial. */
} km_summary;

/** Sums in the order given, so equal trials give equal bits. All NaN for no trials. */
km_summary km_summarise(const double *rho, size_t count);

/** Tells whether R, the fraction of retrieved trials, or the other trials' distance from their
 *  target has changed from half time to the end by more than chance. `overlaps` holds rho_half and
 *  rho for each trial in turn, followed by scratch space of one more number per trial. */
bool km_task_is_transient(const km_task *task, double *overlaps);

#endif
