#include "study/spec.h"

#include "base/allocation.h"
#include "study/limits.h"
#include "study/spelling.h"

#include <ctype.h>
#include <string.h>

typedef struct {
  const km_storage *storage;
  const km_log *log;
  km_key_list *keys;
  km_error *err;
} reader;

/* ---- Finding keys */

static const km_key *find_key(const char *name) {
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++)
    if (km_spelling_is(name, key->name)) return key;
  return NULL;
}

/* Returns the standard spelling of a section's name, or an empty phrase for any other name. */
static km_phrase find_section(const char *name) {
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++)
    if (km_key_opens_section(key) && km_spelling_is(name, km_key_section(key).text))
      return km_key_section(key);
  return (km_phrase){0};
}

/* Lists the keys of a section. For "", it lists the top-level keys and the sections. */
static km_phrase list_keys(const char *section) {
  km_phrase list = {0};
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    const km_phrase own = km_key_section(key);
    if (strcmp(own.text, section) == 0) km_phrase_list(&list, km_key_leaf(key));
    if (!*section && km_key_opens_section(key)) km_phrase_list(&list, own.text);
  }
  return list;
}

/* Suggests the nearest name. In a tie, the keys of `section` and the other sections' names win. */
static km_phrase guess_key(const char *section, const char *leaf) {
  km_guess guess = {0};
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    const km_phrase own = km_key_section(key);
    if (strcmp(own.text, section) == 0)
      km_guess_consider(&guess, leaf, km_key_leaf(key), key->name);
    else if (km_key_opens_section(key))
      km_guess_consider(&guess, leaf, own.text, own.text);
  }
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    km_guess_consider(&guess, leaf, km_key_leaf(key), key->name);
    km_guess_consider(&guess, leaf, key->name, key->name);
  }
  return *guess.name ? km_phrase_of("; did you mean %s?", guess.name) : km_phrase_of(".");
}

static km_status refuse_unknown(const reader *r, const char *name, km_place place) {
  const size_t length = strcspn(name, ".");
  const km_phrase section =
      find_section(km_phrase_of("%.*s", name[length] ? (int)length : 0, name).text);
  return km_refuse(r->err, place, "unknown key '%s'%s The keys of %s are %s", name,
                   guess_key(section.text, *section.text ? name + length + 1 : name).text,
                   *section.text ? section.text : "a study", list_keys(section.text).text);
}

/* ---- Parameters, whose keys are made as they are met */

static km_status start_key_list(const reader *r) {
  km_key_list *keys = r->keys;
  keys->rows = km_arena_allocate(r->storage->strings, KM_TASK_KEYS + KM_MAX_PARAMETERS,
                                 sizeof(const km_key *), r->err);
  if (!keys->rows) return KM_ERR_MEMORY;
  for (; keys->count < KM_TASK_KEYS; keys->count++) keys->rows[keys->count] = &km_keys[keys->count];
  return KM_OK;
}

/* Returns what follows "parameters." in a key's name, or NULL if it has no such prefix. */
static const char *parameter_name(const char *name) {
  const char *dot = strchr(name, '.');
  const km_key *head = dot ? find_key(km_phrase_of("%.*s", (int)(dot - name), name).text) : NULL;
  return head == &km_keys[KM_KEY_PARAMETERS] ? dot + 1 : NULL;
}

static bool is_identifier(const char *name) {
  for (const unsigned char *c = (const unsigned char *)name; *c; c++)
    if (*c < 0x80 && !isalnum(*c) && *c != '_') return false;
  return *name && !km_is_digit(*name) && strcmp(name, "from") != 0;
}

static km_status check_parameter_name(const reader *r, const char *name, km_place place) {
  static const char *const supplied[] = {"phases", "rng", "links", "N", "P"};
  for (size_t k = 0; k < KM_COUNT(supplied); k++)
    if (strcmp(name, supplied[k]) == 0)
      return km_refuse(r->err, place, "parameters.%s: kuramem itself gives a function its %s", name,
                       name);
  if (is_identifier(name) && strlen(name) <= KM_MAX_PARAMETER_NAME_BYTES) return KM_OK;
  return km_refuse(r->err, place,
                   "parameters: '%s' is not the name of a Python argument, of at most %d bytes",
                   name, KM_MAX_PARAMETER_NAME_BYTES);
}

static km_status find_parameter(const reader *r, const char *name, km_place place,
                                const km_key **out) {
  const km_status status = check_parameter_name(r, name, place);
  if (status != KM_OK) return status;
  km_key_list *keys = r->keys;
  size_t row = KM_TASK_KEYS;
  while (row < keys->count && strcmp(km_key_leaf(keys->rows[row]), name) < 0) row++;
  if (row == keys->count || strcmp(km_key_leaf(keys->rows[row]), name) != 0) {
    if (keys->count == KM_TASK_KEYS + KM_MAX_PARAMETERS)
      return km_refuse(r->err, place, "the study has more parameters than the limit of %d",
                       KM_MAX_PARAMETERS);
    const km_phrase dotted = km_phrase_of("parameters.%s", name);
    const char *kept = km_arena_copy(r->storage->strings, dotted.text, strlen(dotted.text), r->err);
    km_key *key = kept ? km_arena_allocate(r->storage->strings, 1, sizeof *key, r->err) : NULL;
    if (!key) return KM_ERR_MEMORY;
    *key = km_parameter_key(kept);
    for (size_t k = keys->count++; k > row; k--) keys->rows[k] = keys->rows[k - 1];
    keys->rows[row] = key;
  }
  *out = keys->rows[row];
  return KM_OK;
}

/* ---- Layers */

/* Returns P for C and C for P, as they set one quantity. Any other key is returned unchanged. */
static const km_key *counterpart_of(const km_key *key) {
  const km_key *c = &km_keys[KM_KEY_C], *p = &km_keys[KM_KEY_P];
  return key == c ? p : key == p ? c : key;
}

const km_axis *km_layer_own(const km_layer *layer, const km_key *key) {
  const km_axis *axis = layer->axes;
  while (axis && axis->key != key) axis = axis->next;
  return axis;
}

const km_axis *km_layer_find(const km_layer *layer, const km_key *key) {
  const km_key *other = counterpart_of(key);
  for (; layer; layer = layer->below)
    for (const km_axis *axis = layer->axes; axis; axis = axis->next)
      if (axis->key == key || axis->key == other) return axis->key == key ? axis : NULL;
  return NULL;
}

km_place km_layer_place(const km_layer *layer, const char *name) {
  const km_axis *axis = km_layer_find(layer, km_key_named(name));
  return axis ? axis->place : layer->place;
}

void km_layer_add(km_layer *layer, km_axis *axes) {
  km_axis **end = &layer->axes;
  while (*end) end = &(*end)->next;
  *end = axes;
}

void km_layer_drop(km_layer *layer, const km_key *key) {
  for (km_axis **link = &layer->axes; *link;)
    if ((*link)->key == key || (*link)->key == counterpart_of(key))
      *link = (*link)->next;
    else
      link = &(*link)->next;
}

static void drop_overridden(km_layer *layer, const km_layer *overriding) {
  for (const km_axis *axis = overriding->axes; axis; axis = axis->next)
    km_layer_drop(layer, axis->key);
}

/* Adds the axes of `overriding` to `layer`. They are shared, so only `layer` may change later. */
static void overlay(km_layer *layer, const km_layer *overriding) {
  drop_overridden(layer, overriding);
  km_layer_add(layer, overriding->axes);
}

static km_status add_key(const reader *r, const km_key *key, km_place place, const km_node *value,
                         km_layer *layer) {
  const km_axis *first = km_layer_own(layer, key),
                *other = km_layer_own(layer, counterpart_of(key));
  if (first)
    return km_refuse(r->err, place, "%s is given twice, first at %s", key->name,
                     km_place_text(first->place).text);
  if (other)
    return km_refuse(r->err, place,
                     "give C or P, not both: each sets the other, as C = P/N. %s is at %s",
                     other->key->name, km_place_text(other->place).text);
  km_axis *axis;
  const km_status status = km_axis_parse(key, place, value, r->storage, r->log, &axis, r->err);
  if (status == KM_OK) km_layer_add(layer, axis);
  return status;
}

static km_status read_mapping(const reader *r, const char *section, const km_node *mapping,
                              km_layer *layer);

/* Reads the value of a key or a section. `name` must be safe to print, as from km_excerpt. */
static km_status read_entry(const reader *r, const char *name, km_place place, const km_node *value,
                            km_layer *layer) {
  const km_key *key = find_key(name);
  const bool has_entries = value->type == KM_NODE_MAPPING || value->type == KM_NODE_NULL;
  if (key == &km_keys[KM_KEY_PARAMETERS])
    return has_entries ? read_mapping(r, key->name, value, layer)
                       : km_refuse(r->err, place,
                                   "parameters: expected a mapping such as {gamma: [1, 2]}, got %s",
                                   km_node_describe(value).text);
  const char *parameter = parameter_name(name);
  const km_status status = parameter ? find_parameter(r, parameter, place, &key) : KM_OK;
  if (status != KM_OK) return status;
  if (key) return add_key(r, key, place, value, layer);
  const km_phrase section = find_section(name);
  if (!*section.text) return refuse_unknown(r, name, place);
  if (!has_entries)
    return km_refuse(r->err, place, "%s: expected a mapping, got %s. Its keys are %s", section.text,
                     km_node_describe(value).text, list_keys(section.text).text);
  return read_mapping(r, section.text, value, layer);
}

static km_status read_mapping(const reader *r, const char *section, const km_node *mapping,
                              km_layer *layer) {
  km_status status = KM_OK;
  for (size_t i = 0; i < mapping->count && status == KM_OK; i += 2) {
    const km_node *key = mapping->children[i];
    const km_phrase name =
        km_phrase_of("%s%s%s", section, *section ? "." : "", km_excerpt(key->text).text);
    status = read_entry(r, name.text, key->place, mapping->children[i + 1], layer);
  }
  return status;
}

/* ---- The study file, the defaults, --set and cases */

static km_status read_document(const reader *r, const char *text, size_t size, const char *origin,
                               km_layer *layer) {
  const km_node *root = NULL;
  const km_status status =
      km_document_parse(text, size, (km_place){origin, 1}, r->storage->scratch, &root, r->err);
  if (status != KM_OK) return status;
  layer->place = root->place;
  if (root->type == KM_NODE_NULL)
    return km_refuse(r->err, root->place,
                     "the study is empty; a small one is {N: 100, C: 0.2, sigma: 1}");
  if (root->type != KM_NODE_MAPPING)
    return km_refuse(r->err, root->place, "expected lines such as 'sigma: 1', got %s",
                     km_node_describe(root).text);
  return read_mapping(r, "", root, layer);
}

static km_status read_setting(const reader *r, km_setting setting, km_place place,
                              km_layer *layer) {
  km_node *node = km_arena_allocate(r->storage->scratch, 1, sizeof *node, r->err);
  if (!node) return KM_ERR_MEMORY;
  *node = (km_node){KM_NODE_SCALAR, .place = place, .text = setting.value};
  return add_key(r, km_key_named(setting.key), place, node, layer);
}

static km_status read_defaults(const reader *r, const char *kept_text, km_layer *defaults) {
  km_status status = KM_OK;
  if (kept_text && *kept_text)
    status = read_document(r, kept_text, strlen(kept_text), "the stored defaults", defaults);
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT && status == KM_OK; key++) {
    if (!key->fallback) km_layer_drop(defaults, key);
    const km_axis *kept = km_layer_own(defaults, key);
    if (kept && kept->length != 1)
      return km_refuse(r->err, kept->place, "%s: a default is a single value", key->name);
    if (!kept && key->fallback)
      status = read_setting(r, (km_setting){key->name, key->fallback},
                            (km_place){"the key table", 0}, defaults);
  }
  return status;
}

static km_status read_override(const reader *r, const char *argument, km_layer *overrides) {
  const km_phrase label = km_phrase_of("--set %s", km_excerpt(argument).text);
  const km_place place = {
      km_arena_copy(r->storage->scratch, label.text, strlen(label.text), r->err), 0};
  if (!place.origin) return KM_ERR_MEMORY;
  const char *equals = strchr(argument, '=');
  if (!equals) return km_refuse(r->err, place, "expected KEY=VALUE, such as sigma=0.5");
  const km_phrase name = km_phrase_of("%.*s", (int)(equals - argument), argument);

  const km_node *value = NULL;
  km_layer layer = {0};
  km_status status =
      km_document_parse(equals + 1, strlen(equals + 1), place, r->storage->scratch, &value, r->err);
  if (status == KM_OK) status = read_entry(r, km_excerpt(name.text).text, place, value, &layer);
  if (status == KM_OK) overlay(overrides, &layer);
  return status;
}

static km_status read_case(const reader *r, const km_node *node, km_layer *layer) {
  if (node->type != KM_NODE_MAPPING)
    return km_refuse(r->err, node->place, "a case is a mapping such as {N: 100}, not %s",
                     km_node_describe(node).text);
  const km_status status = read_mapping(r, "", node, layer);
  for (size_t row = KM_KEY_NAME; row < KM_KEY_COUNT && status == KM_OK; row++) {
    const km_axis *stray = km_layer_own(layer, &km_keys[row]);
    if (stray)
      return km_refuse(r->err, stray->place,
                       "%s belongs to the whole study, and cannot be set in a case",
                       stray->key->name);
  }
  return status;
}

static km_status read_cases(const reader *r, const km_layer *overrides, km_spec *spec) {
  const km_axis *stated = km_layer_own(&spec->base, &km_keys[KM_KEY_CASES]);
  const km_node *list = stated ? stated->node : NULL;
  if (list && list->type != KM_NODE_LIST)
    return km_refuse(r->err, stated->place, "cases: expected a list of mappings, got %s",
                     km_node_describe(list).text);
  if (list && (list->count == 0 || list->count > KM_MAX_CASES))
    return km_refuse(r->err, stated->place, "cases: expected from 1 to %d cases, got %zu",
                     KM_MAX_CASES, list->count);
  spec->case_count = list ? list->count : 1;
  spec->cases = km_arena_allocate(r->storage->scratch, spec->case_count, sizeof(km_layer), r->err);
  if (!spec->cases) return KM_ERR_MEMORY;
  spec->cases[0] = (km_layer){spec->base.place, .below = &spec->base};
  km_status status = KM_OK;
  for (size_t i = 0; list && i < list->count && status == KM_OK; i++) {
    spec->cases[i] = (km_layer){list->children[i]->place, .below = &spec->base};
    status = read_case(r, list->children[i], &spec->cases[i]);
    drop_overridden(&spec->cases[i], overrides);
  }
  return status;
}

km_status km_spec_parse(const char *text, size_t size, const char *path,
                        const km_study_options *options, const km_storage *storage, km_spec *out,
                        km_error *err) {
  const reader r = {storage, options->log, &out->keys, err};
  km_layer overrides = {0};
  *out = (km_spec){.base = {{path, options->setting_count ? 0 : 1}, .below = &out->defaults}};
  km_status status = start_key_list(&r);
  if (status == KM_OK) status = read_defaults(&r, options->defaults, &out->defaults);
  if (status == KM_OK && !options->setting_count)
    status = read_document(&r, text, size, path, &out->base);
  for (size_t i = 0; i < options->setting_count && status == KM_OK; i++)
    status = read_setting(&r, options->settings[i], out->base.place, &out->base);
  for (size_t i = 0; i < options->override_count && status == KM_OK; i++)
    status = read_override(&r, options->overrides[i], &overrides);
  if (status != KM_OK) return status;
  overlay(&out->base, &overrides);
  return read_cases(&r, &overrides, out);
}

const km_axis *km_spec_statement(const km_spec *spec, const km_key *key) {
  const km_axis *axis = km_layer_own(&spec->base, key);
  for (size_t i = 0; i < spec->case_count && !axis; i++) axis = km_layer_own(&spec->cases[i], key);
  return axis;
}

static unsigned choices_of(const km_spec *spec, const km_key *key) {
  unsigned choices = 0;
  for (size_t i = 0; i < spec->case_count; i++)
    choices |= km_axis_choices(km_layer_find(&spec->cases[i], key));
  return choices;
}

unsigned km_spec_sources(const km_spec *spec) { return choices_of(spec, &km_keys[KM_KEY_SOURCE]); }

unsigned km_spec_graphs(const km_spec *spec) {
  return choices_of(spec, km_key_named("graph.kind"));
}
