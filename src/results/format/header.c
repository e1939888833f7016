#include "results/format/header.h"

#include "base/text.h"
#include "results/hdf5/dataset.h"
#include "study/read.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT_VERSION = 1 };
static const char program[] = "kuramem";

/* Extents are stored, and compared, as the integers that they consist of. */
enum { EXTENT_CELLS = 5 };
_Static_assert(sizeof(km_extent) == EXTENT_CELLS * sizeof(int64_t),
               "a change to km_extent changes the file format");

void km_code_write(km_h5_file *file, const char *group, const km_function *list) {
  if (list) km_h5_create_group(file, group);
  for (size_t index = 0; list; list = list->next, index++) {
    const km_phrase path = km_phrase_of("%s/%zu", group, index);
    km_h5_create_group(file, path.text);
    for (size_t k = 0; km_function_field_name(k); k++)
      if (*km_function_text(list, k))
        km_attribute_write_text(file, path.text, km_function_field_name(k),
                                km_function_text(list, k));
  }
}

static void read_function(km_h5_file *file, const char *path, km_function **list,
                          km_arena **arena) {
  km_function function = {0};
  for (size_t k = 0; km_function_field_name(k); k++)
    if (km_attribute_exists(file, path, km_function_field_name(k)))
      *km_function_field(&function, k) =
          km_attribute_read_text(file, path, km_function_field_name(k));
  if (km_h5_ok(file) && !km_functions_add(list, &function, arena, &file->error))
    file->status = KM_ERR_MEMORY;
  for (size_t k = 0; km_function_field_name(k); k++) free((char *)*km_function_field(&function, k));
}

void km_code_read(km_h5_file *file, const char *group, km_function **list, km_arena **arena) {
  if (!km_dataset_exists(file, group)) return;
  for (size_t index = 0;; index++) {
    const km_phrase path = km_phrase_of("%s/%zu", group, index);
    if (!km_dataset_exists(file, path.text)) return;
    read_function(file, path.text, list, arena);
  }
}

double km_header_size(const km_study *study) {
  enum { FUNCTION_OVERHEAD = 16 << 10 };
  size_t size = strlen(study->resolved) + strlen(study->defaults) +
                study->extent_count * sizeof *study->extents;
  for (const km_function *f = study->functions; f; f = f->next)
    size += FUNCTION_OVERHEAD + strlen(f->source) + strlen(f->files);
  if (study->checksums) size += strlen(study->checksums);
  return (double)size;
}

void km_header_write(km_h5_file *file, const km_selection *selection) {
  const km_study *study = selection->study;
  km_attribute_write_text(file, "/", "program", program);
  km_attribute_write_integer(file, "/", "format_version", FORMAT_VERSION);
  km_attribute_write_text(file, "/", "name", study->name);
  km_attribute_write_text(file, "/", "study", study->resolved);
  km_attribute_write_text(file, "/", "defaults", study->defaults);
  km_attribute_write_integer(file, "/", "shard", (int64_t)selection->shard);
  km_attribute_write_integer(file, "/", "shard_count", (int64_t)selection->shard_count);
  if (study->extent_count > 0)
    km_attribute_write_list(file, "/", "extents", KM_CELL_INT64, study->extents,
                            study->extent_count * EXTENT_CELLS);
  if (study->checksums && *study->checksums)
    km_attribute_write_text(file, "/", "checksums", study->checksums);
  km_code_write(file, "/code", study->functions);
}

static void check_format(km_h5_file *file) {
  char *author = km_attribute_exists(file, "/", "program")
                     ? km_attribute_read_text(file, "/", "program")
                     : NULL;
  if (!author || strcmp(author, program) != 0)
    km_h5_fail(file, KM_ERR_INPUT, "%s is not a kuramem result file", file->name);
  free(author);

  const int64_t version = km_attribute_read_integer(file, "/", "format_version");
  if (version > FORMAT_VERSION)
    km_h5_fail(file, KM_ERR_INPUT,
               "%s has format %" PRId64 " and needs a newer kuramem: this one "
               "reads format %d",
               file->name, version, FORMAT_VERSION);
  if (version < 1) km_h5_reject(file, "format_version");
}

km_header km_header_read(km_h5_file *file) {
  check_format(file);
  km_header header = {0};
  header.name = km_attribute_read_text(file, "/", "name");
  header.study = km_attribute_read_text(file, "/", "study");
  header.defaults = km_attribute_read_text(file, "/", "defaults");

  const int64_t shard = km_attribute_read_integer(file, "/", "shard");
  const int64_t shard_count = km_attribute_read_integer(file, "/", "shard_count");
  if (shard < 0 || shard >= shard_count) km_h5_reject(file, "shard");
  header.shard = (size_t)shard;
  header.shard_count = (size_t)shard_count;

  if (km_attribute_exists(file, "/", "extents")) {
    size_t cells;
    header.extents = km_attribute_read_list(file, "/", "extents", KM_CELL_INT64, &cells);
    header.extent_count = cells / EXTENT_CELLS;
  }
  km_code_read(file, "/code", &header.functions, &header.arena);
  return header;
}

void km_header_destroy(km_header *header) {
  free(header->name);
  free(header->study);
  free(header->defaults);
  free(header->extents);
  km_arena_destroy(header->arena);
  *header = (km_header){0};
}

bool km_header_describes(const km_header *header, const km_study *study) {
  const size_t count = header->extent_count;
  return strcmp(header->study, study->resolved) == 0 && count == study->extent_count &&
         !km_functions_changed(header->functions, study->functions) &&
         (count == 0 || !memcmp(header->extents, study->extents, count * sizeof *study->extents));
}

km_study *km_header_parse(km_h5_file *file, const km_header *header) {
  if (!km_h5_ok(file)) return NULL;
  km_study *study;
  km_error cause;
  const km_findings findings = {header->extents, header->extent_count, header->functions};
  const km_status status =
      km_study_restore(header->study, &findings, header->defaults, &study, &cause);
  if (status != KM_OK)
    km_h5_fail(file, status, "cannot read the study in %s: %s", file->name, cause.message);
  else if (km_attribute_exists(file, "/", "checksums"))
    study->checksums = km_attribute_read_text(file, "/", "checksums");
  return study;
}
