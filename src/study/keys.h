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

/** One value of a key. The key's kind says which member is in use. */
typedef union {
  km_shape shape;
  int64_t integer;
  double real;
  struct {
    int choice;
    const km_function *function; /**< The user's function, or NULL for a built-in choice. */
  };
  const char *text;
  km_value parameter;
} km_scalar;

/** The bits of a key's `flags`. identity.h explains a task's identity. */
enum {
  KM_SINGLE_VALUE = 1, /**< The key cannot be swept, and is not part of a task's identity. */
  KM_NETWORK = 2,      /**< The key affects the network. */
  KM_READING = 4,      /**< The key affects the pixels that are read from a font or a file. */
  KM_INDIRECT = 8,   /**< The identity has the key's effect, such as P for C, and not its value. */
  KM_ABOVE_LOW = 16, /**< The lower bound is exclusive. */
  KM_PER_TRIAL = 32, /**< Trials that differ in the key can run side by side in one engine. */
  KM_BOOLEAN = 64,   /**< The choices are false and true, and are written as booleans. */
  KM_SET = 128       /**< A list selects several choices at once, and is not a sweep. */
};

typedef struct km_key {
  const char *name; /**< The full name, such as "patterns.size". */
  km_kind kind;
  unsigned flags;
  size_t offset; /**< The offset of the key's member in km_task. */

  km_scalar low, high; /**< The bounds of a numeric key. */
  const char *word;    /**< A word, such as "all", for `word_value`, which may be out of bounds. */
  int64_t word_value;
  /** Lists a choice's names. A text key that has them takes one, or a parameter's key. */
  const char *(*choice)(size_t index);       /**< Returns a choice's name, or NULL past the last. */
  const char *const *(*aliases)(int choice); /**< Returns a choice's other names, up to a NULL. */
  /** If the key may name a user's function, this has its role and the choice that stands for it. */
  struct {
    const km_role_row *role; /**< NULL if the key takes no function. */
    int choice;
  } own;
  bool (*is_path)(const char *text); /**< Tells whether a value is a path, to be made absolute. */

  /** Masks of the pattern sources, integrators and graph kinds that use the key. 0 means all. */
  unsigned sources, integrators, graphs;
  unsigned rule_reads; /**< The key's KM_READS_ bit if only some rules read it, and otherwise 0. */

  const char *fallback;  /**< The default, as a user would type it, or NULL. */
  const char *otherwise; /**< For a key with no default, says in the help what omitting it means. */
  const char *help;
} km_key;

/** The indices of the first keys. Those up to the seed are columns of every result file. */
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

/** The first KM_TASK_KEYS rows are members of a task. Then come one row that stands for all
 *  parameters, and the four keys that belong to the whole study. */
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

/** Returns the key of one parameter. It borrows `name`, which is "parameters.NAME". */
static inline km_key km_parameter_key(const char *name) {
  return (km_key){name, KM_KIND_PARAMETER, .flags = KM_NETWORK};
}

/** Returns the key with exactly this name, or NULL. */
const km_key *km_key_named(const char *name);

/** Returns the name without its section, such as "size" for patterns.size. */
const char *km_key_leaf(const km_key *key);

/** Returns the section, such as "patterns" for patterns.size, or "" for a top-level key. */
km_phrase km_key_section(const km_key *key);

/** Tells whether the key is the first of a section. A section's keys are adjacent in the table. */
bool km_key_opens_section(const km_key *key);

/** Tells whether the key applies to any pattern source s whose bit s is set in `sources`. */
static inline bool km_key_applies(const km_key *key, unsigned sources) {
  return !key->sources || (key->sources & sources);
}

/** Tells whether the key applies to any graph kind g whose bit g is set in `graphs`. */
static inline bool km_key_applies_to_graph(const km_key *key, unsigned graphs) {
  return !key->graphs || (key->graphs & graphs);
}

/** Tells whether the key's value is part of every task's identity. */
static inline bool km_key_identifies(const km_key *key) {
  return !(key->flags & (KM_SINGLE_VALUE | KM_INDIRECT));
}

static inline bool km_key_is_numeric(const km_key *key) {
  return key->kind == KM_KIND_INTEGER || key->kind == KM_KIND_REAL;
}

/** Returns the default of patterns.levels, which depends on the source. 0 means continuous. */
static inline int64_t km_default_levels(int source) { return km_source_is_drawn(source) ? 8 : 0; }

/** Names the pattern sources whose bits are set, as in "random or file". */
km_phrase km_sources_text(unsigned sources);

/** Describes the values that a key accepts, as in "a whole number from 2 to 32, or exact". */
km_phrase km_key_accepts(const km_key *key);

/** Names the tasks that use a key, as in "graph.kind lattice". It is empty if all tasks do. */
km_phrase km_key_users(const km_key *key);

#endif
