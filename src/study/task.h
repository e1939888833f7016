/** A task is one combination of a study's values. */
#ifndef KM_STUDY_TASK_H
#define KM_STUDY_TASK_H

#include "cue/search.h"
#include "function/function.h"
#include "measure/settings.h"
#include "network/recipe.h"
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
  double error; /**< The error that a point should reach; 0 if seeds are not sampled. */
  int64_t min_seeds, max_seeds;
} km_sampling_settings;

/** A search along a key of the network or its dynamics, each of whose steps is a task. Its range is
 *  cut into `cells`, and a position counts them from the end at which retrieval holds. */
typedef struct {
  const struct km_key *key; /**< NULL if there is no such search. */
  double from, to;          /**< The key's values at the range's ends. A load is counted as P. */
  int64_t cells;
  int64_t holds, probe, fails; /**< The positions of a step's bracket, and of the step itself. */
  int64_t most_targets;        /**< The study's `targets`, before they are limited to P. */
} km_bisection;

/** The study owns all that a task points to. */
typedef struct {
  km_recipe recipe;
  /** A user's function for each role, or NULL. The functions that measure are in `measures`. */
  const km_function *functions[KM_ROLES];
  km_parameters parameters; /**< The parameters that those functions take. */
  km_cue_settings cue;
  km_dynamics_settings dynamics;
  const char *searched;      /**< The value of search.key. */
  km_search_settings search; /**< Its `key` is set only for a search within each trial. */
  km_bisection bisection;
  km_sampling_settings sampling;
  double load;      /**< C as the study states it, or else P/N. */
  bool states_load; /**< The study states C and not P, so P follows when N moves. */
  int64_t trials;   /**< The number of trials for each target. */
  int64_t targets;  /**< The number of patterns that are probed, from 1 to P. */
  double threshold;
  int64_t samples; /**< The number of intervals in a saved trajectory. */
  const km_measure_set *measures;
  int cue_source, model; /**< Each is 0 for the built-in one, and 1 for a function. */
  int builder, kernel, layout;
  size_t point;   /**< The index of the study's point that this task belongs to. */
  size_t network; /**< Tasks with the same recipe and the same kind of team share this number. */
} km_task;

static inline const char *km_task_rule_name(const km_task *task) {
  const km_function *own = task->functions[KM_ROLE_RULE];
  return own ? own->name : km_rule_name((size_t)task->recipe.learning.rule);
}

/** Returns the task's function number k, counting over all roles, or NULL past the last. */
const km_function *km_task_function(const km_task *task, size_t k);

/** Tells whether the task calls this function. */
bool km_task_calls(const km_task *task, const km_function *function);

/** Names the functions that decide one part of the task's fingerprint. */
km_phrase km_task_fingerprinted(const km_task *task, km_role part);

/** A task that has a user's cue source, model or measure runs in batches of consecutive trials,
 *  since a function's result for one trial may depend on the others in its call. This returns the
 *  size of all batches but the last, which depends only on N, or 0 for any other task. */
size_t km_task_batch_size(const km_task *task);

/** Returns the first of the functions for batches that needs the stored patterns, or NULL. */
const km_function *km_task_reader_of_phases(const km_task *task);

/** Returns the precision of the packed J that the task runs on. It is KM_SINGLE for int16 too,
 *  whose weights are rounded from those in single precision. */
static inline int km_task_packing(const km_task *task, const km_spectrum *spectrum) {
  return km_working_precision(&task->dynamics, spectrum) == KM_DOUBLE ? KM_DOUBLE : KM_SINGLE;
}

/** Tells whether each trial of the task searches along a key of its cue. */
static inline bool km_task_has_search(const km_task *task) {
  return task->search.key != KM_SEARCH_NONE;
}

/** Tells whether the task belongs to a search of either kind, so that it has a critical value. */
static inline bool km_task_seeks_edge(const km_task *task) {
  return km_task_has_search(task) || task->bisection.key;
}

/** Tells whether the task's trials must run again if the threshold changes. */
static inline bool km_task_acts_on_threshold(const km_task *task) {
  return km_task_seeks_edge(task) || task->measures->needs & KM_NEEDS_THRESHOLD;
}

static inline size_t km_task_trial_count(const km_task *task) {
  return (size_t)task->targets * (size_t)task->trials;
}

#endif
