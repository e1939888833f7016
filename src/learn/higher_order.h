/** Memories with the energy -(m^order)' W m^order, where m are the overlaps with the patterns. */
#ifndef KM_LEARN_HIGHER_ORDER_H
#define KM_LEARN_HIGHER_ORDER_H

#include "learn/rule.h"

/** Learns a higher-order coupling. If `decorrelate`, W is the pseudoinverse of K, the patterns'
 *  overlaps raised to the order. Otherwise W is N/P times the identity. */
km_status km_higher_order_learn(const km_learning_problem *problem, bool decorrelate,
                                km_coupling *coupling, km_error *err);

km_learn_cost km_higher_order_estimate(bool decorrelate, double n, double count);

#endif
