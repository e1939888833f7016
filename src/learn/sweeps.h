/** The iteration of both of Diederich and Opper's rules: present the patterns in order, and let
 *  each row i of J gain delta u_i chi_j / N. The rules differ in delta. */
#ifndef KM_LEARN_SWEEPS_H
#define KM_LEARN_SWEEPS_H

#include "learn/rule.h"

typedef struct {
  /** Replaces chi_i h_i in `stability` by the step size delta, for `count` rows. `gained` holds the
   *  sum of the earlier deltas of each row for this pattern. */
  void (*decide)(const km_learn_settings *settings, size_t count, const double complex *gained,
                 double complex *stability);
  double tolerance; /**< Sweeping ends when every abs(delta) is below this. */
  bool zero_diagonal;
  const bool *frozen; /**< Marks the rows of J that stay zero. May be NULL. */
} km_sweep_rule;

/** Learns a factored coupling, and reports sweeps and convergence. The grid has one column. */
km_status km_sweep(const km_learning_problem *problem, const km_sweep_rule *rule,
                   km_coupling *coupling, km_learn_report *report, km_error *err);

/** Learns on a graph, sweeping each row until its own deltas are under the tolerance. */
km_status km_sweep_on_graph(const km_wiring *wiring, const km_sweep_rule *rule, km_error *err);

/** Computes the limit of rule II on a graph: each row's minimum-norm least-squares solution. */
km_status km_fit_on_graph(const km_wiring *wiring, km_error *err);

km_learn_cost km_sweep_estimate(double n, double count, double sweeps);

#endif
