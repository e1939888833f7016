/** A dataset seen a row at a time through a small buffer, so that memory stays bounded however
 *  large it is, and neighbouring rows share one transfer. Failures go to the file. */
#ifndef KM_RESULTS_WINDOW_H
#define KM_RESULTS_WINDOW_H

#include "results/h5.h"

typedef struct {
  km_dataset dataset;
  char *buffer;
  size_t capacity, first, count; /**< In rows. */
  bool changed;
} km_window;

/** Takes over the dataset. */
km_window km_window_create(km_dataset dataset);

/** Stores what was changed, and closes the dataset. Accepts all 0. */
void km_window_destroy(km_window *window);

/** Of a one-dimensional dataset opened as float64. NaN after a failure. */
double km_window_real(km_window *window, size_t row);

/** Both datasets have the same width, and the same type in memory. */
void km_window_copy(km_window *to, size_t to_row, km_window *from, size_t from_row, size_t count);

#endif
