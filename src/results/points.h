/** A file's tasks by point: those that differ only in their seed. Failures go to the file. */
#ifndef KM_RESULTS_POINTS_H
#define KM_RESULTS_POINTS_H

#include "results/reader.h"
#include "study/strategy.h"

typedef struct {
  size_t first_row, tasks;
  size_t seeds, trials; /**< Of its finished tasks, */
  size_t *rows;         /**< which are these. */
} km_point;

typedef struct {
  km_point *points; /**< In the order of their first rows. */
  size_t count;
  size_t *rows;
} km_points;

/** The reader has found its study and its work. Destroy the result even after a failure. */
km_points km_points_find(km_reader *reader);
void km_points_destroy(km_points *points);

/** Over the seeds that have a value. Both are NaN if there are too few. */
typedef struct {
  double mean, standard_error;
  double squares; /**< The sum of the squared deviations. */
} km_seed_mean;

km_seed_mean km_point_mean(const km_reader *reader, const km_point *point, size_t output);

/** How a point stands on its R, or in a search on its critical value. */
typedef struct {
  double mean, error; /**< The error is the larger of the two in study/sampling_error.h. */
  km_decision next;   /**< What the strategy makes of the point, once its tasks are finished. */
} km_point_state;

km_point_state km_point_state_of(const km_reader *reader, const km_point *point);

/** km_reader_count, with what the next round of a sampled study is known to add. */
km_reader_totals km_points_count(km_reader *reader);

#endif
