/** Comparing and hashing tasks by some of their keys. */
#ifndef KM_STUDY_IDENTITY_H
#define KM_STUDY_IDENTITY_H

#include "base/hash_index.h"
#include "study/keys.h"

/** Bit r stands for row r of the key table, KM_PIXELS for what a font or a file yielded,
 *  KM_SEARCH_THRESHOLD for `threshold` where it steers a search, and KM_WEIGHTS for given weights.
 */
typedef uint64_t km_key_set;

#define KM_KEY_BIT(row) ((km_key_set)1 << (row))
#define KM_PIXELS KM_KEY_BIT(KM_TASK_KEYS)
#define KM_SEARCH_THRESHOLD KM_KEY_BIT(KM_TASK_KEYS + 1)
#define KM_WEIGHTS KM_KEY_BIT(KM_TASK_KEYS + 2)

/** A task's keys that have all the flags `with` and none of `without`. */
km_key_set km_keys_flagged(unsigned with, unsigned without);

/** What makes two tasks the same task, and what makes them share a network. */
km_key_set km_identity_keys(void);
km_key_set km_network_keys(void);

/** The first row of a set that is not empty. */
static inline size_t km_keys_first(km_key_set keys) { return (size_t)__builtin_ctzll(keys); }

/** Those of `keys` in which two tasks differ. */
km_key_set km_keys_differing(km_key_set keys, const km_task *a, const km_task *b);

uint64_t km_keys_hash(km_key_set keys, const km_task *task);

/** Finds the first task of an array that equals another in `keys`. Other members start zeroed.
 */
typedef struct {
  km_key_set keys;
  km_hash_index index;
} km_task_index;

/** Enters `tasks[item]`. `*first` is the earliest entered task like it, which may be `item`. */
km_status km_task_index_enter(km_task_index *index, const km_task *tasks, size_t item,
                              size_t *first, km_error *err);

#endif
