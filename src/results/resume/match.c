#include "results/resume/match.h"

#include "base/allocation.h"
#include "base/hash_index.h"
#include "study/identity.h"
#include "study/values/scalar.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NO_ROW SIZE_MAX
#define WAYS_OUT "Write to another file with -o, or start afresh with --overwrite"

/* Saved trajectories have `samples` + 1 columns, so with them that key cannot change. */
static bool samples_differ(const km_study *study, const km_task *a, const km_task *b) {
  return study->save & KM_SAVE_TRAJECTORIES && a->samples != b->samples;
}

const char *km_match_studies(const km_study *a, const km_study *b) {
  if (a->save != b->save) return "save";
  if (km_measure_sets_differ(&a->measures, &b->measures)) return "measure";
  if ((a->points->sampling.error > 0) != (b->points->sampling.error > 0)) return "sampling.error";
  bool same_threshold = true;
  for (size_t i = 0; i < km_min(a->point_count, b->point_count); i++) {
    const km_task *x = &a->points[i], *y = &b->points[i];
    const char *key;
    if (km_task_difference(x, y, &key) > 0)
      return strcmp(key, "threshold") != 0               ? key
             : km_task_has_search(x) || x->bisection.key ? "the threshold of a search"
                                                         : "the threshold of a measure";
    if (x->trials != y->trials) return "trials";
    if (x->targets != y->targets) return "targets";
    if (samples_differ(a, x, y)) return "samples";
    same_threshold &= x->threshold == y->threshold;
  }
  if (a->point_count != b->point_count) return "the number of tasks";
  return same_threshold ? NULL : "threshold";
}

/* Finds a selection's rows by their task. Rows are duplicates if their loads round to one P. */
typedef struct {
  const km_selection *selection;
  km_hash_index first_rows;
  struct row_link {
    size_t next; /* The next row with the same identity, or NO_ROW. */
    bool taken;
  } * links;
} row_index;

typedef struct {
  const km_selection *selection;
  const km_task *wanted;
} query;

static bool is_same_task(const void *context, size_t row) {
  const query *q = context;
  return km_task_difference(q->wanted, km_selection_task(q->selection, row), NULL) == 0;
}

static km_status create_index(row_index *index, const km_selection *selection, km_error *err) {
  index->selection = selection;
  index->links = km_allocate(selection->row_count, sizeof *index->links, err);
  if (!index->links) return KM_ERR_MEMORY;
  for (size_t row = 0; row < selection->row_count; row++) {
    const query q = {selection, km_selection_task(selection, row)};
    size_t first = row;
    const km_status status = km_hash_index_enter(&index->first_rows, km_task_hash(q.wanted),
                                                 is_same_task, &q, &first, err);
    if (status != KM_OK) return status;
    index->links[row].next = first == row ? NO_ROW : index->links[first].next;
    if (first != row) index->links[first].next = row;
  }
  return KM_OK;
}

/* Returns a row's task, with only as many targets and trials as its finished work needs. */
static km_task finished_work(km_reader *reader, size_t row) {
  km_task old_work = *km_reader_task(reader, row);
  if (reader->finished[row] == reader->trial_count[row] || old_work.bisection.key) return old_work;
  const size_t trials = (size_t)old_work.trials;
  old_work.targets = old_work.trials = 0;
  for (size_t i = 0; i < reader->trial_count[row]; i++) {
    if (isnan(km_row_cache_real(&reader->rho, reader->trial_start[row] + i))) continue;
    old_work.targets = (int64_t)(i / trials + 1);
    old_work.trials = (int64_t)km_max((size_t)old_work.trials, i % trials + 1);
  }
  return old_work;
}

/* Claims a free row that has this task and room for its trials, preferring one of equal load. */
static size_t take_row(row_index *index, const km_task *old) {
  const query q = {index->selection, old};
  size_t row, best = NO_ROW;
  if (!km_hash_index_find(&index->first_rows, km_task_hash(old), is_same_task, &q, &row))
    return NO_ROW;
  for (; row != NO_ROW; row = index->links[row].next) {
    const km_task *task = km_selection_task(index->selection, row);
    if (index->links[row].taken || task->trials < old->trials || task->targets < old->targets ||
        samples_differ(index->selection->study, task, old))
      continue;
    if (best == NO_ROW || task->load == old->load) best = row;
  }
  if (best != NO_ROW) index->links[best].taken = true;
  return best;
}

/* Returns the relative difference in a numeric key, which lies between 0 and 1. */
static double relative_gap(const km_key *key, const km_task *a, const km_task *b) {
  const double x = km_scalar_number(key, km_scalar_get(key, a)),
               y = km_scalar_number(key, km_scalar_get(key, b));
  return x == y ? 0 : fabs(x - y) / (fabs(x) + fabs(y));
}

/* How much two tasks differ, by members of falling importance. Non-numeric keys count most, as they
 * may hide other changes: a task without a search ignores `threshold`, for example. */
typedef struct {
  size_t choices, keys;
  double gaps;
} distance;

static distance distance_between(const km_task *a, const km_task *b) {
  distance d = {.keys = km_task_difference(a, b, NULL)};
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    const bool counts = km_key_identifies(key) || key == &km_keys[KM_KEY_THRESHOLD];
    if (!counts || !km_scalar_differs(key, a, b)) continue;
    if (km_key_is_numeric(key))
      d.gaps += relative_gap(key, a, b);
    else
      d.choices++;
  }
  return d;
}

static bool is_nearer(distance a, distance b) {
  if (a.choices != b.choices) return a.choices < b.choices;
  return a.keys != b.keys ? a.keys < b.keys : a.gaps < b.gaps;
}

/* Returns the nearest of some tasks, or of the first point, which exists even in an empty shard. */
static const km_task *nearest_task(const km_study *study, const km_task *tasks, size_t count,
                                   const km_task *old) {
  const km_task *nearest = study->points;
  distance least = distance_between(old, nearest);
  for (size_t i = 0; i < count && least.keys > 0; i++) {
    const distance d = distance_between(old, &tasks[i]);
    if (!is_nearer(d, least)) continue;
    least = d;
    nearest = &tasks[i];
  }
  return nearest;
}

static void explain_key(const char *name, const km_task *old, const km_task *nearest,
                        km_error *why) {
  const km_key parameter = km_parameter_key(name), *key = km_key_named(name);
  if (!key) key = &parameter;
  const char *was = km_scalar_text(key, old, &(km_label){0});
  const char *is = km_scalar_text(key, nearest, &(km_label){0});
  if (key == &parameter)
    km_error_set(why, "its %s is %s, where the study's nearest task has %s", name,
                 *was ? was : "not set", *is ? is : "none");
  else if (strcmp(was, is) == 0)
    km_error_set(why, "the %s that %s gives have changed",
                 strcmp(name, "learning.weights") == 0            ? "values"
                 : strncmp(name, "graph.", strlen("graph.")) == 0 ? "links"
                                                                  : "pixels",
                 name);
  else if (key->kind == KM_KIND_REAL && relative_gap(key, old, nearest) < FLT_EPSILON)
    km_error_set(why,
                 "its %s is %s, and the study's %s differs from that by rounding. To keep the "
                 "work, give the file's value",
                 name, was, is);
  else
    km_error_set(why, "its %s is %s, where the study's nearest task has %s", name, was, is);
}

static km_status refuse_loss(const km_reader *reader, const km_task *old_work,
                             const km_study *study, km_error *err) {
  /* The steps of a bisection follow from their point, so that is what has changed. */
  const bool is_step = old_work->bisection.key;
  const km_task *old = is_step ? &reader->study->points[old_work->point] : old_work;
  const km_task *nearest = is_step ? nearest_task(study, study->points, study->point_count, old)
                                   : nearest_task(study, study->tasks, study->task_count, old);
  const char *key;
  km_error why;
  if (km_task_difference(old, nearest, &key) > 0)
    explain_key(key, old, nearest, &why);
  else if (is_step && !samples_differ(study, old, nearest))
    km_error_set(&why, "the search no longer takes that step, or it is now in another shard");
  else if (samples_differ(study, old_work, nearest))
    explain_key("samples", old_work, nearest, &why);
  else if (nearest->trials < old_work->trials)
    km_error_set(&why, "it needs trials of at least %" PRId64 ", not %" PRId64, old_work->trials,
                 nearest->trials);
  else if (nearest->targets < old_work->targets)
    km_error_set(&why, "it needs targets of at least %" PRId64 ", not %" PRId64, old_work->targets,
                 nearest->targets);
  else
    km_error_set(&why, "fewer values of C give that P, or the task is now in another shard");
  return km_fail(err, KM_ERR_INPUT,
                 "%s holds finished work that is no longer in the study (%s, N = %" PRId64
                 ", P = %" PRId64 ", C = %g, sigma = %g, seed = %" PRId64 "): %s. " WAYS_OUT,
                 reader->file.name, km_task_rule_name(old_work), old_work->recipe.patterns.n,
                 old_work->recipe.patterns.count, old_work->load, old_work->cue.sigma,
                 old_work->recipe.seed, why.message);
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
  if (km_measure_sets_differ(&reader->study->measures, &selection->study->measures))
    return km_fail(err, KM_ERR_INPUT, "measure has changed since %s was made. " WAYS_OUT, name);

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
    const km_task old_work = finished_work(reader, row);
    destination[row] = take_row(&index, &old_work);
    if (destination[row] == NO_ROW) status = refuse_loss(reader, &old_work, selection->study, err);
  }
  km_hash_index_clear(&index.first_rows);
  free(index.links);
  return km_h5_ok(&reader->file) ? status : km_h5_status(&reader->file, err);
}
