#include "study/identity.h"

#include "base/hash.h"
#include "study/values/scalar.h"

static bool is_in_identity(const km_key *key, const km_task *task) {
  if (key == &km_keys[KM_KEY_THRESHOLD]) return km_task_acts_on_threshold(task);
  /* More trials could change a step's verdict, and with it all later steps. */
  if (key == &km_keys[KM_KEY_TRIALS] || key == &km_keys[KM_KEY_TARGETS]) return task->bisection.key;
  return km_key_identifies(key);
}

static bool matters(km_likeness likeness, const km_key *key, const km_task *task) {
  switch (likeness) {
  case KM_SAME_TASK: return is_in_identity(key, task);
  case KM_SAME_ROW: return is_in_identity(key, task) || key == &km_keys[KM_KEY_C];
  case KM_SAME_POINT: return key != &km_keys[KM_KEY_SEED] && matters(KM_SAME_ROW, key, task);
  case KM_SAME_MEANS: return key == &km_keys[KM_KEY_THRESHOLD] || matters(KM_SAME_POINT, key, task);
  case KM_SAME_NETWORK: return key->flags & KM_NETWORK && !(key->flags & KM_INDIRECT);
  case KM_SAME_GRAPH_FUNCTION:
    return key->own.role == &km_roles[KM_ROLE_GRAPH] || key == &km_keys[KM_KEY_N] ||
           key == &km_keys[KM_KEY_SEED];
  case KM_SAME_SOURCE_FUNCTION: return key == &km_keys[KM_KEY_SOURCE] || key == &km_keys[KM_KEY_N];
  case KM_SAME_BUT_RULE:
    return key != &km_keys[KM_KEY_RULE] && !key->rule_reads && is_in_identity(key, task);
  case KM_SAME_ENGINE: return !(key->flags & (KM_NETWORK | KM_PER_TRIAL));
  case KM_SAME_SINGLE_VALUES: return key->flags & KM_SINGLE_VALUE;
  case KM_SAME_IMAGE_SOURCE: return key->flags & KM_READING;
  case KM_SAME_WEIGHT_FILE: return key->rule_reads & KM_READS_WEIGHTS || key == &km_keys[KM_KEY_N];
  case KM_SAME_GRAPH_FILE: return key->graphs & 1 << KM_GRAPH_FILE || key == &km_keys[KM_KEY_N];
  }
  return false;
}

/* A graph function's digest differs from seed to seed, and must not set a point's seeds apart. */
static uint64_t graph_digest(km_likeness likeness, const km_task *task) {
  const bool joins_seeds = likeness == KM_SAME_POINT || likeness == KM_SAME_MEANS;
  return joins_seeds && task->functions[KM_ROLE_GRAPH] ? 0 : task->recipe.graph_extent.digest;
}

static bool contents_matter(km_likeness likeness) { return likeness <= KM_SAME_SOURCE_FUNCTION; }

const km_key *km_differing_key(km_likeness likeness, const km_task *a, const km_task *b) {
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (matters(likeness, key, a) && km_scalar_differs(key, a, b)) return key;
  return NULL;
}

static uint64_t hash_of(km_likeness likeness, const km_task *task) {
  uint64_t hash = KM_HASH_START;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (matters(likeness, key, task)) hash = km_scalar_hash(hash, key, task);
  if (!contents_matter(likeness)) return hash;
  hash = km_parameters_hash(hash, task->parameters);
  hash = km_hash(hash, &task->recipe.extent.digest, sizeof(uint64_t));
  hash = km_hash(hash, &(uint64_t){graph_digest(likeness, task)}, sizeof(uint64_t));
  return km_hash(hash, &task->recipe.weight_extent.digest, sizeof(uint64_t));
}

uint64_t km_task_hash(const km_task *task) { return hash_of(KM_SAME_TASK, task); }

/* The digest covers only pixel values, but a square hole and a lattice depend on the width too. */
static bool images_differ(const km_task *a, const km_task *b) {
  const bool have_blocks = a->cue.hole == KM_HOLE_BLOCK && b->cue.hole == KM_HOLE_BLOCK;
  const bool are_lattices =
      a->recipe.graph.kind == KM_GRAPH_LATTICE && b->recipe.graph.kind == KM_GRAPH_LATTICE;
  return a->recipe.extent.digest != b->recipe.extent.digest ||
         ((have_blocks || are_lattices) &&
          a->recipe.extent.shape.columns != b->recipe.extent.shape.columns);
}

static bool brackets_differ(const km_task *a, const km_task *b) {
  const km_bisection *x = &a->bisection, *y = &b->bisection;
  return x->to != y->to || x->holds != y->holds || x->fails != y->fails;
}

size_t km_task_difference(const km_task *a, const km_task *b, const char **name) {
  const char *cause = NULL, *first = NULL;
  size_t count = 0;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    if (!is_in_identity(key, a) || !is_in_identity(key, b) || !km_scalar_differs(key, a, b))
      continue;
    count++;
    if (!first) first = key->name;
    /* Changes in the pixels, N, P and the levels may all follow from a KM_READING key. */
    if (!cause && key->flags & KM_READING) cause = key->name;
  }
  const char *parameter = NULL;
  count += km_parameters_difference(a->parameters, b->parameters, &parameter);
  if (!first) first = parameter;
  if (!cause && images_differ(a, b)) {
    count++;
    cause = a->functions[KM_ROLE_PATTERNS]                    ? "patterns.source"
            : a->recipe.patterns.source == KM_SOURCE_ALPHABET ? "patterns.font"
                                                              : "patterns.path";
  }
  if (a->recipe.weight_extent.digest != b->recipe.weight_extent.digest) {
    count++;
    if (!cause && a->recipe.learning.rule == b->recipe.learning.rule) cause = "learning.weights";
  }
  if (a->recipe.graph_extent.digest != b->recipe.graph_extent.digest) {
    count++;
    if (!cause && a->recipe.graph.kind == b->recipe.graph.kind)
      cause = a->functions[KM_ROLE_GRAPH] ? "graph.kind" : "graph.path";
  }
  if (count == 0 && brackets_differ(a, b)) {
    count++;
    first = a->searched;
  }
  if (name) *name = cause ? cause : first;
  return count;
}

typedef struct {
  km_likeness likeness;
  const km_task *tasks, *wanted;
} query;

static bool is_alike(const void *context, size_t item) {
  const query *q = context;
  const km_task *a = &q->tasks[item], *b = q->wanted;
  const bool same_contents =
      !images_differ(a, b) && a->recipe.weight_extent.digest == b->recipe.weight_extent.digest &&
      graph_digest(q->likeness, a) == graph_digest(q->likeness, b) &&
      !km_parameters_difference(a->parameters, b->parameters, &(const char *){0});
  if (q->likeness <= KM_SAME_MEANS && brackets_differ(a, b)) return false;
  return (same_contents || !contents_matter(q->likeness)) && !km_differing_key(q->likeness, a, b);
}

bool km_task_index_find(const km_task_index *index, const km_task *tasks, const km_task *wanted,
                        size_t *found) {
  const query q = {index->likeness, tasks, wanted};
  return km_hash_index_find(&index->index, hash_of(q.likeness, wanted), is_alike, &q, found);
}

km_status km_task_index_enter(km_task_index *index, const km_task *tasks, size_t item,
                              size_t *first, km_error *err) {
  const query q = {index->likeness, tasks, &tasks[item]};
  *first = item;
  return km_hash_index_enter(&index->index, hash_of(q.likeness, q.wanted), is_alike, &q, first,
                             err);
}
