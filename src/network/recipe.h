/** A recipe holds every setting that decides a network. The functions here answer all questions
 *  about the J that it will give, by asking the row of its kind (kind.h). None of them uses MPI. */
#ifndef KM_NETWORK_RECIPE_H
#define KM_NETWORK_RECIPE_H

#include "coupling/harmonics.h"
#include "dynamics/settings.h"
#include "graph/draw.h"
#include "learn/learn.h"
#include "patterns/weights.h"

typedef struct {
  km_pattern_settings patterns; /**< The patterns' settings, with N and P resolved. */
  km_pattern_extent extent;     /**< What their font or file holds; all 0 for random patterns. */
  km_learn_settings learning;
  km_weight_file weights;         /**< The file of J; empty unless the rule is `given`. */
  km_weight_extent weight_extent; /**< The size of a given J; all 0 for other rules. */
  km_graph_settings graph;
  km_weight_extent graph_extent; /**< The graph's size. A drawn one has only its mean `entries`. */
  const struct km_caller_arrays *arrays; /**< A Memory's own J or graph; NULL in a study. */
  int64_t seed;
} km_recipe;

static inline bool km_recipe_has_graph(const km_recipe *recipe) {
  return recipe->graph.kind != KM_GRAPH_COMPLETE;
}

/** Returns about how many weights J has if it is known to be sparse, and otherwise 0. */
static inline size_t km_recipe_entries(const km_recipe *recipe) {
  return (size_t)(km_recipe_has_graph(recipe) ? recipe->graph_extent : recipe->weight_extent)
      .entries;
}

/** Returns the exact count for km_recipe_entries, which for a random graph means drawing it. */
size_t km_recipe_exact_entries(const km_recipe *recipe);

/** Describes the graph for drawing. Flat patterns lie on a square if they fill one, else in a row.
 */
km_drawn_graph km_recipe_drawn_graph(const km_recipe *recipe);

/** Sets the expected size of a graph that is drawn. It does nothing to any other recipe. */
void km_recipe_count_links(km_recipe *recipe);

/** Tells whether N could take another value: no picture, lattice or file fixes it. */
bool km_recipe_has_free_size(const km_recipe *recipe);

/** Returns the least P that the kind of network allows. */
int64_t km_recipe_fewest_patterns(const km_recipe *recipe);

/** Returns the file that holds the recipe's graph if `of_graph`, and otherwise that of its J. */
km_weight_file km_recipe_file(const km_recipe *recipe, bool of_graph);

/** Returns the recipe's N, P, seed and graph in words, for a message. */
km_phrase km_recipe_describe(const km_recipe *recipe);

/** Returns the KM_READS_ bits of the learning settings that have an effect. */
unsigned km_recipe_reads(const km_recipe *recipe);

/** Tells whether another seed may give another network. */
bool km_recipe_varies_with_seed(const km_recipe *recipe);

/** Tells whether the patterns are random and independent, and each is a ground state of J. */
bool km_recipe_holds_patterns_exactly(const km_recipe *recipe);

/** The capabilities that only some kinds of network have. */
enum {
  KM_ALTERS_WEIGHTS = 1,    /**< J is an N x N matrix, whose weights can be changed one by one. */
  KM_SAVES_WEIGHTS = 2,     /**< J can be written out. */
  KM_HAS_ALL_PATTERNS = 4,  /**< All P patterns exist, and can be targets. */
  KM_BUILDS_IN_TEAMS = 8,   /**< Several ranks can build it together. */
  KM_SPLITS = 16,           /**< One copy of J can be spread over several ranks. */
  KM_TAKES_INTEGERS = 32,   /**< Products with J can be taken in 16-bit integers. */
  KM_LEARNS_HARMONICS = 64, /**< A further J can be learned from multiples of the patterns. */
  KM_ALL_CAPABILITIES = 127
};

/** Names the setting that rules a capability out, such as "learning.order"; NULL if none does. */
const char *km_recipe_obstacle(const km_recipe *recipe, unsigned capability);

/** Returns the setting that conflicts with the recipe's kind and the reason, or an empty phrase.
 *  `*key` gets the key that chose this kind, and `rule` is the rule's name for the message. */
km_phrase km_recipe_conflict(const km_recipe *recipe, const char *rule, const char **key);

/** What can be foreseen of a network before it is built. */
typedef struct {
  km_learn_cost cost; /**< The shape of one harmonic's J, and the flops and bytes of making all. */
  size_t harmonics;
  double serial_flops; /**< The work of reading weights and finding links, which each rank does. */
  /** The expected norm, and the worst `error_gain`, which is infinite if only the build tells. */
  km_spectrum spectrum;
  bool by_rows;        /**< A team needs whole rows on each rank, and so a grid of one column. */
  bool may_be_one_way; /**< J need not be Hermitian. */
} km_forecast;

km_forecast km_recipe_forecast(const km_recipe *recipe);

/** Returns the bytes of one part of all the couplings, packed in a row of km_precisions. */
double km_forecast_packed_bytes(const km_forecast *forecast, km_partition partition, int precision);

/** The costs, in one arbitrary unit, that decide which shard a task falls to. They must never
 *  change, not even in rounding: shards that an earlier release began would no longer fit their
 *  study. A new kind of network may get a new term. */
typedef struct {
  double build, trial;
} km_shard_cost;

km_shard_cost km_recipe_shard_cost(const km_recipe *recipe, const km_dynamics_settings *dynamics);

/** Returns a recipe of like cost that calls no user's function, so that `plan` can time it. */
km_recipe km_recipe_without_functions(const km_recipe *recipe);

/** Makes `small`, which began as a copy of `whole`, an eighth smaller. Returns false if it can
 *  shrink no further. `plan` times such a network in place of one that would take too long. */
bool km_recipe_shrink(const km_recipe *whole, km_recipe *small);

/** Reads the recipe's given J, or its graph if `of_graph`. A dense matrix goes to `take` line by
 *  line, and a sparse one or a graph becomes `links`, which the caller destroys in any case. */
typedef km_status km_read_matrix_fn(const km_recipe *recipe, bool of_graph, km_weight_line_fn *take,
                                    void *context, km_links *links, km_error *err);

/** What a build needs from its caller. Files and Python are reached only through the last three
 *  members, so that the library behind Memory links neither HDF5 nor MPI. */
typedef struct {
  const km_recipe *recipe;
  km_learning_problem problem; /**< The caller sets its patterns, its grid and its callbacks. */
  km_read_matrix_fn *read_matrix;
  km_supply_fn *call_rule; /**< Calls a user's rule. It may be NULL if the recipe names none. */
  /** Collective. Calls a user's graph function, and may be NULL if the recipe names none. The
   *  caller destroys `links` in any case. */
  km_status (*call_graph)(const km_learning_problem *problem, km_links *links, km_error *err);
} km_build;

/** Draws or reads the recipe's graph, if it has one. The caller destroys `links` in any case. */
km_status km_recipe_links(const km_recipe *recipe, km_read_matrix_fn *read_matrix, km_links *links,
                          km_error *err);

/** Makes each harmonic's J. It is collective over the grid, and a failure leaves nothing to
 *  destroy. The report has the first harmonic's rank and field, and otherwise the worst of all. */
km_status km_recipe_build(const km_build *build, km_harmonics *harmonics, km_learn_report *report,
                          km_error *err);

#endif
