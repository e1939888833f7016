/** A study is a YAML text and its overrides, resolved into tasks. Nothing here knows MPI. */
#ifndef KM_STUDY_STUDY_H
#define KM_STUDY_STUDY_H

#include "study/keys.h"

/** The size and digest of a font's or a file's contents, as five integers for the result file. */
typedef union {
  km_pattern_extent patterns;
  struct {
    int64_t entries, parts; /**< A real entry has one part, and a complex entry has two. */
    int64_t rows, columns;  /**< A sparse matrix is marked by 0 columns. */
    uint64_t digest;
  } weights;
} km_extent;

/** Tells which task of a point is meant. It holds no pointer. */
typedef struct {
  size_t point;
  size_t seed, step; /**< These count from the point's own seed, and from its first step. */
  int64_t probe;     /**< The position of a step of a bisection; 0 for any other task. */
} km_variant;

/** A growing list of variants. It starts zeroed, and its owner frees `items`. */
typedef struct {
  km_variant *items;
  size_t count, capacity;
} km_variants;

typedef struct {
  char *name;
  km_key_list keys;
  unsigned save; /**< The KM_SAVE_ bits of the arrays to keep in the result file. */
  km_measure_set measures;
  /** A point is a combination of values as the study states it. There is at least one. */
  km_task *points;
  size_t point_count;
  /** A strategy names the tasks round by round, and the file records each task's point. */
  bool has_rounds;
  km_variants variants; /**< With rounds there is one for each task, and otherwise none. */
  km_task *tasks; /**< The tasks, without repeats. In a plain grid this is the array `points`. */
  size_t task_count;
  size_t network_count; /**< Networks are numbered in the order in which they first appear. */
  size_t trial_count;   /**< The total over all tasks. */
  bool has_search;      /**< At least one task has a search. */
  km_extent *extents;   /**< There is one for each distinct reading of a font or a file. */
  size_t extent_count;
  km_function *functions; /**< The list of the user's functions that the tasks call. */
  /** YAML with every default written out. With `extents` and `functions` it restores the points. */
  char *resolved;
  char *defaults;  /**< The defaults that were in force, as YAML. */
  char *checksums; /**< The lines that sha256sum prints for its data files; NULL if unknown. */
  struct km_arena *strings;
} km_study;

/** Tells whether the points differ in this key. `targets` does not count if it merely follows P. */
bool km_study_sweeps(const km_study *study, const km_key *key);

/** Tells whether some point bisects this key, or any key if it is NULL. */
bool km_study_bisects(const km_study *study, const km_key *key);

/** Tells whether some point takes seeds until it has a stated error. */
bool km_study_is_sampled(const km_study *study);

/** Tells whether a key that varies belongs in a table of points. The seed does not, nor do the keys
 *  that only say how much to compute. Of C and P, only one that the study uses does. */
bool km_study_names_points_by(const km_study *study, const km_key *key);

/** Names a point by its sigma, and by the keys in which it differs from others of its search. */
km_phrase km_name_point(const km_study *study, const km_task *point);

/** Returns the types that a parameter has in the study: bit t is set for the km_value_type t. */
unsigned km_study_value_types(const km_study *study, const km_key *parameter);

/** Frees the study and all that its tasks point to. Accepts NULL. */
void km_study_destroy(km_study *study);

#endif
