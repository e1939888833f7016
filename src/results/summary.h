/** The statistics of a task's trials. */
#ifndef KM_RESULTS_SUMMARY_H
#define KM_RESULTS_SUMMARY_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double mean;
  double standard_error; /**< Of the mean, from the sample variance. NaN for one trial. */
} km_summary;

/** Sums in the order given, so equal trials give equal bits. All NaN for no trials. */
km_summary km_summarise(const double *rho, size_t count);

/** What decides whether a task's trials were still changing, beside their overlaps. */
typedef struct {
  double threshold;
  size_t n;      /**< Oscillators. */
  bool is_noisy; /**< There is a temperature, so overlaps also change by chance. */
} km_transient_test;

/** Tells whether R, the share of retrieved trials, or the other trials' distance from their target
 *  has changed from half time to the end, by more than chance. `overlaps` has each trial's value at
 *  half time and then its last one, and `scratch` has room for `count` numbers. */
bool km_is_transient(km_transient_test test, const double (*overlaps)[2], size_t count,
                     double *scratch);

#endif
