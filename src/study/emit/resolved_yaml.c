#include "study/emit/emit.h"

#include "study/limits.h"

#include <string.h>

static void write_entry(const char *name, const km_axis *axis, FILE *out) {
  fprintf(out, "%s: ", name);
  km_axis_write(axis, out);
}

/* Writes, under their sections, the keys in force that apply to any of the sources and graphs. */
static void write_block(const km_spec *spec, const km_layer *layer, unsigned sources,
                        unsigned graphs, FILE *out) {
  km_phrase open = {0};
  for (size_t row = 0; row < spec->keys.count; row++) {
    const km_key *key = spec->keys.rows[row];
    const km_axis *axis = km_layer_find(layer, key);
    if (!axis || !km_key_applies(key, sources) || !km_key_applies_to_graph(key, graphs)) continue;
    const km_phrase section = km_key_section(key);
    if (strcmp(section.text, open.text) != 0) fprintf(out, "%s:\n", section.text);
    open = section;
    if (*section.text) fputs("  ", out);
    /* YAML 1.1 would take a parameter's name such as `on` or `null` for a value. */
    const char *quote = key->kind == KM_KIND_PARAMETER ? "\"" : "";
    write_entry(km_phrase_of("%s%s%s", quote, km_key_leaf(key), quote).text, axis, out);
    fputc('\n', out);
  }
}

static void write_case(const km_spec *spec, const km_layer *layer, FILE *out) {
  const char *separator = "";
  fputs("  - {", out);
  for (size_t row = 0; row < spec->keys.count; row++) {
    const km_key *key = spec->keys.rows[row];
    const km_axis *axis = km_layer_own(layer, key);
    if (!axis) continue;
    fputs(separator, out);
    write_entry(key->name, axis, out);
    separator = ", ";
  }
  fputs("}\n", out);
}

static void write_base(const km_spec *spec, FILE *out) {
  const unsigned sources = km_spec_sources(spec),
                 with_levels = sources & km_keys[KM_KEY_LEVELS].sources, random = KM_DRAWN_SOURCES;
  km_item item = {.value.integer =
                      km_default_levels(with_levels & random ? KM_SOURCE_RANDOM : KM_SOURCE_FILE)};
  km_axis levels = {&km_keys[KM_KEY_LEVELS], .items = &item, .item_count = 1, .length = 1};
  km_layer base = {.below = &spec->base};
  /* If a study mixes random patterns and images, patterns.levels has no single default to write. */
  if (!km_layer_find(&base, levels.key) && (!(with_levels & ~random) || !(with_levels & random)))
    km_layer_add(&base, &levels);
  write_block(spec, &base, sources, km_spec_graphs(spec), out);
}

static void write_study(const km_spec *spec, const km_study *study, FILE *out) {
  fputs("name: ", out);
  km_quoted_write(study->name, out);
  fputc('\n', out);
  write_base(spec, out);
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    if (!(key->flags & KM_SET)) continue;
    const km_axis nothing = {.key = key}, *stated = km_layer_own(&spec->base, key);
    write_entry(key->name, stated ? stated : &nothing, out);
    fputc('\n', out);
  }
  if (!km_layer_own(&spec->base, &km_keys[KM_KEY_CASES])) return;
  fputs("cases:\n", out);
  for (size_t i = 0; i < spec->case_count; i++) write_case(spec, &spec->cases[i], out);
}

km_status km_resolved_yaml_write(const km_spec *spec, km_study *study, km_error *err) {
  size_t size = 0;
  FILE *out = open_memstream(&study->defaults, &size);
  if (out) write_block(spec, &spec->defaults, ~0U, ~0U, out);
  km_status status = km_text_stream_close(out, err);
  if (status != KM_OK) return status;

  out = open_memstream(&study->resolved, &size);
  if (out) write_study(spec, study, out);
  status = km_text_stream_close(out, err);
  if (status == KM_OK && size > KM_MAX_STUDY_BYTES)
    return km_refuse(err, spec->base.place,
                     "with its aliases, paths and defaults written out, the study is larger than "
                     "the limit of %d MiB",
                     KM_MAX_STUDY_BYTES >> 20);
  return status;
}

static km_status rename_in_layer(const km_layer *layer, km_rename_fn *rename, void *context,
                                 km_arena **arena, km_error *err) {
  for (const km_axis *axis = layer->axes; axis; axis = axis->next)
    for (size_t i = 0; i < axis->item_count; i++) {
      const km_key *key = axis->key;
      km_scalar *value = &axis->items[i].value;
      if (key->is_path && key->is_path(value->text)) value->text = rename(context, key, *value);
      if (!key->own.role || value->choice != key->own.choice) continue;
      const km_function renamed = {.name = rename(context, key, *value)};
      value->function = km_functions_add(&(km_function *){0}, &renamed, arena, err);
      if (!value->function) return KM_ERR_MEMORY;
    }
  return KM_OK;
}

km_status km_resolved_yaml_rename(const km_study *study, km_rename_fn *rename, void *context,
                                  char **text, km_error *err) {
  km_arena *arena = NULL;
  km_spec spec;
  km_status status = km_spec_parse(study->resolved, strlen(study->resolved), "study",
                                   &(km_study_options){.defaults = study->defaults},
                                   &(km_storage){&arena, &arena}, &spec, err);
  if (status == KM_OK) status = rename_in_layer(&spec.base, rename, context, &arena, err);
  for (size_t i = 0; status == KM_OK && i < spec.case_count; i++)
    status = rename_in_layer(&spec.cases[i], rename, context, &arena, err);
  if (status == KM_OK) {
    size_t size;
    FILE *out = open_memstream(text, &size);
    if (out) write_study(&spec, study, out);
    status = km_text_stream_close(out, err);
  }
  km_arena_destroy(arena);
  return status;
}
