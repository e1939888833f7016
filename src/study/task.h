/** One combination of a study's values. */
#ifndef KM_STUDY_TASK_H
#define KM_STUDY_TASK_H

#include "cue/search.h"
#include "dynamics/settings.h"
#include "function/function.h"
#include "graph/draw.h"
#include "learn/settings.h"
#include "measure/settings.h"
#include "patterns/settings.h"
#include "study/parameters.h"

#include <math.h>

enum {
  KM_SAVE_PATTERNS = 1,
  KM_SAVE_WEIGHTS = 2,
  KM_SAVE_STATES = 4,
  KM_SAVE_OVERLAPS = 8,
  KM_SAVE_TRAJECTORIES = 16,
  KM_SAVE_SPECTRA = 32
};

typedef struct {
  double error; /**< 0 if seeds are not sampled. */
  int64_t min_seeds, max_seeds;
} km_sampling_settings;

/** The study owns all that it points to. */
typedef struct {
  km_pattern_settings patterns; /**< With N and P resolved. */
  km_pattern_extent extent;     /**< All 0 for random patterns. */
  km_learn_settings learning;
  km_weight_file weights; /**< Empty, and the next all 0, unless the rule is `given`. */
  km_weight_extent weight_extent;
  km_graph_settings graph;
  km_weight_extent graph_extent;            /**< Of a drawn graph only `entries`, as expected. */
  const km_function *own_rule, *own_source; /**< NULL for those that are built in. */
  km_parameters parameters;                 /**< Those that these functions take. */
  km_cue_settings cue;
  km_dynamics_settings dynamics;
  km_search_settings search;
  km_sampling_settings sampling;
  double load; /**< C as written, or P/N. */
  int64_t seed;
  int64_t trials;  /**< For each target. */
  int64_t targets; /**< From 1 to P. */
  double threshold;
  int64_t samples;  /**< Intervals of a saved trajectory. */
  unsigned measure; /**< The study's KM_MEASURE_ bits. */
  int builder, kernel, layout;
  size_t point;   /**< Its place among the study's `points`. */
  size_t network; /**< Shared by tasks with the same patterns, seed, graph, learning and team. */
} km_task;

static inline bool km_task_is_surrogate(const km_task *task) {
  return task->patterns.source == KM_SOURCE_SURROGATE;
}

static inline bool km_task_has_graph(const km_task *task) {
  return task->graph.kind != KM_GRAPH_COMPLETE;
}

/** About how many weights J has if it is known to be sparse, and otherwise 0. */
static inline size_t km_task_entries(const km_task *task) {
  return (size_t)(km_task_has_graph(task) ? task->graph_extent : task->weight_extent).entries;
}

/** Flat patterns lie on a square if they fill one, and else in a single row. */
static inline km_drawn_graph km_task_drawn_graph(const km_task *task) {
  const int64_t n = task->patterns.n, side = llround(sqrt((double)n));
  const int64_t rows = task->extent.shape.rows ? task->extent.shape.rows
                       : side * side == n      ? side
                                               : 1;
  return (km_drawn_graph){&task->graph, rows, n / rows, (uint64_t)task->seed};
}

static inline km_weight_file km_task_graph_file(const km_task *task) {
  return (km_weight_file){task->graph.path, task->graph.dataset, task->patterns.n, true};
}

static inline const char *km_task_rule_name(const km_task *task) {
  return task->own_rule ? task->own_rule->name : km_rule_name((size_t)task->learning.rule);
}

/** Whether J is known to be real before it is made. */
static inline bool km_task_is_real(const km_task *task) {
  if (km_weights_are_given(&task->learning)) return !task->weight_extent.is_complex;
  return !task->own_rule && task->patterns.levels == 2;
}

static inline bool km_task_has_search(const km_task *task) {
  return task->search.key != KM_SEARCH_NONE;
}

/** Whether its trials must run again for another threshold. */
static inline bool km_task_acts_on_threshold(const km_task *task) {
  return km_task_has_search(task) || task->measure & (KM_MEASURE_TIME | KM_MEASURE_ENDING);
}

static inline size_t km_task_trial_count(const km_task *task) {
  return (size_t)task->targets * (size_t)task->trials;
}

#endif
