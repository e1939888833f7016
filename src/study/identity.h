/** Comparing and hashing tasks by some of their keys. */
#ifndef KM_STUDY_IDENTITY_H
#define KM_STUDY_IDENTITY_H

#include "base/hash_index.h"
#include "study/keys.h"

/** The respects in which two tasks can be alike. The first six go by parameters too, and by what
 *  fonts and files hold, not their names. A function goes by its name, whatever its code. */
typedef enum {
  /** All that decides a trial's rho, up to rounding: P and not C, and not `trials`, `targets`,
   *  `compute.*` or, unless the task acts on it, `threshold`. This is a task's identity. */
  KM_SAME_TASK,
  KM_SAME_ROW,   /**< Also C: two loads that round to one P are one task, but each gets its row. */
  KM_SAME_POINT, /**< The same, but for the seed. */
  KM_SAME_MEANS, /**< Also the threshold, so that their results may be averaged. */
  KM_SAME_NETWORK,
  KM_SAME_OWN_PICTURES, /**< One function of a user's, with one N and the same parameters. */
  KM_SAME_ENGINE,       /**< Given one network. */
  KM_SAME_SINGLE_VALUES,
  KM_SAME_IMAGE_SOURCE, /**< One font or file, read in one way. */
  KM_SAME_WEIGHT_FILE,  /**< These two go by N too, as an edge list has no size of its own. */
  KM_SAME_GRAPH_FILE
} km_likeness;

/** The first of the keys of that respect in which two tasks differ, or NULL. */
const km_key *km_differing_key(km_likeness likeness, const km_task *a, const km_task *b);

/** Of its identity. No file keeps it. */
uint64_t km_task_hash(const km_task *task);

/** Counts the parts of their identities in which two tasks differ, and names the likeliest cause in
 *  `*name` (which may be NULL). Changed pixels are named as `patterns.path` or `patterns.font`,
 *  unless another key explains them, and changed weights as `learning.weights` or `graph.path`. */
size_t km_task_difference(const km_task *a, const km_task *b, const char **name);

/** Whether the trials of two tasks can run side by side in one engine. */
static inline bool km_tasks_share_engine(const km_task *a, const km_task *b) {
  return a == b || (a->network == b->network && !km_differing_key(KM_SAME_ENGINE, a, b));
}

/** Finds the first task of an array that is like another. `index` starts zeroed. */
typedef struct {
  km_likeness likeness;
  km_hash_index index;
} km_task_index;

/** The entered task that is like `wanted`, if there is one. */
bool km_task_index_find(const km_task_index *index, const km_task *tasks, const km_task *wanted,
                        size_t *found);

/** Enters `tasks[item]`. `*first` is the earliest entered task like it, which may be `item`. */
km_status km_task_index_enter(km_task_index *index, const km_task *tasks, size_t item,
                              size_t *first, km_error *err);

#endif
