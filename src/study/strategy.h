/** A strategy decides how many tasks each point of a study gets, from the results of its finished
 *  tasks. A new strategy is one file that defines a km_strategy, and one row in strategy.c. */
#ifndef KM_STUDY_STRATEGY_H
#define KM_STUDY_STRATEGY_H

#include "study/spec.h"

/** The statistics of a point's `count` finished tasks. All are 0 before the first round. */
typedef struct {
  size_t count;
  double squares;           /**< The sum of the squared deviations of the tasks' values. */
  double statistical_error; /**< The part of `error` that more seeds would reduce. */
  double error;
} km_point_progress;

typedef struct {
  size_t count;     /**< The number of tasks that the point should have after the next round. */
  bool is_capped;   /**< The point has stopped with a larger error than the study asks for. */
  bool lacks_seeds; /**< It stopped at `sampling.max_seeds` with too large a statistical error. */
} km_decision;

typedef struct km_strategy {
  /** A study gets the first strategy that applies to any of its points. NULL always applies. */
  bool (*applies)(const km_task *point);
  const char *key; /**< The key that chooses this strategy; NULL for the plain grid. */
  /** If true, the study runs in rounds, and its file records each task's point. Otherwise each
   *  point is one task, and `check`, `vary` and `count_with` may be NULL. */
  bool has_rounds;
  km_decision (*decide)(const km_task *point, km_point_progress progress);
  size_t (*most)(const km_task *point); /**< Returns the most tasks that a point may take. */
  km_status (*check)(const km_spec *spec, const km_study *study, km_error *err);
  void (*vary)(km_task *task, size_t index); /**< Turns a copy of a point into its task `index`. */
  /** Returns the least count at which the point may stop and has `task` among its tasks, or 0 if
   *  `task` is not among its first `limit`. Resuming uses it to keep finished work. */
  size_t (*count_with)(const km_task *point, const km_task *task, size_t limit);
} km_strategy;

extern const km_strategy km_sampling;

/** Takes the expanded tasks as the study's points, picks a strategy, and makes the first tasks. */
km_status km_strategy_start(const km_spec *spec, km_study *study, km_error *err);

/** Makes the tasks anew, so that point p has counts[p] of them. `counts` may be the study's own. It
 *  does nothing to a study without rounds. After a failure the study can only be destroyed. */
km_status km_study_set_task_counts(km_study *study, const size_t *counts, km_error *err);

#endif
