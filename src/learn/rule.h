/** The interface of a rule. A new rule is a file that defines a km_rule, and a row in rules.c. */
#ifndef KM_LEARN_RULE_H
#define KM_LEARN_RULE_H

#include "learn/frozen_cost.h"
#include "learn/graph/wiring.h"

/** Learns the coupling, and fills in the parts of its spectrum and of the report that the rule
 *  knows. After a failure the caller destroys the coupling. */
typedef km_status km_train_fn(const km_learning_problem *problem, km_coupling *coupling,
                              km_learn_report *report, km_error *err);

typedef struct {
  const char *name; /**< The rule's name in a study, or NULL for a user's function. */
  const char *aliases[8];
  unsigned reads;      /**< The KM_READS_ bits of the settings that the rule uses. */
  bool by_rows;        /**< True if the rule needs a grid of one column, to hold whole rows. */
  bool exact;          /**< True if every pattern is a fixed point by construction at lambda = 0. */
  bool projects;       /**< True if, without a graph, J has the projector's fixed points. */
  bool may_be_one_way; /**< True if the rule's J need not be Hermitian. */
  km_train_fn *train;
  km_learn_cost (*estimate)(const km_learn_settings *settings, double n, double count);
  km_frozen_cost_fn *frozen_cost;
  /** Predicts the norm of J. NULL means 1. `has_mean` says that the spins' mean is not zero. */
  double (*expected_norm)(const km_learn_settings *settings, double n, double count, bool has_mean);
  struct {
    km_graph_rule_fn *train; /**< Learns on a graph. NULL if the main `train` does that too. */
    unsigned also_reads;     /**< The KM_READS_ bits that apply only on a graph. */
    /** Predicts how many times learning multiplies each weight with each pattern. */
    double (*passes)(const km_learn_settings *settings, double links, double count);
    double arrays; /**< The number of distributed N x P arrays that learning needs. */
  } on_graph;
} km_rule;

extern const km_rule km_hebbian, km_storkey, km_diederich_opper_1, km_diederich_opper_2,
    km_pseudoinverse, km_given, km_own_rule;

const km_rule *km_rule_at(int index);

/** Tells whether a coupling of this shape will be made dense once the rule has returned it. */
bool km_learn_writes_out(const km_learn_settings *settings, const km_coupling_shape *shape);

#define KM_COMPLEX_BYTES ((double)sizeof(double complex))

#endif
