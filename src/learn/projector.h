/** The projector onto the patterns, U (U'U + N lambda)^+ U', for the pseudoinverse and rule II. */
#ifndef KM_LEARN_PROJECTOR_H
#define KM_LEARN_PROJECTOR_H

#include "learn/rule.h"

/** Singular values below this fraction of the largest count as zero. */
#define KM_RANK_CUTOFF 1e-10

/** Makes a Hermitian coupling: QQ', or I - QQ' if the patterns span most of the space and
 *  lambda is 0. `*rank` is -1 if lambda is not 0. */
km_status km_projector_create(const km_learning_problem *problem, km_coupling *coupling,
                              int64_t *rank, km_error *err);

km_learn_cost km_projector_estimate(const km_learn_settings *settings, double n, double count);

#endif
