#include "results/resume/match.h"

#include "base/memory.h"
#include "study/columns.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NO_ROW SIZE_MAX
#define WAYS_OUT "Write to another file with -o, or start afresh with --overwrite"

const char *km_match_studies(const km_study *a, const km_study *b) {
  if (a->save != b->save) return "save";
  bool same_threshold = true;
  for (size_t i = 0; i < km_min(a->task_count, b->task_count); i++) {
    const km_task *x = &a->tasks[i], *y = &b->tasks[i];
    const char *key;
    if (km_task_difference(x, y, &key) > 0) return key;
    if (x->trials != y->trials) return "trials";
    if (x->targets != y->targets) return "targets";
    same_threshold &= x->threshold == y->threshold;
  }
  if (a->task_count != b->task_count) return "the number of tasks";
  return same_threshold ? NULL : "threshold";
}

/* The selection's rows by identity, in a hash table with linear probing. Several may share one,
 * where loads round to the same P. */
typedef struct {
  struct slot {
    const km_task *task; /* NULL if the slot is empty. */
    uint64_t hash;
    size_t row;
    bool taken;
  } * slots;
  size_t size;
} row_index;

static km_status create_index(row_index *index, const km_selection *selection, km_error *err) {
  *index = (row_index){.size = 2 * selection->row_count + 1};
  index->slots = km_allocate(index->size, sizeof *index->slots, err);
  if (!index->slots) return KM_ERR_MEMORY;
  for (size_t row = 0; row < selection->row_count; row++) {
    const km_task *task = &selection->study->tasks[selection->tasks[row]];
    const uint64_t hash = km_task_hash(task);
    size_t at = hash % index->size;
    while (index->slots[at].task) at = (at + 1) % index->size;
    index->slots[at] = (struct slot){.task = task, .hash = hash, .row = row};
  }
  return KM_OK;
}

/* The old task, with no more targets and trials than its finished work reaches. */
static km_task finished_part(km_reader *reader, size_t row) {
  km_task part = *km_reader_task(reader, row);
  if (reader->finished[row] == reader->trial_count[row]) return part;
  const size_t trials = (size_t)part.trials;
  part.targets = part.trials = 0;
  for (size_t i = 0; i < reader->trial_count[row]; i++) {
    if (isnan(km_row_cache_real(&reader->rho, reader->trial_start[row] + i))) continue;
    part.targets = (int64_t)(i / trials + 1);
    part.trials = (int64_t)km_max((size_t)part.trials, i % trials + 1);
  }
  return part;
}

/* A free row for the same task with room for its trials, by preference one with the same load. */
static size_t take_row(row_index *index, const km_task *old) {
  const uint64_t hash = km_task_hash(old);
  struct slot *best = NULL;
  for (size_t at = hash % index->size; index->slots[at].task; at = (at + 1) % index->size) {
    struct slot *slot = &index->slots[at];
    if (slot->taken || slot->hash != hash || km_task_difference(old, slot->task, NULL)) continue;
    if (slot->task->trials < old->trials || slot->task->targets < old->targets) continue;
    if (!best || slot->task->load == old->load) best = slot;
  }
  if (!best) return NO_ROW;
  best->taken = true;
  return best->row;
}

static const km_task *nearest_task(const km_study *study, const km_task *old) {
  const km_task *nearest = study->tasks;
  size_t fewest = SIZE_MAX;
  for (size_t i = 0; i < study->task_count && fewest > 0; i++) {
    const size_t differences = km_task_difference(old, &study->tasks[i], NULL);
    if (differences >= fewest) continue;
    fewest = differences;
    nearest = &study->tasks[i];
  }
  return nearest;
}

static void explain_key(const char *key, const km_task *old, const km_task *nearest,
                        km_error *why) {
  km_error_set(why, "%s has changed", key);
  for (size_t column = 0; km_column_name(column); column++) {
    if (strcmp(km_column_name(column), key) != 0) continue;
    const km_value was = km_column_value(column, old), is = km_column_value(column, nearest);
    if (strcmp(km_value_text(&was), km_value_text(&is)) == 0)
      km_error_set(why, "the pixels that %s gives have changed", key);
    else
      km_error_set(why, "its %s is %s, where the study's nearest task has %s", key,
                   km_value_text(&was), km_value_text(&is));
  }
}

static km_status refuse_loss(const km_reader *reader, const km_task *part, const km_study *study,
                             km_error *err) {
  const km_task *nearest = nearest_task(study, part);
  const char *key;
  km_error why;
  if (km_task_difference(part, nearest, &key) > 0)
    explain_key(key, part, nearest, &why);
  else if (nearest->trials < part->trials)
    km_error_set(&why, "it needs trials of at least %" PRId64 ", not %" PRId64, part->trials,
                 nearest->trials);
  else if (nearest->targets < part->targets)
    km_error_set(&why, "it needs targets of at least %" PRId64 ", not %" PRId64, part->targets,
                 nearest->targets);
  else
    km_error_set(&why, "fewer values of C give that P, or the task is now in another shard");
  return km_fail(err, KM_ERR_INPUT,
                 "%s holds finished work that is no longer in the study (%s, N = %" PRId64
                 ", P = %" PRId64 ", C = %g, sigma = %g, seed = %" PRId64 "): %s. " WAYS_OUT,
                 reader->file.name, km_rule_name((size_t)part->learning.rule), part->patterns.n,
                 part->patterns.count, part->load, part->cue.sigma, part->seed, why.message);
}

static km_status check_file(const km_reader *reader, const km_selection *selection, km_error *err) {
  const km_header *header = &reader->header;
  const char *name = reader->file.name;
  if (header->shard != selection->shard || header->shard_count != selection->shard_count)
    return km_fail(err, KM_ERR_INPUT,
                   "%s holds shard %zu/%zu, but this run is --shard %zu/%zu. " WAYS_OUT, name,
                   header->shard, header->shard_count, selection->shard, selection->shard_count);
  if (reader->study->save != selection->study->save)
    return km_fail(err, KM_ERR_INPUT, "save has changed since %s was made. " WAYS_OUT, name);

  /* If some shards could grow and others not, no set of them would merge any more. */
  if (header->shard_count == 1 || km_reader_count(reader).trials_done == 0) return KM_OK;
  const char *key = km_match_studies(reader->study, selection->study);
  if (!key || strcmp(key, "threshold") == 0) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "%s has changed since the shard %s was made; to grow a sharded study, merge it "
                 "first. " WAYS_OUT,
                 key, name);
}

km_status km_match_rows(km_reader *reader, const km_selection *selection, size_t *destination,
                        km_error *err) {
  row_index index = {0};
  km_status status = check_file(reader, selection, err);
  if (status == KM_OK) status = create_index(&index, selection, err);

  for (size_t row = 0; row < reader->row_count && status == KM_OK; row++) {
    if (reader->finished[row] == 0) continue;
    const km_task part = finished_part(reader, row);
    destination[row] = take_row(&index, &part);
    if (destination[row] == NO_ROW) status = refuse_loss(reader, &part, selection->study, err);
  }
  free(index.slots);
  return km_h5_ok(&reader->file) ? status : km_h5_status(&reader->file, err);
}
