#include "study/expand.h"

#include "base/memory.h"
#include "study/limits.h"
#include "study/roster.h"
#include "study/settle.h"

static km_phrase describe_product(const km_layer *layer) {
  km_phrase product = {0};
  for (size_t row = 0; row < KM_TASK_KEYS; row++)
    if (layer->axes[row] && layer->axes[row]->length > 1)
      km_phrase_add(&product, "%s%zu of %s", *product.text ? " x " : "; it crosses ",
                    layer->axes[row]->length, km_keys[row].name);
  return product;
}

km_status km_expand_check(const km_sketch *sketch, km_error *err) {
  size_t total = 0;
  for (size_t i = 0; i < sketch->case_count; i++) {
    const km_layer layer = km_sketch_case(sketch, i);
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

/* One wheel for each axis, slowest first. */
typedef struct {
  struct wheel {
    const km_key *key;
    const km_axis *axis;
    km_cursor cursor;
  } wheels[KM_TASK_KEYS];
  size_t count;
  km_task reading;
} odometer;

static void show(odometer *o, const struct wheel *wheel) {
  km_scalar_set(wheel->key, &o->reading, km_axis_at(wheel->key, wheel->axis, wheel->cursor));
}

static void add_wheels(odometer *o, const km_layer *layer, km_key_set keys) {
  for (size_t row = 0; row < KM_TASK_KEYS; row++) {
    if (!(keys & KM_KEY_BIT(row)) || !layer->axes[row]) continue;
    const struct wheel wheel = {.key = &km_keys[row], .axis = layer->axes[row]};
    show(o, &wheel);
    if (wheel.axis->length > 1) o->wheels[o->count++] = wheel;
  }
}

/* False once every combination has been shown. */
static bool turn(odometer *o) {
  for (size_t i = o->count; i-- > 0;) {
    const bool moved_on = km_axis_advance(o->wheels[i].axis, &o->wheels[i].cursor);
    show(o, &o->wheels[i]);
    if (moved_on) return true;
  }
  return false;
}

static km_status expand_case(const km_layer *layer, km_settler *settler, km_roster *roster,
                             km_error *err) {
  odometer o = {.reading = settler->blank};
  add_wheels(&o, layer, km_keys_flagged(KM_NETWORK, 0));
  add_wheels(&o, layer, km_keys_flagged(0, KM_NETWORK) & ~KM_KEY_BIT(KM_KEY_SIGMA));
  add_wheels(&o, layer, KM_KEY_BIT(KM_KEY_SIGMA));
  km_status status;
  do {
    km_task task = o.reading;
    status = km_settle(settler, layer, &task, err);
    if (status == KM_OK) status = km_roster_add(roster, &task, layer->place, err);
  } while (status == KM_OK && turn(&o));
  return status;
}

km_status km_expand(const km_sketch *sketch, const km_study_options *options, km_study *study,
                    km_error *err) {
  km_settler settler;
  km_roster roster = km_roster_start(study);
  km_status status = km_settler_start(&settler, sketch, options, study, err);
  for (size_t i = 0; i < sketch->case_count && status == KM_OK; i++) {
    const km_layer layer = km_sketch_case(sketch, i);
    status = expand_case(&layer, &settler, &roster, err);
  }
  km_roster_clear(&roster);
  km_settler_clear(&settler);
  return status;
}
