#include "study/own_code.h"

#include "study/limits.h"
#include "study/spelling.h"

#include <string.h>

static const char *name_of(const char *key) { return strchr(key, '.') + 1; }

static km_status check_required(const km_function *function, km_parameters stated, km_place place,
                                km_error *err) {
  for (km_declaration d = {0}; km_function_next_declaration(function, &d);) {
    const km_phrase key = km_phrase_of("parameters.%.*s", d.length, d.name);
    if (!d.is_required || km_parameters_find(stated, key.text)) continue;
    km_guess guess = {0};
    for (const km_parameter *p = stated.items; p < stated.items + stated.count; p++)
      if (!km_function_takes(function, name_of(p->key)))
        km_guess_consider(&guess, name_of(p->key), name_of(key.text), p->key);
    return km_refuse(err, place, "%s needs %s%s%s", function->name, key.text,
                     *guess.name ? ", but the study has " : "", guess.name);
  }
  return KM_OK;
}

static bool takes(const km_function *function, const char *key) {
  return function && km_function_takes(function, name_of(key));
}

km_status km_own_code_resolve(km_inputs *inputs, const km_layer *layer, km_task *task,
                              km_error *err) {
  const km_parameters stated = task->parameters;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    const km_function **function =
        key->own.role ? &task->functions[key->own.role - km_roles] : NULL;
    if (!function || !*function) continue;
    const km_place place = km_layer_find(layer, key)->place;
    km_status status = km_inputs_find_function(inputs, place, function, err);
    if (status == KM_OK) status = check_required(*function, stated, place, err);
    if (status != KM_OK) return status;
  }

  km_parameter taken[KM_MAX_PARAMETERS];
  size_t count = 0;
  for (size_t k = 0; k < stated.count; k++) {
    km_role role = 0;
    while (role < KM_ROLES && !takes(task->functions[role], stated.items[k].key)) role++;
    if (role < KM_ROLES) taken[count++] = stated.items[k];
  }
  task->parameters = (km_parameters){0};
  if (count == 0) return KM_OK;
  km_parameter *kept = km_arena_allocate(&inputs->study->strings, count, sizeof *kept, err);
  if (!kept) return KM_ERR_MEMORY;
  task->parameters = (km_parameters){memcpy(kept, taken, count * sizeof *kept), count};
  return KM_OK;
}

static km_phrase describe_declarations(const km_function *functions, const char *unknown) {
  if (!functions) return km_phrase_of(", as neither rule nor patterns.source names one");
  km_phrase all = {0};
  km_guess guess = {0};
  for (const km_function *f = functions; f; f = f->next) {
    km_phrase names = {0};
    for (km_declaration d = {0}; km_function_next_declaration(f, &d);) {
      const km_phrase name = km_phrase_of("%.*s", d.length, d.name);
      km_phrase_list(&names, name.text);
      km_guess_consider(&guess, unknown, name.text, name.text);
    }
    km_phrase_add(&all, "%s %s takes %s", f == functions ? ":" : ";", f->name,
                  *names.text ? names.text : "none");
  }
  if (*guess.name) km_phrase_add(&all, ". Did you mean %s?", guess.name);
  return all;
}

km_status km_own_code_audit(const km_spec *spec, const km_study *study, km_error *err) {
  for (size_t row = KM_TASK_KEYS; row < spec->keys.count; row++) {
    const km_key *key = spec->keys.rows[row];
    const km_function *taker = study->functions;
    while (taker && !takes(taker, key->name)) taker = taker->next;
    if (!taker)
      return km_refuse(err, km_spec_statement(spec, key)->place, "no function takes %s%s",
                       key->name, describe_declarations(study->functions, km_key_leaf(key)).text);
  }
  return KM_OK;
}
