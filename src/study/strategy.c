#include "study/strategy.h"

#include "base/allocation.h"
#include "study/bisection.h"
#include "study/identity.h"
#include "study/limits.h"

#include <stdlib.h>
#include <string.h>

static void name_one_task(km_agenda *agenda) { km_agenda_add(agenda, 0, 0, NULL); }

static const km_strategy grid = {NULL, name_one_task};
static const km_strategy *const strategies[] = {&km_bisecting, &km_sampling};

static const km_strategy *strategy_of(const km_task *point) {
  for (size_t row = 0; row < KM_COUNT(strategies); row++)
    if (strategies[row]->applies(point)) return strategies[row];
  return &grid;
}

km_status km_variants_add(km_variants *list, km_variant variant, km_error *err) {
  if (list->count == KM_MAX_TASKS)
    return km_fail(
        err, KM_ERR_INPUT,
        "the study needs more than %d tasks, which is over the limit. Raise "
        "sampling.error, lower sampling.max_seeds or search.steps, or give each seed more trials",
        KM_MAX_TASKS);
  const km_status status =
      km_reserve(&list->items, &list->capacity, list->count + 1, sizeof variant, err);
  if (status == KM_OK) list->items[list->count++] = variant;
  return status;
}

static bool moves_parameter(const km_task *point) {
  return point->bisection.key && point->bisection.key->kind == KM_KIND_PARAMETER;
}

/* If a parameter is searched, the task's parameters are copied to `room`. */
static km_task task_of(const km_task *point, size_t seed, const km_bisection *bracket,
                       km_parameter *room) {
  km_task task = *point;
  task.recipe.seed += (int64_t)seed;
  if (!bracket) return task;
  if (moves_parameter(point))
    task.parameters.items =
        memcpy(room, task.parameters.items, task.parameters.count * sizeof *room);
  task.bisection = *bracket;
  km_bisection_move(&task);
  return task;
}

km_finding km_agenda_add(km_agenda *agenda, size_t seed, size_t step, const km_bisection *bracket) {
  const km_variant variant = {agenda->point->point, seed, step, bracket ? bracket->probe : 0};
  if (agenda->status == KM_OK)
    agenda->status = km_variants_add(agenda->named, variant, agenda->err);
  if (agenda->status != KM_OK || !agenda->history->look_up) return (km_finding){0};
  km_parameter room[KM_MAX_PARAMETERS];
  const km_task task = task_of(agenda->point, seed, bracket, room);
  return agenda->history->look_up(agenda->history->context, &task);
}

/* The tasks are sorted by seed and step, so they start with one for each point that has any. */
km_status km_study_name_tasks(const km_study *study, const km_history *history, km_variants *named,
                              km_error *err) {
  *named = (km_variants){0};
  km_agenda agenda = {.history = history, .named = named, .err = err};
  for (size_t t = 0; t < study->task_count && agenda.status == KM_OK; t++) {
    if (t < study->variants.count &&
        (study->variants.items[t].seed || study->variants.items[t].step))
      break;
    agenda.point = &study->points[study->tasks[t].point];
    strategy_of(agenda.point)->name_tasks(&agenda);
  }
  return agenda.status;
}

static int by_turn(const void *a, const void *b) {
  const km_variant *x = a, *y = b;
  if (x->seed != y->seed) return x->seed < y->seed ? -1 : 1;
  if (x->step != y->step) return x->step < y->step ? -1 : 1;
  return (x->point > y->point) - (x->point < y->point);
}

/* Finds a step's bracket from the seed's step before it, on whose better side it lies. Returns
 * false if the variant cannot follow `before`, the point's last task so far. */
static bool find_bracket(const km_task *point, const km_variant *variant, const km_variant *before,
                         km_bisection *bracket) {
  const bool starts_seed = variant->step == 0;
  if (variant->seed != (before ? before->seed + starts_seed : 0)) return false;
  if (!starts_seed && (!before || variant->step != before->step + 1)) return false;
  if (!point->bisection.key) return starts_seed;
  if (starts_seed)
    *bracket = point->bisection;
  else
    *(variant->probe > bracket->probe ? &bracket->holds : &bracket->fails) = bracket->probe;
  bracket->probe = variant->probe;
  return bracket->holds < bracket->probe && bracket->probe < bracket->fails;
}

/* `latest` has for each point one more than the index of its last task so far, or 0. */
static km_status make_task(km_study *study, size_t index, size_t *latest, km_error *err) {
  const km_variant *variant = &study->variants.items[index];
  const size_t last = variant->point < study->point_count ? latest[variant->point] : 0;
  const km_task *point =
      variant->point < study->point_count ? &study->points[variant->point] : NULL;
  km_bisection bracket = last ? study->tasks[last - 1].bisection : (km_bisection){0};
  if (!point ||
      !find_bracket(point, variant, last ? &study->variants.items[last - 1] : NULL, &bracket))
    return km_fail(err, KM_ERR_INPUT, "task %zu is not one that the study could name", index);
  km_parameter *room =
      moves_parameter(point)
          ? km_arena_allocate(&study->strings, point->parameters.count, sizeof *room, err)
          : NULL;
  if (moves_parameter(point) && !room) return KM_ERR_MEMORY;
  study->tasks[index] = task_of(point, variant->seed, bracket.key ? &bracket : NULL, room);
  latest[variant->point] = index + 1;
  study->trial_count = km_plus(study->trial_count, km_task_trial_count(&study->tasks[index]));
  if (study->trial_count <= KM_MAX_TRIALS) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "the study's rounds need more trials than its limit; lower trials or targets");
}

km_status km_study_set_tasks(km_study *study, km_variants variants, km_error *err) {
  if (variants.items != study->variants.items) free(study->variants.items);
  study->variants = variants;
  if (!study->has_rounds) return KM_OK;
  if (variants.count > 0) qsort(variants.items, variants.count, sizeof *variants.items, by_turn);
  if (study->tasks != study->points) free(study->tasks);
  km_task *tasks = study->tasks = km_allocate(variants.count, sizeof *tasks, err);
  study->task_count = variants.count;
  study->trial_count = study->network_count = 0;
  size_t *latest = km_allocate(study->point_count, sizeof *latest, err);
  km_task_index networks = {.likeness = KM_SAME_NETWORK};
  km_status status = tasks && latest ? KM_OK : KM_ERR_MEMORY;
  for (size_t t = 0, first = 0; t < variants.count && status == KM_OK; t++) {
    status = make_task(study, t, latest, err);
    if (status == KM_OK) status = km_task_index_enter(&networks, tasks, t, &first, err);
    if (status == KM_OK)
      tasks[t].network = first == t ? study->network_count++ : tasks[first].network;
  }
  km_hash_index_clear(&networks.index);
  free(latest);
  return status;
}

km_status km_strategy_start(const km_spec *spec, km_study *study, km_error *err) {
  study->points = study->tasks;
  study->point_count = study->task_count;
  for (size_t p = 0; p < study->point_count; p++)
    study->has_rounds |= strategy_of(&study->points[p]) != &grid;
  if (!study->has_rounds) return KM_OK;
  km_variants first = {0};
  km_status status = km_sampling_check(spec, study, err);
  if (status == KM_OK) status = km_study_name_tasks(study, &(km_history){0}, &first, err);
  if (status == KM_OK) return km_study_set_tasks(study, first, err);
  free(first.items);
  return status;
}
