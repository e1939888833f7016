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

/** Whether the mean of the trials' changes in rho is over 0.01 in size, and over twice its standard
 *  error. With under five trials, each is taken to err by at least 1/sqrt(n), for n oscillators. */
bool km_change_is_significant(const double *changes, size_t count, size_t n);

#endif
