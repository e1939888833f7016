/** A study: YAML and overrides, resolved into tasks. Nothing here prints or knows MPI. */
#ifndef KM_STUDY_STUDY_H
#define KM_STUDY_STUDY_H

#include "base/error.h"
#include "study/task.h"

#include <stdbool.h>

/** Finds what a font or a pattern file holds. */
typedef km_status km_measure_fn(void *context, const km_pattern_settings *settings,
                                km_pattern_extent *extent, km_error *err);

/** Likewise for a file of weights. */
typedef km_status km_measure_weights_fn(void *context, const km_weight_file *file,
                                        km_weight_extent *extent, km_error *err);

typedef struct {
  const char *const *overrides; /**< "KEY=VALUE", as given to --set. They override `cases` too. */
  size_t override_count;
  const char *defaults;   /**< The `defaults` of an earlier study, to use in place of today's. */
  km_measure_fn *measure; /**< Called once for each of `extents`, in their order. */
  void *measure_context;
  const km_log *log;
  km_measure_weights_fn *measure_weights; /**< Takes the place of `measure` for weights. */
} km_study_options;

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

/** Reads a study file. A mistake is KM_ERR_INPUT, with "file:line". `*out` is NULL on failure. */
km_status km_study_load(const char *path, const km_study_options *options, km_study **out,
                        km_error *err);

/** The same for text that is said to come from `path`. */
km_status km_study_parse(const char *text, size_t size, const char *path,
                         const km_study_options *options, km_study **out, km_error *err);

/** Rebuilds a study from its `resolved`, `extents` and `defaults` (or NULL). Opens no file. */
km_status km_study_restore(const char *resolved, const km_pattern_extent *extents,
                           size_t extent_count, const char *defaults, km_study **out,
                           km_error *err);

/** Accepts NULL. */
void km_study_destroy(km_study *study);

#endif
