/** These functions compute statistics over a task's trials. */
#ifndef KM_RESULTS_SUMMARY_H
#define KM_RESULTS_SUMMARY_H

#include "study/task.h"

typedef struct {
  double mean;
  double standard_error; /**< The standard error of the mean; NaN for one value. */
} km_summary;

/** Sums in the order given, so equal inputs give equal bits. An empty input gives two NaNs. */
km_summary km_summarise(const double *rho, size_t count);

/** Tells whether R, the fraction of retrieved trials, or the other trials' distance from their
 *  target has changed from half time to the end by more than chance. `overlaps` holds rho_half and
 *  rho for each trial in turn, followed by scratch space of one more number per trial. */
bool km_task_is_transient(const km_task *task, double *overlaps);

#endif
