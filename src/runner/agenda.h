/** The rows of one result file, gathered by network. Every rank makes the same one. */
#ifndef KM_RUNNER_AGENDA_H
#define KM_RUNNER_AGENDA_H

#include "results/records.h"

typedef struct {
  const size_t *rows; /**< Ascending, never empty. */
  size_t row_count;
  int builder; /**< Never `auto`. */
  double build_cost, trials_cost;
} km_group;

typedef struct {
  km_selection selection;
  size_t *trial_start; /**< For each row, and one past the last. */
  double *trial_cost;  /**< Of running and saving one trial, for each row. */
  km_group *groups;
  size_t group_count;
  size_t *tasks, *grouped_rows; /**< What `selection` and `groups` point into. */
} km_agenda;

/** For one shard of a study, which must outlive the agenda. Destroy it even after a failure. */
km_status km_agenda_create(const km_study *study, size_t shard, size_t shard_count, int ranks,
                           km_agenda *agenda, km_error *err);
void km_agenda_destroy(km_agenda *agenda);

static inline const km_task *km_agenda_task(const km_agenda *agenda, size_t row) {
  return &agenda->selection.study->tasks[agenda->selection.tasks[row]];
}

static inline size_t km_agenda_trials(const km_agenda *agenda, size_t row) {
  return agenda->trial_start[row + 1] - agenda->trial_start[row];
}

/** Names a task in a message: "hebbian, N = 484, P = 61, seed 1". */
typedef struct {
  char text[128];
} km_network_name;

km_network_name km_name_network(const km_task *task);

#endif
