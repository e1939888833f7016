#include "results/extract/data.h"

#include "base/allocation.h"
#include "base/sha256.h"
#include "study/values/scalar.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct km_data_file data_file;

static bool is_taken(const km_data_files *files, const char *name) {
  for (size_t k = 0; k < files->count; k++)
    if (strcmp(files->items[k].name, name) == 0) return true;
  return km_bundle_find(files->bundle, name) ||
         km_is_among(name, "study.yaml rerun.h5 " KM_CHECKSUM_FILE);
}

const char *km_data_files_place(km_data_files *files, const km_key *key, const char *path) {
  km_h5_file *file = files->bundle->file;
  for (size_t k = 0; k < files->count; k++)
    if (strcmp(files->items[k].path, path) == 0) return files->items[k].name;
  const char *base = strrchr(path, '/') + 1; /* A study's paths are absolute. */
  if (!km_is_inner_path(base)) base = "data";
  const char *name = km_bundle_text(files->bundle, "%s", base);
  for (size_t number = 2; is_taken(files, name) && km_h5_ok(file); number++)
    name = km_bundle_text(files->bundle, "%zu-%s", number, base);
  if (km_h5_ok(file))
    file->status = km_reserve(&files->items, &files->capacity, files->count + 1, sizeof(data_file),
                              &file->error);
  if (km_h5_ok(file))
    files->items[files->count++] =
        (data_file){key, km_bundle_text(files->bundle, "%s", path), name};
  return name;
}

/* Counts the stored checksums of a file, or of a folder's images, and points `digits` at the last.
 * It writes their lines with the new name unless `out` is NULL. */
static size_t find_checksums(const km_study *study, const data_file *item, const char **digits,
                             FILE *out) {
  const size_t start = KM_SHA256_DIGITS + 2, end = start + strlen(item->path);
  size_t count = 0, length;
  for (const char *line = study->checksums; line && line[length = strcspn(line, "\n")];
       line += length + 1) {
    if (length < end || strspn(line, "0123456789abcdef") != KM_SHA256_DIGITS ||
        strncmp(line + start, item->path, end - start) != 0)
      continue;
    const km_phrase member = km_phrase_of("%.*s", (int)(length - end), line + end);
    if (*member.text &&
        (strrchr(member.text, '/') != member.text || !km_is_inner_path(member.text + 1)))
      continue;
    count++;
    *digits = *member.text ? NULL : line;
    if (out) fprintf(out, "%.*s  ./%s%s\n", KM_SHA256_DIGITS, line, item->name, member.text);
  }
  return count;
}

char *km_data_files_checksums(const km_data_files *files) {
  km_h5_file *file = files->bundle->file;
  if (!km_h5_ok(file)) return NULL;
  char *text = NULL;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  for (size_t k = 0; out && k < files->count; k++)
    find_checksums(files->study, &files->items[k], &(const char *){0}, out);
  file->status = km_text_stream_close(out, &file->error);
  if (km_h5_ok(file)) return text;
  free(text);
  return NULL;
}

/* Returns the hash of the values that a task has read through a key, or 0 if it has read none. */
static uint64_t digest_of(const km_task *task, const km_key *key) {
  if (key->flags & KM_READING) return task->recipe.extent.digest;
  return key->graphs ? task->recipe.graph_extent.digest : task->recipe.weight_extent.digest;
}

static void describe_file(const km_study *study, const data_file *item, FILE *out) {
  const char *digits = NULL;
  const size_t count = find_checksums(study, item, &digits, NULL);
  if (digits)
    fprintf(out, "    sha256 %.*s\n", KM_SHA256_DIGITS, digits);
  else if (count > 0)
    fprintf(out, "    sha256 of its %zu image%s: see " KM_CHECKSUM_FILE "\n", count,
            km_plural(count));
  for (const km_task *p = study->points; p < study->points + study->point_count; p++) {
    const char *path = km_scalar_get(item->key, p).text;
    if (!digest_of(p, item->key) || strcmp(path, item->path) != 0) continue;
    fprintf(out, "    values %016" PRIx64 "\n", digest_of(p, item->key));
    break;
  }
}

/* Tells whether a point is the first to draw its letters in a font that is named by its family. */
static bool is_first_of_font(const km_study *study, const km_task *point) {
  const km_pattern_settings *patterns = &point->recipe.patterns;
  if (patterns->source != KM_SOURCE_ALPHABET || *patterns->font == '/') return false;
  const km_task *first = study->points;
  if (point > first && point[-1].recipe.patterns.font == patterns->font &&
      point[-1].recipe.patterns.source == KM_SOURCE_ALPHABET)
    return false; /* This spares most points of a large study the search below. */
  while (first->recipe.patterns.source != KM_SOURCE_ALPHABET ||
         strcmp(first->recipe.patterns.font, patterns->font) != 0)
    first++;
  return first == point;
}

void km_data_files_describe(const km_data_files *files, const char *folder, FILE *out) {
  const km_study *study = files->study;
  size_t count = 0;
  for (const data_file *item = files->items; count < files->count; item++, count++) {
    fprintf(out, "%s  %s: copy it to %s/%s\n    It was %s\n", count ? "" : "\nData:\n",
            item->key->name, folder, item->name,
            km_text_is_printable(item->path) ? item->path : km_excerpt(item->path).text);
    describe_file(study, item, out);
  }
  for (const km_task *p = study->points; p < study->points + study->point_count; p++) {
    if (!is_first_of_font(study, p)) continue;
    const char *font = p->recipe.patterns.font;
    fprintf(out, "%s  patterns.font: install the font %s\n    values %016" PRIx64 "\n",
            count++ ? "" : "\nData:\n", km_excerpt(*font ? font : KM_DEFAULT_FONT).text,
            p->recipe.extent.digest);
  }
  if (count > 0)
    fputs("  'values' is kuramem's hash of the numbers that it read. With the right data,\n"
          "  'kuramem extract' prints the same for your rerun's file.\n",
          out);
}
