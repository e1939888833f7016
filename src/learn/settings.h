/** The settings that choose a learning rule and tune it. */
#ifndef KM_LEARN_SETTINGS_H
#define KM_LEARN_SETTINGS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_RULE_OWN = 31 }; /**< The rule is a user's function, and has no name here. */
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
  int64_t harmonics;     /**< The rule learns a J from each multiple of the phases up to this. */
  double harmonic_decay; /**< Harmonic k has the strength k^-harmonic_decay. */
  double field;          /**< The mean local field that J is rescaled to; 0 leaves J as learned. */
  bool may_lack_field;   /**< A J without a positive field is left as learned, and is no error. */
  double dilution;       /**< The chance, below 1, that a pair is cut. */
  int64_t weight_bits;   /**< The bits that weights are rounded to; 0 leaves them exact. */
  double weight_range;   /**< The quantiser's full scale in root mean squares; 0 clips nothing. */
  double mismatch;       /**< The standard deviation of a random factor on each pair. */
  int rotation;          /**< Decides whether J's factor becomes a trapezoid, which is quicker. */
  size_t planned_trials; /**< The trials of the network's first task, or 0 if they are not known. */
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

/** Returns the KM_READS_ bits of the settings that the rule reads on all pairs. */
unsigned km_rule_reads(int rule);

/** Returns the KM_READS_ bits of the settings that the rule reads on a graph. */
unsigned km_rule_reads_on_graph(int rule);

static inline bool km_weights_are_given(const km_learn_settings *settings) {
  return km_rule_reads(settings->rule) & KM_READS_WEIGHTS;
}

/** Tells whether J is changed element by element once the rule has made it. */
static inline bool km_weights_are_altered(const km_learn_settings *settings) {
  return settings->dilution > 0 || settings->weight_bits > 0 || settings->mismatch > 0;
}

static inline double km_harmonic_strength(const km_learn_settings *settings, size_t k) {
  return pow((double)k, -settings->harmonic_decay);
}

/** Returns a rule's other spellings, in lower case without punctuation, ending with NULL. */
const char *const *km_rule_aliases(int rule);

/** Each of these returns the name of a setting's choice, or NULL past the last. */
const char *km_rule_name(size_t index);
const char *km_diagonal_name(size_t index);
const char *km_method_name(size_t index);
const char *km_rotation_name(size_t index);
const char *km_builder_name(size_t index);
const char *km_layout_name(size_t index);

#endif
