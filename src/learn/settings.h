/** What describes a learning rule. */
#ifndef KM_LEARN_SETTINGS_H
#define KM_LEARN_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_RULE_OWN = 31 }; /**< A user's function. It has no name among the choices. */
enum { KM_DIAGONAL_ZERO, KM_DIAGONAL_KEEP };
enum { KM_METHOD_ITERATE, KM_METHOD_LIMIT };
enum { KM_ROTATION_AUTO, KM_ROTATION_ALWAYS, KM_ROTATION_NEVER };
enum { KM_BUILDER_AUTO, KM_BUILDER_LOCAL, KM_BUILDER_DISTRIBUTED };
enum { KM_LAYOUT_AUTO, KM_LAYOUT_COPIED, KM_LAYOUT_SPLIT };

typedef struct {
  int rule;
  double lambda, margin;
  int diagonal, method;
  double tolerance;
  int64_t max_sweeps;
  int64_t order;
  double dilution;     /**< The chance that a pair is cut; below 1. */
  int64_t weight_bits; /**< 0 leaves the weights exact. */
  double mismatch;     /**< The deviation of the factor by which a pair is off. */
  int rotation;        /**< To a trapezoid. It changes the cost of J, and J only by rounding. */
} km_learn_settings;

/** The settings that only some rules read. */
enum {
  KM_READS_LAMBDA = 1,
  KM_READS_MARGIN = 2,
  KM_READS_DIAGONAL = 4,
  KM_READS_METHOD = 8,
  KM_READS_TOLERANCE = 16,
  KM_READS_MAX_SWEEPS = 32,
  KM_READS_ORDER = 64,
  KM_READS_WEIGHTS = 128
};
unsigned km_rule_reads(int rule);
unsigned km_rule_reads_on_graph(int rule);

/** Tells whether the rule, on all pairs, makes every pattern a ground state as the projector does.
 */
bool km_rule_projects(int rule);

static inline bool km_weights_are_given(const km_learn_settings *settings) {
  return km_rule_reads(settings->rule) & KM_READS_WEIGHTS;
}

/** Whether J is changed element by element once the rule has made it. */
static inline bool km_weights_are_altered(const km_learn_settings *settings) {
  return settings->dilution > 0 || settings->weight_bits > 0 || settings->mismatch > 0;
}

/** Other spellings of a rule's name, in lower case without punctuation; ends with NULL. */
const char *const *km_rule_aliases(int rule);

/** Names of the choices; NULL past the last. */
const char *km_rule_name(size_t index);
const char *km_diagonal_name(size_t index);
const char *km_method_name(size_t index);
const char *km_rotation_name(size_t index);
const char *km_builder_name(size_t index);
const char *km_layout_name(size_t index);

#endif
