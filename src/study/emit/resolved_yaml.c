#include "study/emit/resolved_yaml.h"

#include "study/limits.h"

#include <string.h>

static void write_entry(const char *name, size_t row, const km_axis *axis, FILE *out) {
  fprintf(out, "%s: ", name);
  km_axis_write(&km_keys[row], axis, out);
}

/* A task's keys, one a line, under their sections. */
static void write_block(const km_layer *layer, FILE *out) {
  km_phrase open = {0};
  for (size_t row = 0; row < KM_TASK_KEYS; row++) {
    if (!layer->axes[row]) continue;
    const km_phrase section = km_key_section(&km_keys[row]);
    if (strcmp(section.text, open.text) != 0) fprintf(out, "%s:\n", section.text);
    open = section;
    if (*section.text) fputs("  ", out);
    write_entry(km_key_leaf(&km_keys[row]), row, layer->axes[row], out);
    fputc('\n', out);
  }
}

static void write_case(const km_layer *layer, FILE *out) {
  const char *separator = "";
  fputs("  - {", out);
  for (size_t row = 0; row < KM_TASK_KEYS; row++) {
    if (!layer->axes[row]) continue;
    fputs(separator, out);
    write_entry(km_keys[row].name, row, layer->axes[row], out);
    separator = ", ";
  }
  fputs("}\n", out);
}

static void write_base(const km_spec *spec, FILE *out) {
  const unsigned sources = km_spec_sources(spec), random = KM_DRAWN_SOURCES;
  km_layer base = spec->base;
  for (size_t row = 0; row < KM_TASK_KEYS; row++)
    if (!base.axes[row] && km_key_applies(&km_keys[row], sources))
      base.axes[row] = spec->defaults.axes[row];

  /* Where random patterns and images mix, no one value is the default of the levels. */
  km_item levels = {.value.integer = km_default_levels(__builtin_ctz(sources))};
  const km_axis levels_axis = {.items = &levels, .item_count = 1, .length = 1};
  if (!base.axes[KM_KEY_LEVELS] && (!(sources & ~random) || !(sources & random)))
    base.axes[KM_KEY_LEVELS] = &levels_axis;
  write_block(&base, out);
}

static void write_study(const km_spec *spec, const km_study *study, FILE *out) {
  fputs("name: ", out);
  km_quoted_write(study->name, out);
  fputc('\n', out);
  write_base(spec, out);
  const km_axis *save = spec->base.axes[KM_KEY_SAVE], nothing = {0};
  write_entry("save", KM_KEY_SAVE, save ? save : &nothing, out);
  fputc('\n', out);
  if (!spec->base.axes[KM_KEY_CASES]) return;
  fputs("cases:\n", out);
  for (size_t i = 0; i < spec->case_count; i++) write_case(&spec->cases[i], out);
}

/* Closes a stream from open_memstream, which may be NULL. */
static km_status finish(FILE *out, km_error *err) {
  const bool failed = !out || ferror(out);
  if ((out && fclose(out) != 0) || failed)
    return km_fail(err, KM_ERR_MEMORY, "out of memory while writing out the study");
  return KM_OK;
}

km_status km_resolved_yaml_write(const km_spec *spec, km_study *study, km_error *err) {
  size_t size = 0;
  FILE *out = open_memstream(&study->defaults, &size);
  if (out) write_block(&spec->defaults, out);
  km_status status = finish(out, err);
  if (status != KM_OK) return status;

  out = open_memstream(&study->resolved, &size);
  if (out) write_study(spec, study, out);
  status = finish(out, err);
  if (status == KM_OK && size > KM_MAX_STUDY_BYTES)
    return km_refuse(err, spec->base.place,
                     "with its aliases, paths and defaults written out, the study is larger than "
                     "the limit of %d MiB",
                     KM_MAX_STUDY_BYTES >> 20);
  return status;
}
