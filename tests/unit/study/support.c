#include "support.h"

#include "base/hash.h"

char notes[4096];
size_t measurements;

static void take_note(void *context, km_severity severity, const char *line) {
  (void)severity;
  (void)context;
  snprintf(notes + strlen(notes), sizeof notes - strlen(notes), "%s\n", line);
}

static km_status inspect(void *context, const km_pattern_settings *settings,
                         km_pattern_extent *extent, km_error *err) {
  (void)context;
  measurements++;
  const bool alphabet = settings->source == KM_SOURCE_ALPHABET;
  const char *name = alphabet ? settings->font : settings->path;
  if (strchr(name, '/')) name = strrchr(name, '/') + 1;
  if (strcmp(name, "missing") == 0) return km_fail(err, KM_ERR_INPUT, "cannot open missing");
  const km_shape shape = settings->size.rows ? settings->size : (km_shape){6, 4};
  km_error pixels;
  km_error_set(&pixels, "%s at %dx%d", name, (int)shape.rows, (int)shape.columns);
  *extent = (km_pattern_extent){shape.rows * shape.columns,
                                alphabet ? (int64_t)strlen(settings->letters) : 12, shape,
                                km_hash(KM_HASH_START, pixels.message, strlen(pixels.message))};
  return KM_OK;
}

km_study_options test_options(void) {
  static const km_log log = {take_note, NULL};
  notes[0] = '\0';
  measurements = 0;
  return (km_study_options){.inspect_patterns = inspect, .log = &log};
}

km_status parse_bytes(const char *text, size_t size, km_study_options options,
                      const km_study **out) {
  static km_study *latest;
  km_study *previous = latest; /* Destroyed last, as `text` may point into it. */
  const km_status status =
      km_study_parse(text, size, "/lab/study.yaml", &options, &latest, &km_test_error);
  km_study_destroy(previous);
  CU_ASSERT_EQUAL(status == KM_OK, latest != NULL);
  if (out) *out = latest;
  return status;
}

static km_status parse_arguments(const char *const *arguments, const km_study **out) {
  km_study_options options = test_options();
  options.overrides = arguments + 1;
  while (options.overrides[options.override_count]) options.override_count++;
  return parse_bytes(arguments[0], strlen(arguments[0]), options, out);
}

const km_study *accepted(const char *const *arguments) {
  const km_study *study = NULL;
  ASSERT_OK(parse_arguments(arguments, &study));
  return study;
}

km_status attempted(const char *const *arguments) { return parse_arguments(arguments, NULL); }

void assert_column(const km_study *study, const char *name, const char *values, const char *file,
                   unsigned line) {
  char got[1024] = "";
  const km_key *key = km_key_named(name);
  REQUIRE(key);
  for (size_t i = 0; i < study->task_count; i++)
    snprintf(got + strlen(got), sizeof got - strlen(got), "%s%s", i ? " " : "",
             km_scalar_text(key, &study->tasks[i], &(km_label){0}));
  km_error report;
  km_error_set(&report, "%s is '%s', not '%s'", name, got, values);
  CU_assertImplementation(strcmp(got, values) == 0, line, report.message, file, "", CU_FALSE);
}

char *repeated(const char *head, const char *piece, size_t count, const char *tail) {
  char *text = malloc(strlen(head) + count * strlen(piece) + strlen(tail) + 1);
  REQUIRE(text);
  char *end = stpcpy(text, head);
  for (size_t i = 0; i < count; i++) end = stpcpy(end, piece);
  stpcpy(end, tail);
  return text;
}
