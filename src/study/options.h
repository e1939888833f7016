/** The inputs to reading a study other than its text: overrides, and access to files and code. */
#ifndef KM_STUDY_OPTIONS_H
#define KM_STUDY_OPTIONS_H

#include "study/study.h"

/** The `extents` and `functions` of an earlier study, as a result file records them. */
typedef struct {
  const km_extent *extents;
  size_t extent_count;
  const km_function *functions;
} km_findings;

/** The exact name of a key, and one value for it as text. */
typedef struct {
  const char *key, *value;
} km_setting;

typedef struct {
  const km_setting *settings; /**< If there are any, they replace the study's text. */
  size_t setting_count;
  const char *const *overrides; /**< "KEY=VALUE", as given to --set. They override `cases` too. */
  size_t override_count;
  const char *defaults; /**< The `defaults` of an earlier study, to use in place of the table's. */
  const km_log *log;
  /** Finds the size and digest of the patterns in a font or a file. */
  km_status (*inspect_patterns)(void *context, const km_pattern_settings *settings,
                                km_pattern_extent *extent, km_error *err);
  /** Finds the size and digest of the weights or the graph in a file. */
  km_status (*inspect_weights)(void *context, const km_weight_file *file, km_weight_extent *extent,
                               km_error *err);
  /** Calls the task's pattern function, to find whether it gives images and of what shape. */
  km_status (*inspect_own)(void *context, const km_task *task, km_shape *shape, km_error *err);
  /** Calls the task's graph function, to find its km_links_count. */
  km_status (*count_own_links)(void *context, const km_task *task, size_t *entries, km_error *err);
  /** Loads the function that `wanted` names, and appends it to the study's `functions`. */
  km_status (*load)(void *context, const km_function *wanted, km_study *study, km_error *err);
  void *inspect_context;                 /**< The `context` of the callbacks. */
  const struct km_caller_arrays *arrays; /**< A Memory's J or graph, which replaces a file. */
  const km_findings *recorded; /**< Set this in place of the callbacks, to open and run nothing. */
} km_study_options;

#endif
