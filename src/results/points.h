/** These functions group a file's tasks into points. A point is a set of tasks that differ only in
 *  their seed, and in their step of a bisection. Failures are recorded in the reader's file. */
#ifndef KM_RESULTS_POINTS_H
#define KM_RESULTS_POINTS_H

#include "results/reader.h"
#include "study/strategy.h"

typedef struct {
  size_t first_row,
      tasks;            /**< The row of its first task, and the number of seeds that have begun. */
  size_t seeds, trials; /**< The number of its finished seeds, and of their last tasks' trials. */
  size_t *rows;         /**< The row of each finished seed's last task. */
  bool is_unaided; /**< A step of its bisection was retrieved by a network that holds nothing. */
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
  size_t point;       /**< The index of the first of the study's points that it covers. */
  double mean, error; /**< The error is km_statistical_error, but at least km_resolution. */
  double retrieved, transient; /**< The means of these outputs over the seeds. */
  size_t seeds, trials;
  size_t at_from, at_to; /**< The seeds whose bisection ended at each end of its range. */
  bool is_unaided;       /**< The bisection has found no edge of a memory; see km_point. */
  bool is_capped;        /**< The point has stopped with a larger error than the study asks for. */
  bool lacks_seeds;      /**< The cause is `sampling.max_seeds`, and not only a search's steps. */
  km_seed_mean measures[KM_MOST_ADDED_MEASURES]; /**< The values of the user's own measures. */
} km_point_state;

km_point_state km_point_state_of(const km_reader *reader, const km_point *point);

/** Returns all tasks that the file's results call for in `study`, which may differ from the file's
 *  own. The caller frees the list in any case. */
km_variants km_points_name_tasks(km_reader *reader, const km_study *study);

/** Tells whether a finished file has the tasks that a fresh run of its study would end with. It has
 *  more if its study once asked for a smaller error. */
bool km_points_are_as_if_fresh(km_reader *reader);

/** Returns km_reader_count plus what the next round is known to add. If there are rounds, the
 *  reader must own its study, and can only be closed afterwards. */
km_reader_totals km_points_count(km_reader *reader);

#endif
