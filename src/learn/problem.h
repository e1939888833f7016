/** What a rule is given to learn, and the steps that all rules share. */
#ifndef KM_LEARN_PROBLEM_H
#define KM_LEARN_PROBLEM_H

#include "base/phases.h"
#include "coupling/coupling.h"
#include "graph/links.h"
#include "learn/settings.h"

/** One rank on its own, with LAPACK. distributed.h has the grids of several. */
extern const km_grid km_local_grid;

typedef struct km_learning_problem km_learning_problem;

/** Collective. Makes a coupling of order 1, on the links if there are any. The caller destroys it
 *  in any case. */
typedef km_status km_supply_fn(const km_learning_problem *problem, km_coupling *coupling,
                               km_error *err);

struct km_learning_problem {
  const km_learn_settings *settings;
  const km_phases *patterns;
  const km_grid *grid;
  /** Asked now and then by the rules that iterate; true ends them with KM_STOPPED. May be NULL. */
  bool (*should_stop)(void *context);
  void (*wait_for_all)(void *context); /**< Collective over the grid. May be NULL. */
  void *context;
  uint64_t seed;        /**< Decides a dilution and a mismatch. */
  km_links *links;      /**< NULL if all pairs are linked. The coupling takes them over. */
  km_supply_fn *supply; /**< For the rules whose J comes from outside. */
  const void *weight_source;
};

/** Local. Fills column j with u = conj(chi) of pattern `first + j * step`. */
void km_fill_spins(const km_phases *patterns, size_t first, size_t step, km_matrix *spins);

/** U, the N x P matrix of all conjugate spins. */
km_status km_problem_spins(const km_learning_problem *problem, km_matrix *spins, km_error *err);

/** KM_STOPPED on all ranks if any is asked to stop. */
km_status km_problem_check_stop(const km_learning_problem *problem, km_error *err);

/** The same in two steps, for ranks that work at their own pace. The first is local. While the
 *  second waits for the others, a signal to this rank is still heard. */
km_status km_problem_look_for_stop(const km_learning_problem *problem, km_error *err);

#endif
