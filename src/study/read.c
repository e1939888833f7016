#include "study/read.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "study/audit.h"
#include "study/emit/emit.h"
#include "study/expand.h"
#include "study/limits.h"
#include "study/paths.h"
#include "study/strategy.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static unsigned chosen_set(const km_spec *spec, size_t row) {
  const km_axis *stated = km_layer_own(&spec->base, &km_keys[row]);
  return stated ? km_axis_choices(stated) : 0;
}

static km_status set_study_keys(const km_spec *spec, const char *path, km_study *study,
                                km_error *err) {
  const km_axis *named = km_layer_own(&spec->base, &km_keys[KM_KEY_NAME]);
  const km_phrase stem = km_name_from_path(path);
  const char *name = named ? named->items[0].value.text : stem.text;
  study->save = chosen_set(spec, KM_KEY_SAVE);
  study->name = km_arena_copy(&study->strings, name, strlen(name), err);
  km_status status = study->name ? KM_OK : KM_ERR_MEMORY;
  for (size_t k = 0; status == KM_OK && km_measure_name(k); k++)
    if (chosen_set(spec, KM_KEY_MEASURE) >> k & 1)
      status = km_measure_set_add(&study->measures, &km_measures[k], err);
  return status;
}

km_status km_study_parse(const char *text, size_t size, const char *path,
                         const km_study_options *options, km_study **out, km_error *err) {
  static const km_study_options no_options = {0};
  if (!options) options = &no_options;
  *out = NULL;
  km_study *study = km_allocate(1, sizeof *study, err);
  if (!study) return KM_ERR_MEMORY;

  km_arena *scratch = NULL;
  const km_storage storage = {&scratch, &study->strings};
  km_spec spec;
  km_status status = km_spec_parse(text, size, path, options, &storage, &spec, err);
  study->keys = spec.keys;
  if (status == KM_OK) status = km_expand_check(&spec, err);
  if (status == KM_OK) status = km_audit_applicable(&spec, err);
  if (status == KM_OK) status = set_study_keys(&spec, path, study, err);
  if (status == KM_OK) status = km_resolved_yaml_write(&spec, study, err);
  if (status == KM_OK) status = km_expand(&spec, options, study, err);
  if (status == KM_OK) status = km_strategy_start(&spec, study, err);
  if (status == KM_OK) status = km_audit_parameters(&spec, study, err);
  if (status == KM_OK) status = km_audit_seeds(study, options->log, err);
  if (status == KM_OK) {
    km_audit_settings(&spec, study, options->log);
    *out = study;
  } else {
    km_study_destroy(study);
  }
  km_arena_destroy(scratch);
  return status;
}

km_status km_study_restore(const char *resolved, const km_findings *findings, const char *defaults,
                           km_study **out, km_error *err) {
  const km_study_options options = {.defaults = defaults, .recorded = findings};
  return km_study_parse(resolved, strlen(resolved), "study", &options, out, err);
}

static km_status refuse_file(const char *path, int cause, km_error *err) {
  if (cause == EISDIR)
    return km_fail(err, KM_ERR_INPUT, "%s: this is a directory, not a study file", path);
  return km_fail(err, km_errno_status(cause, KM_ERR_INPUT), "%s: cannot read the study: %s", path,
                 strerror(cause));
}

/* A pipe's size is unknown, so this reads until the end or until it is past the limit. */
static km_status read_text(FILE *file, const char *path, char **text, size_t *size, km_error *err) {
  enum { CHUNK = 65536 };
  size_t capacity = 0, got = CHUNK;
  while (got == CHUNK && *size <= KM_MAX_STUDY_BYTES) {
    const km_status status = km_reserve(text, &capacity, *size + CHUNK, 1, err);
    if (status != KM_OK) return status;
    got = fread(*text + *size, 1, CHUNK, file);
    *size += got;
  }
  return ferror(file) ? refuse_file(path, errno, err) : KM_OK;
}

km_status km_study_load(const char *path, const km_study_options *options, km_study **out,
                        km_error *err) {
  *out = NULL;
  FILE *file = fopen(path, "rb");
  if (!file) return refuse_file(path, errno, err);
  char *text = NULL;
  size_t size = 0;
  km_status status = read_text(file, path, &text, &size, err);
  fclose(file);
  if (status == KM_OK) status = km_study_parse(text, size, path, options, out, err);
  free(text);
  return status;
}
