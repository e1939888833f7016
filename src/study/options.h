/** What a study is read with, besides its text. */
#ifndef KM_STUDY_OPTIONS_H
#define KM_STUDY_OPTIONS_H

#include "base/error.h"
#include "study/study.h"

/** Finds what a font or a pattern file holds. */
typedef km_status km_inspect_patterns_fn(void *context, const km_pattern_settings *settings,
                                         km_pattern_extent *extent, km_error *err);

/** Likewise for a file of weights. */
typedef km_status km_inspect_weights_fn(void *context, const km_weight_file *file,
                                        km_weight_extent *extent, km_error *err);

/** Appends the function that `wanted` names to the study's. */
typedef km_status km_load_fn(void *context, const km_function *wanted, km_study *study,
                             km_error *err);

/** Finds whether a task's own source gives pictures, and their shape. */
typedef km_status km_inspect_own_fn(void *context, const km_task *task, km_shape *shape,
                                    km_error *err);

/** What an earlier study found in its fonts, files and code. */
typedef struct {
  const km_extent *extents;
  size_t extent_count;
  const km_function *functions;
} km_findings;

/** A key's exact name, and one value. */
typedef struct {
  const char *key, *value;
} km_setting;

typedef struct {
  const km_setting *settings; /**< If there are any, they are the study, and there is no text. */
  size_t setting_count;
  const char *const *overrides; /**< "KEY=VALUE", as given to --set. They override `cases` too. */
  size_t override_count;
  const char *defaults; /**< The `defaults` of an earlier study, to use in place of today's. */
  const km_log *log;
  km_inspect_patterns_fn
      *inspect_patterns; /**< One of the three is called for each of a study's `extents`. */
  km_inspect_weights_fn *inspect_weights;
  km_inspect_own_fn *inspect_own;
  km_load_fn *load; /**< Called once for each of a study's `functions`. */
  void *inspect_context;
  const struct km_caller_arrays *arrays; /**< A Memory's J or graph, which replaces a file. */
  const km_findings *recorded;           /**< Unless NULL, no file is opened and no code is run. */
} km_study_options;

#endif
