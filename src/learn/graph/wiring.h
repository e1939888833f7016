/** What the rules share when they learn on a graph. Each rank learns its own rows of a sparse J. */
#ifndef KM_LEARN_GRAPH_WIRING_H
#define KM_LEARN_GRAPH_WIRING_H

#include "coupling/sparse.h"
#include "learn/learn.h"

typedef struct {
  const km_learning_problem *problem;
  km_coupling *coupling; /**< The sparse coupling to fill in, which starts at zero. */
  km_learn_report *report;
  size_t count;          /**< The number of patterns, P. */
  size_t widest;         /**< The most entries in any row. It replaces N in the rules. */
  double complex *spins; /**< The conjugate spins u, P for each of the N oscillators. */
} km_wiring;

static inline const double complex *km_wiring_spins(const km_wiring *wiring, size_t oscillator) {
  return wiring->spins + oscillator * wiring->count;
}

/** Learns the weights of `wiring->coupling`, and fills in what the rule knows of the report. */
typedef km_status km_graph_rule_fn(const km_wiring *wiring, km_error *err);

km_graph_rule_fn km_hebbian_on_graph, km_storkey_on_graph, km_pseudoinverse_on_graph;

/** Creates a sparse coupling that takes over the problem's links, and learns it with `rule`. */
km_status km_wiring_learn(const km_learning_problem *problem, km_graph_rule_fn *rule,
                          km_coupling *coupling, km_learn_report *report, km_error *err);

#endif
