/** What a rule is given to learn, and the steps that all rules share. */
#ifndef KM_LEARN_PROBLEM_H
#define KM_LEARN_PROBLEM_H

#include "base/phases.h"
#include "coupling/coupling.h"
#include "graph/links.h"
#include "learn/settings.h"

/** The grid of a single rank, which uses LAPACK. distributed.h has the grids of several ranks. */
extern const km_grid km_local_grid;

typedef struct km_learning_problem km_learning_problem;

/** Collective. Loads a user's weights as a coupling of order 1, on the problem's links if it has
 *  any. The caller destroys it in any case. */
typedef km_status km_supply_fn(const km_learning_problem *problem, km_coupling *coupling,
                               km_error *err);

struct km_learning_problem {
  const km_learn_settings *settings;
  const km_phases *patterns;
  const km_grid *grid;
  /** Iterative rules poll this, and end with KM_STOPPED if it returns true. May be NULL. */
  bool (*should_stop)(void *context);
  void (*wait_for_all)(void *context); /**< A barrier that still heeds stop signals, or NULL. */
  void *context;
  uint64_t seed;        /**< The seed of the dilution and the mismatch. */
  km_links *links;      /**< The graph, which the coupling takes over, or NULL for all pairs. */
  km_supply_fn *supply; /**< Loads J for the rules that do not learn it themselves. */
  const void *weight_source;
  size_t harmonic; /**< `patterns` has the stored patterns' phases times this. */
};

/** Local. Fills column j with u = conj(chi) of pattern `first + j * step`. */
void km_fill_spins(const km_phases *patterns, size_t first, size_t step, km_matrix *spins);

/** Creates U, the N x P matrix whose columns are the patterns' conjugate spins. */
km_status km_problem_spins(const km_learning_problem *problem, km_matrix *spins, km_error *err);

/** Collective. Returns KM_STOPPED on all ranks if any has been asked to stop. */
km_status km_problem_check_stop(const km_learning_problem *problem, km_error *err);

/** Local. Returns KM_STOPPED if this rank has been asked to stop. The ranks must agree later. */
km_status km_problem_look_for_stop(const km_learning_problem *problem, km_error *err);

#endif
