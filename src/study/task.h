/** One combination of a study's values. */
#ifndef KM_STUDY_TASK_H
#define KM_STUDY_TASK_H

#include "cue/search.h"
#include "dynamics/settings.h"
#include "learn/settings.h"
#include "patterns/settings.h"

enum {
  KM_SAVE_PATTERNS = 1,
  KM_SAVE_WEIGHTS = 2,
  KM_SAVE_STATES = 4,
  KM_SAVE_OVERLAPS = 8,
  KM_SAVE_TRAJECTORIES = 16
};

/** Plain data, but for the strings of `patterns` and `weights`, which the study owns. */
typedef struct {
  km_pattern_settings patterns; /**< With N and P resolved. */
  km_pattern_extent extent;     /**< All 0 for random patterns. */
  km_learn_settings learning;
  km_weight_file weights; /**< Empty, and the next all 0, unless the rule is `given`. */
  km_weight_extent weight_extent;
  km_cue_settings cue;
  km_dynamics_settings dynamics;
  km_search_settings search;
  double load; /**< C as written, or P/N. */
  int64_t seed;
  int64_t trials;  /**< For each target. */
  int64_t targets; /**< From 1 to P. */
  double threshold;
  int64_t samples; /**< Intervals of a saved trajectory. */
  int builder, kernel, layout;
  size_t
      network; /**< Shared by tasks with the same patterns, seed, learning, builder and layout. */
} km_task;

static inline bool km_task_is_surrogate(const km_task *task) {
  return task->patterns.source == KM_SOURCE_SURROGATE;
}

static inline bool km_task_has_search(const km_task *task) {
  return task->search.key != KM_SEARCH_NONE;
}

static inline size_t km_task_trial_count(const km_task *task) {
  return (size_t)task->targets * (size_t)task->trials;
}

#endif
