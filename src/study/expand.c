#include "study/expand.h"

#include "base/memory.h"
#include "study/limits.h"
#include "study/resolve_task.h"
#include "study/task_list.h"

static km_phrase describe_product(const km_layer *layer) {
  km_phrase product = {0};
  for (size_t row = 0; row < KM_TASK_KEYS; row++)
    if (layer->axes[row] && layer->axes[row]->length > 1)
      km_phrase_add(&product, "%s%zu of %s", *product.text ? " x " : "; it crosses ",
                    layer->axes[row]->length, km_keys[row].name);
  return product;
}

km_status km_expand_check(const km_spec *spec, km_error *err) {
  size_t total = 0;
  for (size_t i = 0; i < spec->case_count; i++) {
    const km_layer layer = km_spec_case(spec, i);
    size_t count = 1;
    for (size_t row = 0; row < KM_TASK_KEYS; row++)
      if (layer.axes[row]) count = km_times(count, layer.axes[row]->length);
    total = km_plus(total, count);
    if (total > KM_MAX_TASKS)
      return km_refuse(err, layer.place, "the study has more tasks than the limit of %d%s",
                       KM_MAX_TASKS, describe_product(&layer).text);
  }
  return KM_OK;
}

/* A position on each axis, slowest first, and the task that has those values. */
typedef struct {
  struct position {
    const km_key *key;
    const km_axis *axis;
    km_cursor cursor;
  } positions[KM_MOST_KEYS];
  size_t count;
  km_task task;
} combination;

static void apply(combination *c, const struct position *position) {
  km_scalar_set(position->key, &c->task,
                km_axis_at(position->key, position->axis, position->cursor));
}

static void add_axes(combination *c, const km_layer *layer, km_key_set keys) {
  for (size_t row = 0; row < KM_TASK_KEYS; row++) {
    if (!(keys & KM_KEY_BIT(row)) || !layer->axes[row]) continue;
    const struct position position = {.key = &km_keys[row], .axis = layer->axes[row]};
    apply(c, &position);
    if (position.axis->length > 1) c->positions[c->count++] = position;
  }
}

/* False once every combination has been visited. */
static bool advance(combination *c) {
  for (size_t i = c->count; i-- > 0;) {
    const bool moved_on = km_axis_advance(c->positions[i].axis, &c->positions[i].cursor);
    apply(c, &c->positions[i]);
    if (moved_on) return true;
  }
  return false;
}

static km_status expand_case(const km_layer *layer, km_task_resolver *resolver, km_task_list *list,
                             km_error *err) {
  combination c = {.task = resolver->blank};
  add_axes(&c, layer, km_keys_flagged(KM_NETWORK, 0));
  add_axes(&c, layer, km_keys_flagged(0, KM_NETWORK) & ~KM_KEY_BIT(KM_KEY_SIGMA));
  add_axes(&c, layer, KM_KEY_BIT(KM_KEY_SIGMA));
  km_status status;
  do {
    km_task task = c.task;
    status = km_resolve_task(resolver, layer, &task, err);
    if (status == KM_OK) status = km_task_list_add(list, &task, layer->place, err);
  } while (status == KM_OK && advance(&c));
  return status;
}

km_status km_expand(const km_spec *spec, const km_study_options *options, km_study *study,
                    km_error *err) {
  km_task_resolver resolver;
  km_task_list list = km_task_list_start(study);
  km_status status = km_task_resolver_start(&resolver, spec, options, study, err);
  for (size_t i = 0; i < spec->case_count && status == KM_OK; i++) {
    const km_layer layer = km_spec_case(spec, i);
    status = expand_case(&layer, &resolver, &list, err);
  }
  km_task_list_clear(&list);
  km_task_resolver_clear(&resolver);
  return status;
}
