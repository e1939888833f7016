#include "patterns/name_order.h"

#include "base/allocation.h"
#include "patterns/files/labels.h"
#include "patterns/pixels.h"
#include "patterns/weights.h"

#include <stdlib.h>
#include <string.h>

typedef struct km_named_file {
  const char *path;
  km_phrase reading; /* The settings with which the file was read, as text that can be compared. */
  km_names names;
} named_file;

static const size_t no_file = SIZE_MAX;

static km_phrase reading_of(const km_weight_file *file) {
  return km_phrase_of("%d %zu %s", file->is_graph, (size_t)file->n,
                      file->dataset ? file->dataset : "");
}

static size_t find_file(const km_name_survey *s, const char *path, km_phrase reading) {
  for (size_t k = 0; path && k < s->count; k++)
    if (strcmp(s->files[k].path, path) == 0 && strcmp(s->files[k].reading.text, reading.text) == 0)
      return k;
  return no_file;
}

/* Appends a file whose names are still to be read, and returns its list for them. Returns NULL if
 * memory ran out. */
static km_names *add_file(km_name_survey *s, const char *path, km_phrase reading, km_error *err) {
  const char *copy = km_arena_copy(&s->paths, path, strlen(path), err);
  if (!copy || km_reserve(&s->files, &s->capacity, s->count + 1, sizeof *s->files, err) != KM_OK)
    return NULL;
  s->files[s->count] = (named_file){copy, .reading = reading};
  return &s->files[s->count++].names;
}

km_status km_name_survey_inspect(km_name_survey *survey, const km_weight_file *file,
                                 km_weight_extent *extent, km_error *err) {
  km_names *names = add_file(survey, file->path, reading_of(file), err);
  if (!names) return KM_ERR_MEMORY;
  const km_status status = km_weights_inspect(file, survey->log, extent, names, err);
  if (status != KM_OK || names->count == 0) km_names_clear(&survey->files[--survey->count].names);
  return status;
}

static km_status find_patterns(km_name_survey *s, const km_pattern_settings *patterns, size_t *file,
                               km_error *err) {
  const km_phrase reading = km_phrase_of("patterns %d %zu %zu", patterns->axis,
                                         (size_t)patterns->skip_columns, (size_t)patterns->n);
  *file = find_file(s, patterns->path, reading);
  if (*file != no_file) return KM_OK;
  *file = s->count;
  km_names *names = add_file(s, patterns->path, reading, err);
  return names ? km_pattern_file_names(patterns, names, err) : KM_ERR_MEMORY;
}

typedef struct {
  size_t shared; /* The number of names that both lists have. */
  /* The two positions of the first shared name that has moved. They are equal if none has. */
  size_t in_a, in_b;
} overlap;

static overlap overlap_of(const km_names *a, const km_names *b) {
  overlap found = {0};
  for (size_t i = 0; i < a->count; i++) {
    size_t j = i; /* A name that is repeated has not moved if it is in the same place. */
    const bool has_stayed = i < b->count && strcmp(a->texts[i], b->texts[i]) == 0;
    if (!has_stayed && !km_names_find(b, a->texts[i], &j)) continue;
    found.shared++;
    if (found.in_a == found.in_b) found = (overlap){found.shared, i, j};
  }
  return found;
}

static km_status compare(const named_file *a, const named_file *b, const km_log *log,
                         km_error *err) {
  /* Two programs that number the columns, from 0 and from 1, mean the same order. */
  if (km_labels_count_up(&a->names, true) && km_labels_count_up(&b->names, true)) return KM_OK;
  km_names plain[2] = {0};
  km_status status = km_labels_normalise(&a->names, &plain[0], err);
  if (status == KM_OK) status = km_labels_normalise(&b->names, &plain[1], err);
  const overlap exact = overlap_of(&a->names, &b->names), loose = overlap_of(&plain[0], &plain[1]);
  const overlap found = loose.shared > exact.shared ? loose : exact;
  km_names_clear(&plain[0]);
  km_names_clear(&plain[1]);
  if (status != KM_OK || found.in_a == found.in_b) return status;
  km_error_set(err,
               "'%s' is oscillator %zu in %s, but %zu in %s, and files are matched by position. "
               "Give both one order. An edge list numbers its names as they first appear, so start "
               "it with a row such as a,a,0 for each name",
               km_excerpt(a->names.texts[found.in_a]).text, found.in_a, a->path, found.in_b,
               b->path);
  /* Files that each have names of their own may share a few by chance. */
  if (found.shared >= km_min(a->names.count, b->names.count)) return KM_ERR_INPUT;
  km_warn(log, "%s", err->message);
  return KM_OK;
}

static km_status compare_once(km_name_survey *s, size_t a, size_t b, km_error *err) {
  if (a == no_file || b == no_file || s->files[b].names.count == 0) return KM_OK;
  const km_phrase pair = km_phrase_of("%zu %zu", a, b);
  if (km_names_find(&s->compared, pair.text, &(size_t){0})) return KM_OK;
  const km_status status = km_names_append(&s->compared, pair.text, err);
  return status == KM_OK ? compare(&s->files[a], &s->files[b], s->log, err) : status;
}

km_status km_name_survey_check(km_name_survey *survey, const km_pattern_settings *patterns,
                               km_weight_file weights, km_weight_file graph, km_error *err) {
  const size_t w = find_file(survey, weights.path, reading_of(&weights));
  const size_t g = find_file(survey, graph.path, reading_of(&graph));
  size_t p = no_file;
  km_status status = compare_once(survey, g, w, err);
  if (status == KM_OK && patterns->source == KM_SOURCE_FILE && (w != no_file || g != no_file))
    status = find_patterns(survey, patterns, &p, err);
  if (status == KM_OK) status = compare_once(survey, w, p, err);
  return status == KM_OK ? compare_once(survey, g, p, err) : status;
}

void km_name_survey_clear(km_name_survey *survey) {
  for (size_t k = 0; k < survey->count; k++) km_names_clear(&survey->files[k].names);
  free(survey->files);
  km_names_clear(&survey->compared);
  km_arena_destroy(survey->paths);
  *survey = (km_name_survey){0};
}
