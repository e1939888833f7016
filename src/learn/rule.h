/** What a rule provides. A new rule is one file that defines
 *  a km_rule, and one row in rules.c. */
#ifndef KM_LEARN_RULE_H
#define KM_LEARN_RULE_H

#include "learn/frozen_cost.h"
#include "learn/graph/wiring.h"

/** Makes the coupling, with what it knows of the spectrum, and fills in what it finds of the
 *  report. After a failure the caller destroys the coupling. */
typedef km_status km_train_fn(const km_learning_problem *problem, km_coupling *coupling,
                              km_learn_report *report, km_error *err);

typedef struct {
  const char *name; /**< NULL for a user's own. */
  const char *aliases[8];
  unsigned reads;
  bool by_rows;
  bool exact;          /**< At lambda = 0 every pattern is a fixed point by construction. */
  bool projects;       /**< On all pairs, its J has the fixed points of the patterns' projector. */
  bool may_be_one_way; /**< Its J need not be Hermitian. */
  km_train_fn *train;
  km_learn_cost (*estimate)(const km_learn_settings *settings, double n, double count);
  km_frozen_cost_fn *frozen_cost;
  /** About what the norm of J will be, if not 1. `has_mean` is true of the patterns' spins. */
  double (*expected_norm)(const km_learn_settings *settings, double n, double count, bool has_mean);
  struct {
    km_graph_rule_fn *train; /**< NULL if the rule's own `train` heeds the links. */
    unsigned also_reads;
    /** About how often it multiplies each weight with each pattern. */
    double (*passes)(const km_learn_settings *settings, double links, double count);
    double arrays; /**< Of N x P numbers that it shares out. */
  } on_graph;
} km_rule;

extern const km_rule km_hebbian, km_storkey, km_diederich_opper_1, km_diederich_opper_2,
    km_pseudoinverse, km_given, km_own_rule;

const km_rule *km_rule_at(int index);

/** Whether a coupling of this shape will be made dense once the rule has returned it. */
bool km_learn_writes_out(const km_learn_settings *settings, const km_coupling_shape *shape);

#define KM_COMPLEX_BYTES ((double)sizeof(double complex))

#endif
