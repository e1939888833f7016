/** These functions group a file's tasks into points. A point is a set of tasks that differ only in
 *  their seed. Failures are recorded in the reader's file. */
#ifndef KM_RESULTS_POINTS_H
#define KM_RESULTS_POINTS_H

#include "results/reader.h"
#include "study/strategy.h"

typedef struct {
  size_t first_row, tasks; /**< The row of its first task, and the number of its tasks. */
  size_t seeds, trials;    /**< The number of its finished tasks, and of their trials. */
  size_t *rows;            /**< The rows of its finished tasks. */
} km_point;

typedef struct {
  km_point *points; /**< The points are in the order of their first rows. */
  size_t count;
  size_t *rows; /**< The storage for every point's `rows`. */
} km_points;

/** Finds the points of a file loaded by km_reader_load. Destroy the result even after a failure. */
km_points km_points_find(km_reader *reader);
void km_points_destroy(km_points *points);

/** The statistics of one output over a point's finished seeds, leaving out NaN values. */
typedef struct {
  double mean, standard_error; /**< Each is NaN if there are too few values. */
  double squares;              /**< The sum of the squared deviations from the mean. */
} km_seed_mean;

km_seed_mean km_point_mean(const km_reader *reader, const km_point *point, size_t output);

/** A point's current estimate of R, or of the critical value if the study has a search. */
typedef struct {
  double mean, error; /**< The error is km_statistical_error, but at least km_resolution. */
  km_decision next;   /**< The strategy's decision. It adds no task while one is unfinished. */
} km_point_state;

km_point_state km_point_state_of(const km_reader *reader, const km_point *point);

/** Returns km_reader_count plus the tasks and trials that the next round is known to add. */
km_reader_totals km_points_count(km_reader *reader);

#endif
