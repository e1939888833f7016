/** The key table. Parsing, defaults, checks, columns, the resolved study and the documentation all
 *  follow from it, so a new key is a member of km_task and one row. */
#ifndef KM_STUDY_KEYS_H
#define KM_STUDY_KEYS_H

#include "base/text.h"
#include "study/task.h"

typedef enum {
  KM_KIND_INTEGER,
  KM_KIND_REAL,
  KM_KIND_CHOICE,
  KM_KIND_SHAPE,
  KM_KIND_TEXT,
  KM_KIND_PARAMETER,
  KM_KIND_CASES
} km_kind;

/** One value of a key, whose kind says which member holds. */
typedef union {
  km_shape shape;
  int64_t integer;
  double real;
  struct {
    int choice;
    const km_function *function; /**< NULL unless the choice is the key's `own`. */
  };
  const char *text;
  km_value parameter;
} km_scalar;

enum {
  KM_SINGLE_VALUE = 1, /**< It cannot be swept, and is no part of a task's identity. */
  KM_NETWORK = 2,      /**< It decides the network. */
  KM_READING = 4,      /**< It decides the pixels that a font or a file yields. */
  KM_INDIRECT = 8,     /**< Only its outcome, such as P, is part of a task's identity. */
  KM_ABOVE_LOW = 16,   /**< `low` itself is not accepted. */
  KM_PER_TRIAL = 32,   /**< Trials that differ in it can run side by side in one engine. */
  KM_BOOLEAN = 64,     /**< Its choices are false and true, which YAML and columns hold as such. */
  KM_SET = 128         /**< A list is no sweep, but any number of its choices. */
};

typedef struct {
  const char *name; /**< Dotted. */
  km_kind kind;
  unsigned flags;
  size_t offset; /**< In km_task. */

  km_scalar low, high;
  const char *word; /**< Stands for the number `word_value`, which may be out of bounds. */
  int64_t word_value;
  const char *(*choice)(size_t index);
  const char *const *(*aliases)(int choice);
  /** If the key may name a user's function, this has its role and the choice that stands for it. */
  struct {
    const km_role_row *role; /**< NULL if the key takes no function. */
    int choice;
  } own;
  bool (*is_path)(const char *text); /**< Whether a value is a path, to be made absolute. */

  unsigned sources;     /**< Bit s is set if it applies to source s. 0 for all. */
  unsigned integrators; /**< Likewise, for those that read it. */
  unsigned graphs;      /**< Likewise. */
  unsigned rule_reads;  /**< Its KM_READS_ bit, if only some rules read it. */

  const char *fallback;  /**< The default, as a user would type it. */
  const char *otherwise; /**< Where there is no default: what leaving the key out means. */
  const char *help;
} km_key;

/** The rows with fixed positions. Those up to the seed are columns of every result file. */
enum {
  KM_KEY_RULE,
  KM_KEY_N,
  KM_KEY_P,
  KM_KEY_C,
  KM_KEY_SIGMA,
  KM_KEY_SEED,
  KM_KEY_TRIALS,
  KM_KEY_TARGETS,
  KM_KEY_THRESHOLD,
  KM_KEY_SAMPLES,
  KM_KEY_SOURCE,
  KM_KEY_LEVELS
};

extern const km_key km_keys[];
extern const size_t km_key_count;

/** The table ends with the row that stands for all parameters, and the four keys of the whole
 *  study. All before them are a task's columns. */
#define KM_KEY_COUNT km_key_count
#define KM_KEY_CASES (km_key_count - 1)
#define KM_KEY_SAVE (km_key_count - 2)
#define KM_KEY_MEASURE (km_key_count - 3)
#define KM_KEY_NAME (km_key_count - 4)
#define KM_KEY_PARAMETERS (km_key_count - 5)
#define KM_TASK_KEYS KM_KEY_PARAMETERS

/** The keys of one study's tasks: the table's KM_TASK_KEYS, and then its parameters by name. */
typedef struct {
  const km_key **rows;
  size_t count;
} km_key_list;

/** The key of one parameter. It borrows the name, "parameters.NAME". */
static inline km_key km_parameter_key(const char *name) {
  return (km_key){name, KM_KIND_PARAMETER, .flags = KM_NETWORK};
}

/** The key with exactly this name, or NULL. */
const km_key *km_key_named(const char *name);

/** The name without its section. */
const char *km_key_leaf(const km_key *key);

/** "patterns" for patterns.size; empty at the top level. A section's rows are adjacent. */
km_phrase km_key_section(const km_key *key);

/** Whether this is the first row of a section. */
bool km_key_opens_section(const km_key *key);

/** `sources` has bit s set for source s. */
static inline bool km_key_applies(const km_key *key, unsigned sources) {
  return !key->sources || (key->sources & sources);
}

/** Likewise, for kinds of graph. */
static inline bool km_key_wires(const km_key *key, unsigned graphs) {
  return !key->graphs || (key->graphs & graphs);
}

/** Whether its value is part of every task's identity. */
static inline bool km_key_identifies(const km_key *key) {
  return !(key->flags & (KM_SINGLE_VALUE | KM_INDIRECT));
}

static inline bool km_key_is_numeric(const km_key *key) {
  return key->kind == KM_KIND_INTEGER || key->kind == KM_KIND_REAL;
}

/** The default of patterns.levels, which is the one that depends on another key. */
static inline int64_t km_default_levels(int source) { return km_source_is_drawn(source) ? 8 : 0; }

/** "random or file", for the sources whose bits are set. */
km_phrase km_sources_text(unsigned sources);

/** "a whole number from 2 to 32, or exact" */
km_phrase km_key_accepts(const km_key *key);

/** "rule diederich-opper-2 or pseudoinverse"; empty if every task uses the key. */
km_phrase km_key_users(const km_key *key);

#endif
