/** Refuses a task whose files give the same names to their oscillators, but in different orders.
 *  The oscillators of patterns, weights and a graph are matched by position. */
#ifndef KM_PATTERNS_NAME_ORDER_H
#define KM_PATTERNS_NAME_ORDER_H

#include "patterns/names.h"
#include "patterns/settings.h"

/** Holds the oscillators' names from each input file of a study. Set `log`, and zero the rest. */
typedef struct {
  const km_log *log;
  struct km_named_file *files;
  size_t count, capacity;
  km_names compared; /**< The pairs of files that have been compared, so that each warns once. */
  km_arena *paths;
} km_name_survey;

/** Calls km_weights_inspect with the survey's log, and records the oscillators' names if the file
 *  has any. */
km_status km_name_survey_inspect(km_name_survey *survey, const km_weight_file *file,
                                 km_weight_extent *extent, km_error *err);

/** Compares the order of the names in a task's patterns, weights and graph. Two files that disagree
 *  are refused if one has all the names of the other, and otherwise draw a warning. Weights or a
 *  graph that km_name_survey_inspect has not seen are skipped. The pattern file is read again for
 *  its names, but only if another file has names. */
km_status km_name_survey_check(km_name_survey *survey, const km_pattern_settings *patterns,
                               km_weight_file weights, km_weight_file graph, km_error *err);

void km_name_survey_clear(km_name_survey *survey);

#endif
