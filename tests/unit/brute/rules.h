/** The learning rules, word for word. X has a pattern of spins in each row. */
#ifndef KM_TESTS_BRUTE_RULES_H
#define KM_TESTS_BRUTE_RULES_H

#include "brute/algebra.h"
#include "learn/settings.h"

typedef struct {
  table j;
  int64_t sweeps;
  bool converged;
} swept;

table brute_hebbian(table x);
table brute_storkey(table x);
table brute_pseudoinverse(table x, double lambda);
swept brute_rule_1(table x, const km_learn_settings *settings);
swept brute_rule_2(table x, const km_learn_settings *settings);

/** Pi_ij / (1 - Pi_ii) off the diagonal. Rows that have no limit are zero. */
table brute_rule_2_limit(table x, double lambda);

table brute_quantised(table j, int bits);

/** K^+, where K is the patterns' overlaps raised to the order. */
table brute_decorrelator(table x, int order);

/** max abs(1 - chi_i h_i) over all patterns. */
double brute_residual(table x, table j);

#endif
