/** Memories whose energy is -(m^n)' M m^n in the overlaps m with the patterns. */
#ifndef KM_LEARN_HIGHER_ORDER_H
#define KM_LEARN_HIGHER_ORDER_H

#include "learn/rule.h"

/** M is K^+ if `decorrelate`, where K is the patterns' overlaps raised to the order; else N/P. */
km_status km_higher_order_learn(const km_learning_problem *problem, bool decorrelate,
                                km_coupling *coupling, km_error *err);

km_learn_cost km_higher_order_estimate(bool decorrelate, double n, double count);

#endif
