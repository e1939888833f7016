/** A task group is the rows of a result file that share a network. All ranks group alike. */
#ifndef KM_RUNNER_SCHEDULE_TASK_GROUPS_H
#define KM_RUNNER_SCHEDULE_TASK_GROUPS_H

#include "results/records.h"

typedef struct {
  const size_t *rows; /**< The rows are in ascending order, and there is at least one. */
  size_t row_count;
  double build_cost;
} km_task_group;

typedef struct {
  km_selection selection;
  size_t
      *trial_start;   /**< The index of each row's first trial, and then the count of all trials. */
  double *trial_cost; /**< For each row, the nominal seconds to run and save one trial. */
  km_task_group *groups;
  size_t group_count;
  size_t *tasks, *grouped_rows; /**< The arrays that `selection` and `groups` point into. */
} km_task_groups;

/** Groups the tasks of one shard of a study, which must outlive `work`. A study with rounds must
 *  have only that shard's tasks already. Destroy `work` even after a failure. */
km_status km_task_groups_create(const km_study *study, size_t shard, size_t shard_count,
                                km_task_groups *work, km_error *err);
void km_task_groups_destroy(km_task_groups *work);

static inline const km_task *km_row_task(const km_task_groups *work, size_t row) {
  return km_selection_task(&work->selection, row);
}

static inline size_t km_row_trials(const km_task_groups *work, size_t row) {
  return work->trial_start[row + 1] - work->trial_start[row];
}

/** Returns a group's first task, which stands for all in whatever concerns the network. */
static inline const km_task *km_group_task(const km_task_groups *work, size_t group) {
  return km_row_task(work, work->groups[group].rows[0]);
}

/** Tells whether any task of a group needs J packed in this precision, given J's spectrum. */
bool km_group_uses_precision(const km_task_groups *work, size_t group, const km_spectrum *spectrum,
                             int precision);

/** Names a task's network for a message, as in "hebbian, N = 484, P = 61, seed 1". The name also
 *  has any pattern function of the user's, and any parameters. */
km_phrase km_name_network(const km_task *task);

#endif
