/** Compares and hashes tasks by subsets of their keys. A task's identity is the subset that decides
 *  the outcome of its trials, and is what a result file recognises finished work by. */
#ifndef KM_STUDY_IDENTITY_H
#define KM_STUDY_IDENTITY_H

#include "base/hash_index.h"
#include "study/keys.h"

/** The ways in which two tasks can be alike. For the first seven, a km_task_index also compares the
 *  parameters and the contents of fonts and files. Functions are compared by name, not by code. */
typedef enum {
  /** The identities are equal. They include P but not C, and leave out the KM_SINGLE_VALUE keys,
   *  except for `threshold` if km_task_acts_on_threshold. */
  KM_SAME_TASK,
  KM_SAME_ROW,   /**< The identities and C are equal. Two loads that round to one P get two rows. */
  KM_SAME_POINT, /**< The identities and C are equal, except perhaps for the seed. */
  KM_SAME_MEANS, /**< The points and thresholds are equal, so the results may be averaged. */
  KM_SAME_NETWORK,         /**< The tasks can share one J. */
  KM_SAME_GRAPH_FUNCTION,  /**< They get their graph from one user's function, N and seed. */
  KM_SAME_SOURCE_FUNCTION, /**< They get their patterns from one user's function, with one N. */
  KM_SAME_BUT_RULE,        /**< They differ only in the rule, its own keys, parameters and files. */
  KM_SAME_ENGINE,          /**< They differ only in KM_NETWORK and KM_PER_TRIAL keys. */
  KM_SAME_SINGLE_VALUES,   /**< They agree in every KM_SINGLE_VALUE key. */
  KM_SAME_IMAGE_SOURCE,    /**< They read one font or pattern file with equal settings. */
  KM_SAME_WEIGHT_FILE,     /**< They read J from one file with one N, which sizes an edge list. */
  KM_SAME_GRAPH_FILE       /**< They read the graph from one file with one N. */
} km_likeness;

/** Returns the first key that matters to `likeness` and differs between the tasks, or NULL. */
const km_key *km_differing_key(km_likeness likeness, const km_task *a, const km_task *b);

/** Hashes a task's identity. No file stores the hash, so it may change between releases. */
uint64_t km_task_hash(const km_task *task);

/** Counts the differences between two identities. Unless `name` is NULL, it gets the key that
 *  most likely caused them, such as "graph.path" if the contents of a graph's file differ. */
size_t km_task_difference(const km_task *a, const km_task *b, const char **name);

/** Tells whether the trials of two tasks can run side by side in one engine. */
static inline bool km_tasks_share_engine(const km_task *a, const km_task *b) {
  return a == b || (a->network == b->network && !km_differing_key(KM_SAME_ENGINE, a, b));
}

/** A hash index for finding alike tasks in an array. Set `likeness`, and zero `index`. */
typedef struct {
  km_likeness likeness;
  km_hash_index index;
} km_task_index;

/** Tells whether an indexed task is like `wanted`, and if so sets `*found` to its position. */
bool km_task_index_find(const km_task_index *index, const km_task *tasks, const km_task *wanted,
                        size_t *found);

/** Sets `*first` to the indexed task that is like `tasks[item]`, or to `item`, which it indexes. */
km_status km_task_index_enter(km_task_index *index, const km_task *tasks, size_t item,
                              size_t *first, km_error *err);

#endif
