#include "study/expand.h"

#include "base/allocation.h"
#include "study/limits.h"
#include "study/own_measures.h"
#include "study/resolve_task.h"

#include <inttypes.h>

static size_t count_values(const km_layer *layer, const km_key *key) {
  const km_axis *axis = km_layer_find(layer, key);
  return axis ? axis->length : 1;
}

static km_phrase describe_product(km_key_list keys, const km_layer *layer) {
  km_phrase product = {0};
  for (size_t row = 0; row < keys.count; row++)
    if (count_values(layer, keys.rows[row]) > 1)
      km_phrase_add(&product, "%s%zu of %s", *product.text ? " x " : "; it crosses ",
                    count_values(layer, keys.rows[row]), keys.rows[row]->name);
  return product;
}

km_status km_expand_check(const km_spec *spec, km_error *err) {
  size_t total = 0;
  for (const km_layer *layer = spec->cases; layer < spec->cases + spec->case_count; layer++) {
    size_t count = 1;
    for (size_t row = 0; row < spec->keys.count; row++)
      count = km_times(count, count_values(layer, spec->keys.rows[row]));
    total = km_plus(total, count);
    if (total > KM_MAX_TASKS)
      return km_refuse(err, layer->place, "the study has more tasks than the limit of %d%s",
                       KM_MAX_TASKS, describe_product(spec->keys, layer).text);
  }
  return KM_OK;
}

enum { MOST_SWEPT = 20 };
_Static_assert(KM_MAX_TASKS <= 1 << MOST_SWEPT, "each swept key at least doubles the tasks");

/* A combination is a position on each swept axis, slowest first, and the task with those values. */
typedef struct {
  struct position {
    const km_axis *axis;
    km_cursor cursor;
  } positions[MOST_SWEPT];
  size_t count;
  km_task task;
  km_parameter parameters[KM_MAX_PARAMETERS];
} combination;

static void apply(combination *c, const struct position *position) {
  km_scalar_set(position->axis->key, &c->task, km_axis_at(position->axis, position->cursor));
}

enum { SLOWEST, MIDDLING, FASTEST };

static int pace_of(const km_key *key) {
  return key->flags & KM_NETWORK ? SLOWEST : key == &km_keys[KM_KEY_SIGMA] ? FASTEST : MIDDLING;
}

static void add_axes(combination *c, km_key_list keys, const km_layer *layer, int pace) {
  for (size_t row = 0; row < keys.count; row++) {
    const km_key *key = keys.rows[row];
    const struct position position = {.axis = km_layer_find(layer, key)};
    if (!position.axis || pace_of(key) != pace) continue;
    if (key->kind == KM_KIND_PARAMETER) c->parameters[c->task.parameters.count++].key = key->name;
    apply(c, &position);
    if (position.axis->length > 1) c->positions[c->count++] = position;
  }
}

/* Moves to the next combination, like an odometer. Returns false after the last. */
static bool advance(combination *c) {
  for (size_t i = c->count; i-- > 0;) {
    const bool moved_on = km_axis_advance(c->positions[i].axis, &c->positions[i].cursor);
    apply(c, &c->positions[i]);
    if (moved_on) return true;
  }
  return false;
}

/* The study's growing array of tasks, with an index for each way in which two may coincide. */
typedef struct {
  km_study *study;
  size_t capacity;
  km_task_index identities, rows, networks;
} task_list;

/* A result file finds tasks by identity, so two with one identity must not differ otherwise. */
static km_status check_agreement(const km_task *first, const km_task *task, km_place place,
                                 km_error *err) {
  const km_key *key = km_differing_key(KM_SAME_SINGLE_VALUES, first, task);
  if (!key) return KM_OK;
  return km_refuse(err, place,
                   "this case repeats a task with another value of %s (%s, and %s before). Keep "
                   "one, or tell them apart by another key",
                   key->name, km_scalar_text(key, task, &(km_label){0}),
                   km_scalar_text(key, first, &(km_label){0}));
}

/* Appends a task and numbers its network, unless the task repeats an earlier one. */
static km_status add_task(task_list *list, const km_task *task, km_place place, km_error *err) {
  km_study *study = list->study;
  const size_t item = study->task_count;
  km_status status = km_reserve(&study->tasks, &list->capacity, item + 1, sizeof *task, err);
  if (status != KM_OK) return status;
  km_task *tasks = study->tasks;
  tasks[item] = *task;
  size_t first;
  status = km_task_index_enter(&list->identities, tasks, item, &first, err);
  if (status == KM_OK && first != item) status = check_agreement(&tasks[first], task, place, err);
  if (status == KM_OK) status = km_task_index_enter(&list->rows, tasks, item, &first, err);
  if (status != KM_OK || first != item) return status;

  study->trial_count =
      km_plus(study->trial_count, km_times((size_t)task->targets, (size_t)task->trials));
  if (study->trial_count > KM_MAX_TRIALS)
    return km_refuse(err, place,
                     "the study has more trials than the limit of %" PRId64
                     "; lower trials or targets",
                     KM_MAX_TRIALS);
  status = km_task_index_enter(&list->networks, tasks, item, &first, err);
  if (status != KM_OK) return status;
  tasks[item].network = first == item ? study->network_count++ : tasks[first].network;
  tasks[item].recipe.learning.planned_trials = km_task_trial_count(&tasks[first]);
  tasks[item].point = study->task_count++;
  study->has_search |= km_task_has_search(task) || task->bisection.key;
  return KM_OK;
}

static km_status expand_case(const km_layer *layer, km_task_resolver *resolver, task_list *list,
                             km_error *err) {
  combination c = {.task = resolver->blank};
  c.task.parameters.items = c.parameters;
  for (int pace = SLOWEST; pace <= FASTEST; pace++) add_axes(&c, list->study->keys, layer, pace);
  km_status status;
  do {
    km_task task = c.task;
    status = km_resolve_task(resolver, layer, &task, err);
    if (status == KM_OK) status = km_resolve_search(resolver, layer, &c.task, &task, err);
    if (status == KM_OK) status = add_task(list, &task, layer->place, err);
  } while (status == KM_OK && advance(&c));
  return status;
}

km_status km_expand(const km_spec *spec, const km_study_options *options, km_study *study,
                    km_error *err) {
  km_task_resolver resolver = {.inputs = {study, options}};
  task_list list = {study, .identities = {KM_SAME_TASK}, .rows = {KM_SAME_ROW},
                    .networks = {KM_SAME_NETWORK}};
  km_status status = km_task_resolver_start(&resolver, spec, err);
  if (status == KM_OK)
    status = km_add_own_measures(&resolver.inputs,
                                 km_layer_own(&spec->base, &km_keys[KM_KEY_MEASURE]), err);
  for (size_t i = 0; i < spec->case_count && status == KM_OK; i++)
    status = expand_case(&spec->cases[i], &resolver, &list, err);
  km_hash_index_clear(&list.identities.index);
  km_hash_index_clear(&list.rows.index);
  km_hash_index_clear(&list.networks.index);
  km_inputs_clear(&resolver.inputs);
  return status;
}
