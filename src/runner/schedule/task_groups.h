/** The rows of one result file, gathered by network. Every rank makes the same one. */
#ifndef KM_RUNNER_SCHEDULE_TASK_GROUPS_H
#define KM_RUNNER_SCHEDULE_TASK_GROUPS_H

#include "results/records.h"

typedef struct {
  const size_t *rows; /**< Ascending, never empty. */
  size_t row_count;
  double build_cost;
} km_task_group;

typedef struct {
  km_selection selection;
  size_t *trial_start; /**< For each row, and one past the last. */
  double *trial_cost;  /**< Of running and saving one trial, for each row. */
  km_task_group *groups;
  size_t group_count;
  size_t *tasks, *grouped_rows; /**< What `selection` and `groups` point into. */
} km_task_groups;

/** For one shard of a study, which must outlive the result. A sampled study has only that
 *  shard's tasks already. Destroy it even after a failure. */
km_status km_task_groups_create(const km_study *study, size_t shard, size_t shard_count,
                                km_task_groups *work, km_error *err);
void km_task_groups_destroy(km_task_groups *work);

static inline const km_task *km_row_task(const km_task_groups *work, size_t row) {
  return km_selection_task(&work->selection, row);
}

static inline size_t km_row_trials(const km_task_groups *work, size_t row) {
  return work->trial_start[row + 1] - work->trial_start[row];
}

/** Any task of a group, for what they have in common. */
static inline const km_task *km_group_task(const km_task_groups *work, size_t group) {
  return km_row_task(work, work->groups[group].rows[0]);
}

/** Whether any task of a group runs in this precision, if its coupling has this spectrum. */
bool km_group_uses_precision(const km_task_groups *work, size_t group, const km_spectrum *spectrum,
                             int precision);

/** Names a task in a message: "hebbian, N = 484, P = 61, seed 1", with any source of the user's
 *  and any parameters. */
km_phrase km_name_network(const km_task *task);

#endif
