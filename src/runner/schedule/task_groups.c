#include "runner/schedule/task_groups.h"

#include "base/allocation.h"
#include "runner/schedule/cost.h"
#include "runner/schedule/shard.h"

#include <stdlib.h>

static km_status gather_groups(km_task_groups *work, km_error *err) {
  const km_selection *selection = &work->selection;
  const size_t networks = selection->study->network_count;
  size_t *next = km_allocate(networks + 1, sizeof *next, err); /* A counting sort. */
  work->groups = km_allocate(networks, sizeof *work->groups, err);
  if (!next || !work->groups) {
    free(next);
    return KM_ERR_MEMORY;
  }
  for (size_t row = 0; row < selection->row_count; row++)
    next[km_row_task(work, row)->network + 1]++;
  for (size_t network = 0; network < networks; network++) {
    if (next[network + 1] > 0)
      work->groups[work->group_count++] = (km_task_group){
          .rows = work->grouped_rows + next[network], .row_count = next[network + 1]};
    next[network + 1] += next[network];
  }
  for (size_t row = 0; row < selection->row_count; row++)
    work->grouped_rows[next[km_row_task(work, row)->network]++] = row;
  free(next);

  for (size_t group = 0; group < work->group_count; group++)
    work->groups[group].build_cost =
        km_build_cost(km_group_task(work, group), selection->study->save);
  return KM_OK;
}

km_status km_task_groups_create(const km_study *study, size_t shard, size_t shard_count,
                                km_task_groups *work, km_error *err) {
  const size_t most = study->task_count;
  *work = (km_task_groups){.trial_start = km_allocate(most + 1, sizeof(size_t), err),
                           .trial_cost = km_allocate(most, sizeof(double), err),
                           .tasks = km_allocate(most, sizeof(size_t), err),
                           .grouped_rows = km_allocate(most, sizeof(size_t), err)};
  if (!work->trial_start || !work->trial_cost || !work->tasks || !work->grouped_rows)
    return KM_ERR_MEMORY;
  /* A study with rounds has only its own shard's tasks to begin with. */
  const bool has_rounds = study->has_rounds;
  size_t rows = 0;
  for (; has_rounds && rows < most; rows++) work->tasks[rows] = rows;
  const km_status status =
      has_rounds ? KM_OK : km_shard_select(study, shard, shard_count, work->tasks, &rows, err);
  if (status != KM_OK) return status;
  work->selection = (km_selection){study, work->tasks, rows, shard, shard_count};
  for (size_t row = 0; row < rows; row++) {
    const km_task *task = km_row_task(work, row);
    work->trial_start[row + 1] = work->trial_start[row] + km_task_trial_count(task);
    work->trial_cost[row] = km_trial_cost(task, study->save);
  }
  return gather_groups(work, err);
}

void km_task_groups_destroy(km_task_groups *work) {
  free(work->trial_start);
  free(work->trial_cost);
  free(work->groups);
  free(work->tasks);
  free(work->grouped_rows);
  *work = (km_task_groups){0};
}

bool km_group_uses_precision(const km_task_groups *work, size_t group, const km_spectrum *spectrum,
                             int precision) {
  const km_task_group *own = &work->groups[group];
  for (const size_t *row = own->rows; row < own->rows + own->row_count; row++)
    if (km_task_packing(km_row_task(work, *row), spectrum) == precision) return true;
  return false;
}

km_phrase km_name_network(const km_task *task) {
  km_phrase name = km_phrase_of("%s", km_task_rule_name(task));
  const km_function *source = task->functions[KM_ROLE_PATTERNS];
  if (source) km_phrase_add(&name, " on %s", source->name);
  km_phrase_add(&name, ", %s", km_recipe_describe(&task->recipe).text);
  for (size_t k = 0; k < task->parameters.count; k++) {
    const km_parameter *parameter = &task->parameters.items[k];
    km_phrase_add(&name, ", %s = %s", parameter->key,
                  km_value_text(parameter->value, &(km_label){0}));
  }
  return name;
}
