#include "results/extract/extract.h"

#include "results/extract/code.h"
#include "results/extract/data.h"
#include "results/format/provenance.h"
#include "results/points.h"
#include "results/version.h"
#include "study/emit/emit.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  km_reader reader;
  km_provenance provenance;
  km_bundle bundle;
  km_data_files data;
  const char **names; /* The new name of each of the study's functions. */
  char *study_text, *checksums;
} extraction;

static const char *rename_value(void *context, const km_key *key, km_scalar value) {
  extraction *e = context;
  if (!key->own.role) /* A font file is told from a family by its slash. */
    return km_bundle_text(&e->bundle, "./%s", km_data_files_place(&e->data, key, value.text));
  const km_function *f = e->reader.study->functions, *found = km_functions_find(f, value.function);
  size_t k = 0;
  for (; f != found; f = f->next) k++;
  return found ? e->names[k] : value.function->name;
}

/* The code comes first, so that a data file can give way to it. */
static void collect_files(extraction *e) {
  km_h5_file *file = &e->reader.file;
  const km_function *list = e->reader.study->functions;
  size_t count = 0;
  for (const km_function *f = list; f; f = f->next) count++;
  e->names = km_h5_allocate(file, count, sizeof *e->names);
  count = 0;
  for (const km_function *f = list; f && km_h5_ok(file); f = f->next)
    e->names[count++] = km_code_extract(&e->bundle, list, f);
  if (!km_h5_ok(file)) return;
  km_error cause;
  const km_status status =
      km_resolved_yaml_rename(e->reader.study, rename_value, e, &e->study_text, &cause);
  if (status != KM_OK) km_h5_fail(file, status, "%s", cause.message);
  e->checksums = km_data_files_checksums(&e->data);
  if (!e->checksums) return;
  km_bundle_add(&e->bundle, "study.yaml", e->study_text, strlen(e->study_text));
  if (*e->checksums)
    km_bundle_add(&e->bundle, KM_CHECKSUM_FILE, e->checksums, strlen(e->checksums));
}

static km_phrase build_of(const km_provenance_entry *run) {
  return km_excerpt(
      km_phrase_of("%.*s (%.12s)", (int)sizeof run->version, run->version, run->commit).text);
}

static void print_builds(const km_provenance *provenance, const char *path, FILE *out) {
  km_phrase builds = {0};
  for (size_t k = 0; k < provenance->count; k++) {
    const km_phrase build = build_of(&provenance->entries[k]);
    if (!strstr(builds.text, build.text)) km_phrase_list(&builds, build.text);
  }
  const km_phrase own = km_phrase_of("%s (%.12s)", km_version(), km_commit());
  fprintf(out, "%s was made by kuramem %s.\n", path, builds.text);
  if (strcmp(builds.text, own.text) != 0)
    fprintf(out, "This is %s, whose numbers may differ within the integrator's accuracy.\n",
            own.text);
}

static void print_functions(const extraction *e, FILE *out) {
  const km_function *f = e->reader.study->functions;
  if (!f) return;
  fputs("\nCode, which a rerun executes with your rights, so read it first:\n", out);
  for (const char **name = e->names; f; f = f->next, name++) {
    fprintf(out, "  %s: %s%s%s\n", f->role, f->name, *name == f->name ? "" : ", now named ",
            *name == f->name ? "" : *name);
    km_code_describe(f, out);
  }
  fputs("  A file that this code opens by itself is neither stored nor listed.\n", out);
}

static void print_command(const extraction *e, const char *folder, FILE *out) {
  const km_header *header = &e->reader.header;
  fprintf(out, "\nTo run it again:\n  cd %s'", *folder == '-' ? "./" : "");
  for (; *folder; folder++) fprintf(out, *folder == '\'' ? "'\\%c'" : "%c", *folder);
  fprintf(out, "' && %skuramem run study.yaml -o rerun.h5",
          *e->checksums ? "sha256sum --quiet -c " KM_CHECKSUM_FILE " && " : "");
  if (header->shard_count > 1) fprintf(out, " --shard %zu/%zu", header->shard, header->shard_count);
  fputc('\n', out);
}

static void warn_about_differences(extraction *e, const char *path, const km_log *log) {
  km_reader *reader = &e->reader;
  for (const km_function *f = e->provenance.replaced_code; f; f = f->next)
    km_warn(log,
            "the code of %s was replaced with --accept-changed-code, and a rerun uses the latest. "
            "Some trials come from the earlier code, which is in /provenance/replaced_code",
            km_excerpt(f->name).text);
  const bool is_as_if_fresh = km_points_are_as_if_fresh(reader);
  const km_reader_totals totals = km_points_count(reader);
  if (totals.tasks_done < totals.tasks)
    km_warn(log, "%s is unfinished, with %zu of %zu tasks. A rerun does them all", path,
            totals.tasks_done, totals.tasks);
  else if (!is_as_if_fresh)
    km_warn(log,
            "%s has kept seeds that its last sampling.error does not need. A rerun stops sooner, "
            "so compare the seeds that both have",
            path);
}

static void check_complete(km_reader *reader) {
  km_phrase names = {0};
  for (const km_function *f = reader->study->functions; f; f = f->next)
    if (km_code_is_incomplete(f)) km_phrase_list(&names, f->name);
  if (*names.text)
    km_h5_fail(&reader->file, KM_ERR_IO,
               "the study cannot be run as it is: %s lacks the imports and values of %s",
               reader->file.name, names.text);
}

static void report(extraction *e, const char *path, const char *folder, FILE *out) {
  print_builds(&e->provenance, path, out);
  fputs("\nWritten:\n", out);
  for (const km_bundle_entry *entry = e->bundle.entries; entry; entry = entry->next)
    fprintf(out, "  %s/%s\n", folder, entry->name);
  print_functions(e, out);
  km_data_files_describe(&e->data, folder, out);
  check_complete(&e->reader);
  if (km_h5_ok(&e->reader.file)) print_command(e, folder, out);
  fflush(out); /* The warnings come after the report. The caller checks the stream. */
}

km_status km_results_extract(const char *path, const char *folder, FILE *out, const km_log *log,
                             km_error *err) {
  extraction e = {0};
  km_h5_file *file = e.bundle.file = &e.reader.file;
  km_reader_load(&e.reader, path, NULL);
  e.data = (km_data_files){&e.bundle, .study = e.reader.study};
  if (km_h5_ok(file)) km_provenance_read(file, &e.provenance);
  if (km_h5_ok(file)) collect_files(&e);
  km_bundle_write(&e.bundle, folder);
  if (km_h5_ok(file) && e.checksums) report(&e, path, folder, out);
  if (km_h5_ok(file)) warn_about_differences(&e, path, log);
  free(e.names);
  free(e.study_text);
  free(e.checksums);
  free(e.data.items);
  km_arena_destroy(e.bundle.arena);
  km_provenance_destroy(&e.provenance);
  km_reader_close(&e.reader);
  return km_h5_status(file, err);
}
