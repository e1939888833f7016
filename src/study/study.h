/** A study: YAML and overrides, resolved into tasks. Nothing here prints or knows MPI. */
#ifndef KM_STUDY_STUDY_H
#define KM_STUDY_STUDY_H

#include "study/keys.h"

/** What a font or a file held, in the five integers that result files keep. */
typedef union {
  km_pattern_extent patterns;
  struct {
    int64_t entries, parts, rows, columns; /**< A complex entry has two parts. Sparse: 0 columns. */
    uint64_t digest;
  } weights;
} km_extent;

typedef struct {
  char *name;
  km_key_list keys;
  unsigned save, measure;
  km_task *tasks; /**< In the study's order, sigma fastest, without repeats. */
  size_t task_count;
  size_t network_count; /**< Networks are numbered as they first appear. */
  size_t trial_count;   /**< Of all tasks. */
  /** The tasks as they are stated. Never empty. These are `tasks` itself, unless seeds are sampled:
   *  then `tasks` has each of them for as many `seeds` as it takes. */
  km_task *points;
  size_t point_count;
  size_t *seeds;      /**< NULL unless they are sampled. */
  bool has_search;    /**< In any task. */
  km_extent *extents; /**< One for each distinct font or file reading. */
  size_t extent_count;
  km_function *functions; /**< Those of the user's that its tasks call. */
  char *resolved; /**< YAML with every default written out. With `extents` and `functions`, it
                     restores the tasks. */
  char *defaults; /**< YAML: the defaults that were in force. */
  struct km_arena *strings;
} km_study;

/** Whether its points differ in this key. `targets` does not count where it merely follows P. */
bool km_study_sweeps(const km_study *study, const km_key *key);

/** The types that a parameter has in its tasks: bit t is set for the km_value_type t. */
unsigned km_study_value_types(const km_study *study, const km_key *parameter);

/** Accepts NULL. */
void km_study_destroy(km_study *study);

#endif
