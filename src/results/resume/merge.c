/* Parts are opened one at a time, as there may be more of them than file descriptors: once to
 * check the set before anything is written, and once to copy. */
#include "results/resume/merge.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "results/lock.h"
#include "results/points.h"
#include "results/resume/match.h"
#include "results/resume/staging_file.h"
#include "study/strategy.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LISTED = 20 };

typedef struct {
  const char *path;
  size_t shard;
} input;

typedef struct {
  const char *first; /* The input that the others must agree with. */
  km_study *study;
  size_t shard_count;
  input *inputs;
  size_t input_count;
  size_t *holders;      /* For each point, the number of inputs that have it. */
  km_variants variants; /* The tasks of all inputs, if the study has rounds. */
  km_provenance provenance;
  bool accept_changed_code, has_mixed_networks;
  const char **builders; /* For each network, the input whose fingerprint the output has. */
} merger;

static km_status read_first(merger *merge, km_error *err) {
  km_reader reader;
  km_reader_open(&reader, merge->first);
  merge->study = km_header_parse(&reader.file, &reader.header);
  merge->shard_count = reader.header.shard_count;
  km_reader_close(&reader);
  if (!km_h5_ok(&reader.file)) return km_h5_status(&reader.file, err);
  merge->holders = km_allocate(merge->study->point_count, sizeof *merge->holders, err);
  return merge->holders ? KM_OK : KM_ERR_MEMORY;
}

static void open_input(const merger *merge, const char *path, km_reader *reader) {
  km_reader_open(reader, path);
  km_reader_find_study(reader, merge->study);
  if (!km_h5_ok(&reader->file)) return;
  const char *key = reader->parsed ? km_match_studies(merge->study, reader->parsed) : NULL;
  if (key)
    km_h5_fail(&reader->file, KM_ERR_INPUT, "%s and %s are not parts of one study: %s differs",
               merge->first, path, key);
  const km_function *changed =
      km_functions_changed(reader->header.functions, merge->study->functions);
  if (changed)
    km_h5_fail(&reader->file, KM_ERR_INPUT,
               "%s and %s were made with different code for %s. If it gives the same results, run "
               "the older shards again with --accept-changed-code",
               merge->first, path, changed->name);
  if (reader->header.shard_count != merge->shard_count)
    km_h5_fail(&reader->file, KM_ERR_INPUT,
               "%s and %s are not parts of one split: one is of %zu shards, the other of %zu",
               merge->first, path, merge->shard_count, reader->header.shard_count);
}

static km_status add_input(merger *merge, const char *path, km_error *err) {
  km_reader reader;
  open_input(merge, path, &reader);
  if (km_h5_ok(&reader.file)) {
    merge->inputs[merge->input_count++] = (input){path, reader.header.shard};
    for (size_t row = 0; row < reader.row_count && km_h5_ok(&reader.file); row++) {
      const km_variant variant = reader.points ? reader.study->variants.items[row]
                                               : (km_variant){.point = reader.tasks[row]};
      merge->holders[variant.point] += variant.seed == 0 && variant.step == 0;
      if (reader.points)
        reader.file.status = km_variants_add(&merge->variants, variant, &reader.file.error);
    }
    km_provenance_read(&reader.file, &merge->provenance);
  }
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}

static int by_shard(const void *a, const void *b) {
  const input *x = a, *y = b;
  return x->shard != y->shard ? (x->shard > y->shard) - (x->shard < y->shard)
                              : strcmp(x->path, y->path);
}

static km_status refuse_missing(const merger *merge, km_error *err) {
  const size_t missing = merge->shard_count - merge->input_count;
  km_phrase list = {0};
  for (size_t shard = 0, next = 0, listed = 0; listed < km_min(missing, MAX_LISTED); shard++)
    if (next < merge->input_count && merge->inputs[next].shard == shard)
      next++;
    else
      km_phrase_add(&list, "%s%zu", listed++ ? ", " : "", shard);
  return km_fail(err, KM_ERR_INPUT, "%zu of the %zu shards %s missing: %s%s", missing,
                 merge->shard_count, missing == 1 ? "is" : "are", list.text,
                 missing > MAX_LISTED ? ", ..." : "");
}

static km_status check_complete(merger *merge, km_error *err) {
  input *inputs = merge->inputs;
  qsort(inputs, merge->input_count, sizeof *inputs, by_shard);
  for (size_t i = 1; i < merge->input_count; i++)
    if (inputs[i].shard == inputs[i - 1].shard)
      return km_fail(err, KM_ERR_INPUT, "shard %zu/%zu is given twice: as %s and as %s",
                     inputs[i].shard, merge->shard_count, inputs[i - 1].path, inputs[i].path);
  if (merge->input_count < merge->shard_count) return refuse_missing(merge, err);
  for (size_t task = 0; task < merge->study->point_count; task++)
    if (merge->holders[task] != 1)
      return km_fail(err, KM_ERR_INPUT,
                     "these are not parts of one split: task %zu is in %zu of them", task,
                     merge->holders[task]);
  const km_variants all = merge->variants;
  merge->variants = (km_variants){0};
  return km_study_set_tasks(merge->study, all, err);
}

/* Returns the row in the whole study of each row of a shard. Both list their tasks in one order. */
static size_t *find_destinations(km_reader *reader, const km_study *whole) {
  size_t *rows = km_h5_allocate(&reader->file, reader->row_count, sizeof *rows);
  for (size_t row = 0, next = 0; rows && km_h5_ok(&reader->file) && row < reader->row_count;
       row++) {
    const size_t point = km_reader_task(reader, row)->point;
    while (next < whole->task_count && whole->tasks[next].point != point) next++;
    if (next == whole->task_count)
      km_h5_fail(&reader->file, KM_ERR_INPUT, "%s has grown during the merge", reader->file.name);
    rows[row] = next++;
  }
  return rows;
}

/* Several shards may have built one network, each for its own tasks. */
static km_status check_networks(merger *merge, const km_reader *reader, const size_t *destination,
                                const km_staging_file *staging, const km_log *log, km_error *err) {
  if (!reader->fingerprints || !staging->fingerprints) return KM_OK;
  for (size_t row = 0; row < reader->row_count && !merge->has_mixed_networks; row++) {
    if (reader->finished[row] == 0) continue;
    const km_task *task = km_selection_task(staging->selection, destination[row]);
    const km_fingerprint *known = &staging->fingerprints[task->network];
    if (!km_fingerprint_is_known(known)) merge->builders[task->network] = reader->file.name;
    const km_role changed = km_fingerprint_difference(
        known, &reader->fingerprints[km_reader_task(reader, row)->network]);
    if (changed == KM_ROLES) continue;
    km_error cause;
    km_error_set(&cause,
                 "%s returned different values for one network (N = %" PRId64 ", P = %" PRId64
                 ", seed %" PRId64 ") in %s and in %s. A data file, a library or a global variable "
                 "may have differed, or it draws from another generator than its argument rng. "
                 "Mend that, and run the wrong shards again with --overwrite",
                 km_task_fingerprinted(task, changed).text, task->recipe.patterns.n,
                 task->recipe.patterns.count, task->recipe.seed, merge->builders[task->network],
                 reader->file.name);
    if (!merge->accept_changed_code)
      return km_fail(err, KM_ERR_INPUT,
                     "%s. To mix the two networks, merge with --accept-changed-code",
                     cause.message);
    km_warn(log, "%s", cause.message);
    merge->has_mixed_networks = true;
  }
  return KM_OK;
}

static km_status copy_input(merger *merge, const input *from, km_staging_file *staging,
                            const km_log *log, km_error *err) {
  km_reader reader;
  open_input(merge, from->path, &reader);
  km_reader_find_work(&reader);
  size_t *destination = find_destinations(&reader, merge->study);
  km_status status = km_h5_status(&reader.file, err);
  if (status == KM_OK) status = check_networks(merge, &reader, destination, staging, log, err);
  if (status == KM_OK) status = km_staging_file_copy(staging, &reader, destination, err);
  free(destination);
  if (status == KM_OK) {
    const km_reader_totals totals = km_points_count(&reader);
    if (totals.tasks_done < totals.tasks)
      km_warn(log,
              "%s (shard %zu/%zu) is unfinished: it lacks %zu of its %zu tasks and "
              "%zu of its %zu trials. Run the study with -o %s to finish them",
              from->path, from->shard, merge->shard_count, totals.tasks - totals.tasks_done,
              totals.tasks, totals.trials - totals.trials_done, totals.trials, staging->file.name);
  }
  km_reader_close(&reader);
  return status;
}

static km_status write_output(merger *merge, const char *output, bool overwrite, const km_log *log,
                              km_error *err) {
  const size_t count = merge->study->task_count;
  merge->builders = km_allocate(merge->study->network_count, sizeof(const char *), err);
  if (!merge->builders) return KM_ERR_MEMORY;
  size_t *tasks = km_allocate(count, sizeof *tasks, err);
  if (!tasks) return KM_ERR_MEMORY;
  for (size_t i = 0; i < count; i++) tasks[i] = i;
  const km_selection whole = {
      .study = merge->study, .tasks = tasks, .row_count = count, .shard_count = 1};

  km_staging_file staging = {0};
  km_status status = km_provenance_add_current(&merge->provenance, "merge", 1, "", err);
  if (status == KM_OK)
    status = km_staging_file_create(output, &whole, &merge->provenance, &staging, err);
  for (size_t i = 0; i < merge->input_count && status == KM_OK; i++)
    status = copy_input(merge, &merge->inputs[i], &staging, log, err);
  if (status == KM_OK) {
    km_provenance_mark_end(&staging.file);
    status = km_staging_file_commit(&staging, overwrite, err);
  }
  km_staging_file_destroy(&staging);
  free(tasks);
  return status;
}

static km_status check_absent(const char *output, km_error *err) {
  km_paths paths;
  const km_status status = km_paths_find(output, &paths, err);
  if (status != KM_OK || !paths.exists) return status;
  return km_fail(err, KM_ERR_INPUT,
                 "%s exists. Write to another file with -o, or replace it with --overwrite",
                 output);
}

km_status km_results_merge(const char *output, const char *const *inputs, size_t count,
                           bool overwrite, bool accept_changed_code, const km_log *log,
                           km_error *err) {
  if (count == 0) return km_fail(err, KM_ERR_INPUT, "there are no parts to merge");
  merger merge = {.first = inputs[0],
                  .inputs = km_allocate(count, sizeof(input), err),
                  .accept_changed_code = accept_changed_code};
  if (!merge.inputs) return KM_ERR_MEMORY;
  for (size_t i = 0; i < count; i++) km_refresh_name(inputs[i]);
  km_status status = read_first(&merge, err);
  for (size_t i = 0; i < count && status == KM_OK; i++) status = add_input(&merge, inputs[i], err);
  if (status == KM_OK) status = check_complete(&merge, err);

  km_lock *lock = NULL;
  if (status == KM_OK) status = km_lock_create(output, log, &lock, err);
  if (status == KM_OK && !overwrite) status = check_absent(output, err);
  if (status == KM_OK) status = write_output(&merge, output, overwrite, log, err);
  km_lock_destroy(lock);

  km_study_destroy(merge.study);
  free(merge.inputs);
  free(merge.holders);
  free(merge.variants.items);
  free(merge.builders);
  km_provenance_destroy(&merge.provenance);
  return status;
}
