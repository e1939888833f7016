/** The table of the ways to make a network. A new way is one file that defines a km_network_kind,
 *  and one row in kinds.c. Code outside this folder asks through recipe.h. */
#ifndef KM_NETWORK_KIND_H
#define KM_NETWORK_KIND_H

#include "learn/rule.h"
#include "network/recipe.h"

typedef struct {
  bool (*applies)(const km_recipe *recipe); /**< The first row that applies makes the network. */
  const char *key, *setting; /**< The key that chooses this kind, and how a message names it. */
  unsigned lacks;            /**< The capabilities that this kind does not have. */
  unsigned silenced;         /**< Bit w is set if the km_network_warning w does not apply. */
  int64_t fewest_patterns;   /**< The least P, if that is over 1. */
  bool may_draw;             /**< J may depend on the seed, whatever the other settings are. */
  /** Returns a setting that this kind refuses and the reason, or an empty phrase. May be NULL. */
  km_phrase (*conflict)(const km_recipe *recipe, const char *rule);
  bool (*is_real)(const km_recipe *recipe); /**< Tells whether J is known to be real. */
  /** Corrects the forecast that the learning rule alone gives. May be NULL. */
  void (*forecast)(const km_recipe *recipe, km_forecast *forecast);
  km_shard_cost (*shard_cost)(const km_recipe *recipe, const km_dynamics_settings *dynamics);
  bool (*shrink)(const km_recipe *whole, km_recipe *small);
  km_train_fn *build;   /**< Makes J. The problem's `weight_source` is the km_build. */
  km_supply_fn *supply; /**< Fetches a J that is not learned; NULL for the other kinds. */
} km_network_kind;

extern const km_network_kind km_surrogate_kind, km_higher_order_kind, km_arrays_kind, km_file_kind,
    km_function_kind, km_graph_kind, km_all_pairs_kind;

const km_network_kind *km_kind_of(const km_recipe *recipe);

/* Several rows share the functions below. */

bool km_has_binary_patterns(const km_recipe *recipe);
bool km_has_real_weights(const km_recipe *recipe);
km_shard_cost km_shard_cost_of_matrix(const km_recipe *recipe,
                                      const km_dynamics_settings *dynamics);
km_shard_cost km_shard_cost_of_surrogate(const km_recipe *recipe,
                                         const km_dynamics_settings *dynamics);
bool km_shrink_matrix(const km_recipe *whole, km_recipe *small);

/** Lowers N and keeps the degree of a sparse J, as the step of km_shrink_matrix for such a J. */
void km_shrink_graph(const km_recipe *whole, km_recipe *small);

/** Replaces the rule by a built-in one that gives J the same form. */
void km_take_stand_in_rule(km_recipe *recipe);

/** Fetches a dense or sparse J through the build's `read_matrix`. */
km_supply_fn km_supply_matrix;

#endif
