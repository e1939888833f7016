/** A strategy looks at a point's finished tasks, and names the next ones. It does so from the
 *  beginning each time, so what runs depends only on the study and its results. A new strategy is
 *  one file that defines a km_strategy, and one row in strategy.c. */
#ifndef KM_STUDY_STRATEGY_H
#define KM_STUDY_STRATEGY_H

#include "study/spec.h"

/** What is known of a task. The other members mean something only if it `is_done`. */
typedef struct {
  bool is_done;
  double value;      /**< The task's critical value if it has a search, and otherwise its R. */
  km_bisection left; /**< The bracket that a step of a bisection leaves. */
} km_finding;

/** The results that a strategy can ask for. If `look_up` is NULL, then no task is finished. */
typedef struct {
  km_finding (*look_up)(void *context, const km_task *task);
  void *context;
  const size_t *least_seeds; /**< The seeds of each point that have been worked on; may be NULL. */
} km_history;

/** The tasks that a strategy has named so far, and the point that it is working on. */
typedef struct {
  const km_task *point;
  const km_history *history;
  km_variants *named;
  km_status status;
  km_error *err;
} km_agenda;

/** Names a task of the agenda's point, and returns what is known of it. `bracket` is NULL unless
 *  the task is a step of a bisection. */
km_finding km_agenda_add(km_agenda *agenda, size_t seed, size_t step, const km_bisection *bracket);

typedef struct {
  /** A point takes the first strategy that applies to it. If none does, it has one task. */
  bool (*applies)(const km_task *point);
  void (*name_tasks)(km_agenda *agenda);
} km_strategy;

extern const km_strategy km_sampling, km_bisecting;

/** Names the tasks of one seed, and returns the finding of its last. */
typedef km_finding km_seed_fn(km_agenda *agenda, size_t seed, void *context);

/** Calls `run_seed` for each seed that the point needs so far. Without sampling it needs one. */
void km_sample(km_agenda *agenda, km_seed_fn *run_seed, void *context);

/** Returns how many seeds a point needs, if the values of its first `seeds` have this sum of
 *  squared deviations. For 0 seeds that is the least that the point can take. */
size_t km_seeds_needed(const km_task *point, size_t seeds, double squares);

/** Refuses sampling keys that contradict each other or the study's seeds. */
km_status km_sampling_check(const km_spec *spec, const km_study *study, km_error *err);

/** Takes the expanded tasks as the study's points, and makes the tasks of the first round. */
km_status km_strategy_start(const km_spec *spec, km_study *study, km_error *err);

/** Lists in `named` all tasks that this history calls for, finished or not, for those points that
 *  have a task in the study now. The caller frees the list in any case. */
km_status km_study_name_tasks(const km_study *study, const km_history *history, km_variants *named,
                              km_error *err);

km_status km_variants_add(km_variants *list, km_variant variant, km_error *err);

/** Makes the study's tasks anew from these variants, in any order, and takes over the list, which
 *  may be the study's own. A study without rounds keeps its tasks. After a failure, which is
 *  KM_ERR_INPUT if the variants do not fit the study, the study can only be destroyed. */
km_status km_study_set_tasks(km_study *study, km_variants variants, km_error *err);

#endif
