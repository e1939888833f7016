/** A study: YAML and overrides, resolved into tasks. Nothing here prints or knows MPI. */
#ifndef KM_STUDY_STUDY_H
#define KM_STUDY_STUDY_H

#include "study/task.h"

typedef struct {
  char *name;
  unsigned save;
  km_task *tasks; /**< In the study's order, sigma fastest, without repeats. Never empty. */
  size_t task_count;
  size_t network_count;       /**< Networks are numbered as they first appear. */
  size_t trial_count;         /**< Of all tasks. */
  bool has_search;            /**< In any task. */
  km_pattern_extent *extents; /**< One for each distinct font or file reading. */
  size_t extent_count;
  char *resolved; /**< YAML with every default written out. It parses to the same tasks, anywhere,
                       and without opening any file if `measure` replays `extents`. */
  char *defaults; /**< YAML: the defaults that were in force. */
  struct km_arena *strings;
} km_study;

/** Among `extents`, weights count as one picture of N x N, or as two if they are complex. */
static inline km_pattern_extent km_weights_as_pictures(km_weight_extent w) {
  return (km_pattern_extent){w.n * w.n, 1 + w.is_complex, {w.n, w.n}, w.digest};
}
static inline km_weight_extent km_pictures_as_weights(km_pattern_extent p) {
  return (km_weight_extent){p.shape.rows, p.available > 1, p.digest};
}

/** Accepts NULL. */
void km_study_destroy(km_study *study);

#endif
