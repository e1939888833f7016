/** The costs of learning that decide which shard a task falls to. They must never change, not even
 *  in rounding: shards that an earlier release began would no longer fit their study. A new rule
 *  uses the cost of the most similar rule, or adds its own. */
#ifndef KM_LEARN_FROZEN_COST_H
#define KM_LEARN_FROZEN_COST_H

#include "learn/settings.h"

/** The flops of learning, and the shape of the J that results. */
typedef struct {
  double flops, width;
  bool factored, dense, has_middle, exact;
} km_frozen_cost;

typedef km_frozen_cost km_frozen_cost_fn(const km_learn_settings *settings, double n, double p);

km_frozen_cost_fn km_frozen_hebbian, km_frozen_storkey, km_frozen_diederich_opper_1,
    km_frozen_diederich_opper_2, km_frozen_pseudoinverse, km_frozen_given, km_frozen_own;

#endif
