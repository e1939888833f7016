#include "runner/agenda.h"

#include "base/memory.h"
#include "runner/cost.h"
#include "runner/shard.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static km_status gather_groups(km_agenda *agenda, int ranks, km_error *err) {
  const km_selection *selection = &agenda->selection;
  const size_t networks = selection->study->network_count;
  size_t *next = km_allocate(networks + 1, sizeof *next, err); /* A counting sort. */
  agenda->groups = km_allocate(networks, sizeof *agenda->groups, err);
  if (!next || !agenda->groups) {
    free(next);
    return KM_ERR_MEMORY;
  }
  for (size_t row = 0; row < selection->row_count; row++)
    next[km_agenda_task(agenda, row)->network + 1]++;
  for (size_t network = 0; network < networks; network++) {
    if (next[network + 1] > 0)
      agenda->groups[agenda->group_count++] =
          (km_group){.rows = agenda->grouped_rows + next[network], .row_count = next[network + 1]};
    next[network + 1] += next[network];
  }
  for (size_t row = 0; row < selection->row_count; row++)
    agenda->grouped_rows[next[km_agenda_task(agenda, row)->network]++] = row;
  free(next);

  for (km_group *group = agenda->groups; group < agenda->groups + agenda->group_count; group++) {
    const km_task *task = km_agenda_task(agenda, group->rows[0]);
    group->builder = km_task_builder(task, ranks);
    group->build_cost = km_build_cost(task) + km_network_saving_cost(task, selection->study->save);
    for (const size_t *row = group->rows; row < group->rows + group->row_count; row++)
      group->trials_cost += agenda->trial_cost[*row] * (double)km_agenda_trials(agenda, *row);
  }
  return KM_OK;
}

km_status km_agenda_create(const km_study *study, size_t shard, size_t shard_count, int ranks,
                           km_agenda *agenda, km_error *err) {
  const size_t most = study->task_count;
  *agenda = (km_agenda){.trial_start = km_allocate(most + 1, sizeof(size_t), err),
                        .trial_cost = km_allocate(most, sizeof(double), err),
                        .tasks = km_allocate(most, sizeof(size_t), err),
                        .grouped_rows = km_allocate(most, sizeof(size_t), err)};
  if (!agenda->trial_start || !agenda->trial_cost || !agenda->tasks || !agenda->grouped_rows)
    return KM_ERR_MEMORY;
  size_t rows;
  const km_status status = km_shard_select(study, shard, shard_count, agenda->tasks, &rows, err);
  if (status != KM_OK) return status;
  agenda->selection = (km_selection){study, agenda->tasks, rows, shard, shard_count};
  for (size_t row = 0; row < rows; row++) {
    const km_task *task = km_agenda_task(agenda, row);
    agenda->trial_start[row + 1] = agenda->trial_start[row] + km_task_trial_count(task);
    agenda->trial_cost[row] = km_trial_cost(task) + km_trial_saving_cost(task, study->save);
  }
  return gather_groups(agenda, ranks, err);
}

void km_agenda_destroy(km_agenda *agenda) {
  free(agenda->trial_start);
  free(agenda->trial_cost);
  free(agenda->groups);
  free(agenda->tasks);
  free(agenda->grouped_rows);
  *agenda = (km_agenda){0};
}

km_network_name km_name_network(const km_task *task) {
  km_network_name name;
  snprintf(name.text, sizeof name.text, "%s, N = %" PRId64 ", P = %" PRId64 ", seed %" PRId64,
           km_rule_name((size_t)task->learning.rule), task->patterns.n, task->patterns.count,
           task->seed);
  return name;
}
