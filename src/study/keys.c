#include "study/keys.h"

#include "base/allocation.h"
#include "base/units.h"
#include "study/limits.h"
#include "study/paths.h"

#include <inttypes.h>
#include <string.h>

/* These names are in the order of the KM_SAVE_ bits. */
static const char *save_name(size_t index) {
  return KM_NAME_AT(index, "patterns", "weights", "states", "overlaps", "trajectories", "spectra");
}

/* Lists "none" and the cue's keys, and then the numbers that decide a network or its dynamics. */
static const char *searchable_name(size_t index) {
  size_t count = 0;
  for (; km_search_key_name(count); count++)
    if (count == index) return km_search_key_name(count);
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    const bool is_fixed =
        key->flags & (KM_SINGLE_VALUE | KM_PER_TRIAL | KM_READING) || key == &km_keys[KM_KEY_SEED];
    if (km_key_is_numeric(key) && !is_fixed && count++ == index) return key->name;
  }
  return NULL;
}

static const char *cue_source_name(size_t index) { return KM_NAME_AT(index, "target"); }
static const char *model_name(size_t index) { return KM_NAME_AT(index, "kuramoto"); }
static const char *truth_name(size_t index) { return KM_NAME_AT(index, "false", "true"); }

static const char *const *truth_aliases(int truth) {
  static const char *const aliases[][4] = {{"no", "off", "0"}, {"yes", "on", "1"}};
  return aliases[truth];
}

static bool always(const char *text) { return text != NULL; }

/* clang-format off */

/* A row whose kind disagrees with its member's type does not compile. */
#define AT(member, type) /* NOLINTNEXTLINE(bugprone-macro-parentheses): a type cannot have them. */ \
  .offset = _Generic(((km_task *)0)->member, type: offsetof(km_task, member))
#define INTEGER(member, from, to) \
  .kind = KM_KIND_INTEGER, AT(member, int64_t), .low.integer = (from), .high.integer = (to)
#define REAL(member, from, to) \
  .kind = KM_KIND_REAL, AT(member, double), .low.real = (from), .high.real = (to)
#define CHOICE(member, names) .kind = KM_KIND_CHOICE, AT(member, int), .choice = (names)
#define OR_FUNCTION(role, choice) .own = {&km_roles[role], (choice)}
#define SHAPE(member) .kind = KM_KIND_SHAPE, AT(member, km_shape)
#define TEXT(member) .kind = KM_KIND_TEXT, AT(member, const char *)

enum {
  ALPHABET = 1 << KM_SOURCE_ALPHABET,
  FILES = 1 << KM_SOURCE_FILE,
  BUILT_IN = KM_DRAWN_SOURCES | ALPHABET | FILES,
  PIXELS = KM_NETWORK | KM_READING,
  LATTICE = 1 << KM_GRAPH_LATTICE,
  GRAPH_FILE = 1 << KM_GRAPH_FILE
};

const km_key km_keys[] = {
  [KM_KEY_RULE] =
  {"rule", CHOICE(recipe.learning.rule, km_rule_name), .aliases = km_rule_aliases, .flags = KM_NETWORK,
   OR_FUNCTION(KM_ROLE_RULE, KM_RULE_OWN), .fallback = "pseudoinverse",
   .help = "The learning rule. A study that names a Python function runs its code."},
  [KM_KEY_N] =
  {"N", INTEGER(recipe.patterns.n, 1, INT32_MAX), .flags = KM_NETWORK,
   .otherwise = "from patterns.size or the images",
   .help = "The number of oscillators."},
  [KM_KEY_P] =
  {"P", INTEGER(recipe.patterns.count, 1, INT32_MAX), .flags = KM_NETWORK,
   .otherwise = "C or P is required for random patterns, else all",
   .help = "The number of stored patterns. Of images, patterns.choose says which."},
  [KM_KEY_C] =
  {"C", REAL(load, 0, 1e6), .flags = KM_NETWORK | KM_INDIRECT | KM_ABOVE_LOW,
   .otherwise = "P/N",
   .help = "The load, given in place of P: P = floor(C N + 0.5)."},
  [KM_KEY_SIGMA] =
  {"sigma", REAL(cue.sigma, 0, 1000), .flags = KM_PER_TRIAL,
   .otherwise = "required",
   .help = "The deviation of the initial phase noise, in radians."},
  [KM_KEY_SEED] =
  {"seed", INTEGER(recipe.seed, 0, INT64_MAX), .flags = KM_NETWORK,
   .fallback = "1",
   .help = "Seeds the random patterns or their choice, the noise, the frequencies, the graph and the flaws of J."},
  [KM_KEY_TRIALS] =
  {"trials", INTEGER(trials, 1, KM_MAX_TRIALS), .flags = KM_SINGLE_VALUE | KM_PER_TRIAL,
   .fallback = "100",
   .help = "Trials for each target pattern."},
  [KM_KEY_TARGETS] =
  {"targets", INTEGER(targets, 1, INT32_MAX), .flags = KM_SINGLE_VALUE | KM_PER_TRIAL,
   .word = "all", .word_value = INT32_MAX, .fallback = "all",
   .help = "Probe only the first so many stored patterns, or all if there are fewer."},
  [KM_KEY_THRESHOLD] =
  {"threshold", REAL(threshold, 0, 1), .flags = KM_SINGLE_VALUE | KM_PER_TRIAL,
   .fallback = "0.99",
   .help = "The overlap at which a trial counts as retrieved."},
  [KM_KEY_SAMPLES] =
  {"samples", INTEGER(samples, 1, 100000), .flags = KM_SINGLE_VALUE,
   .fallback = "50",
   .help = "Saved trajectories cut a trial into so many equal intervals."},

  [KM_KEY_SOURCE] =
  {"patterns.source", CHOICE(recipe.patterns.source, km_source_name), .flags = PIXELS,
   OR_FUNCTION(KM_ROLE_PATTERNS, KM_SOURCE_OWN), .fallback = "random",
   .help = "Where the patterns come from. The surrogate stands in for random ones at large N."},
  [KM_KEY_LEVELS] =
  {"patterns.levels", INTEGER(recipe.patterns.levels, 2, INT32_MAX), .flags = KM_NETWORK,
   .sources = BUILT_IN, .word = "continuous", .otherwise = "8 for random patterns, else continuous",
   .help = "The number of grey levels. Two make the patterns binary."},
  {"patterns.mapping", CHOICE(recipe.patterns.mapping, km_mapping_name), .flags = KM_NETWORK,
   .sources = BUILT_IN, .fallback = "half-circle",
   .help = "The arc over which the grey levels are spread as phases."},
  {"patterns.size", SHAPE(recipe.patterns.size), .flags = PIXELS,
   .otherwise = "required for the alphabet, else the images' own",
   .help = "The grid on which letters are drawn, to which images are resampled, or that other "
           "patterns fill. It sets N."},
  {"patterns.letters", TEXT(recipe.patterns.letters), .flags = PIXELS, .sources = ALPHABET,
   .fallback = "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
   .help = "The characters to draw, one pattern each."},
  {"patterns.font", TEXT(recipe.patterns.font), .flags = PIXELS | KM_INDIRECT, .sources = ALPHABET,
   .is_path = km_path_names_font, .otherwise = KM_DEFAULT_FONT,
   .help = "A family name, or a font file relative to the study file."},
  {"patterns.blur", REAL(recipe.patterns.blur, 0, 1000), .flags = KM_NETWORK, .sources = ALPHABET | FILES,
   .fallback = "0",
   .help = "The width of a Gaussian blur, in pixels."},
  {"patterns.path", TEXT(recipe.patterns.path), .flags = PIXELS | KM_INDIRECT, .sources = FILES,
   .is_path = always, .otherwise = "required for files",
   .help = "A pattern file or a folder of images, relative to the study file."},
  {"patterns.black", REAL(recipe.patterns.black, -1e300, 1e300), .flags = PIXELS, .sources = FILES,
   .otherwise = "from the format, or the values",
   .help = "The value in the file that means 0."},
  {"patterns.white", REAL(recipe.patterns.white, -1e300, 1e300), .flags = PIXELS, .sources = FILES,
   .otherwise = "from the format, or the values",
   .help = "The value in the file that means 1."},
  {"patterns.skip_columns", INTEGER(recipe.patterns.skip_columns, 0, INT32_MAX), .flags = PIXELS,
   .sources = FILES, .fallback = "0",
   .help = "Leading columns to pass over, in text or in an array of flat rows."},
  {"patterns.skip_last_columns", INTEGER(recipe.patterns.skip_last_columns, 0, INT32_MAX),
   .flags = PIXELS, .sources = FILES, .fallback = "0",
   .help = "Trailing columns to pass over, likewise."},
  {"patterns.dataset", TEXT(recipe.patterns.dataset), .flags = PIXELS, .sources = FILES,
   .otherwise = "the only one",
   .help = "The array to read from an HDF5, MATLAB or .npz file."},
  {"patterns.unit", CHOICE(recipe.patterns.unit, km_unit_name), .flags = PIXELS, .sources = FILES,
   .fallback = "pixels",
   .help = "What real values are. Radians are the phases themselves, with no scaling or mapping."},
  {"patterns.axis", CHOICE(recipe.patterns.axis, km_pattern_axis_name), .flags = PIXELS, .sources = FILES,
   .fallback = "first",
   .help = "The axis of an array or a table that counts the patterns."},
  {"patterns.choose", CHOICE(recipe.patterns.choose, km_choose_name), .flags = KM_NETWORK,
   .sources = ALPHABET | FILES, .fallback = "first",
   .help = "Store the first P images, or the first P of an order that each seed draws."},

  {"graph.kind", CHOICE(recipe.graph.kind, km_graph_kind_name), .flags = KM_NETWORK,
   OR_FUNCTION(KM_ROLE_GRAPH, KM_GRAPH_OWN), .fallback = "complete",
   .help = "Which oscillators are linked. J is learned on those links. Beyond the paper."},
  {"graph.radius", REAL(recipe.graph.radius, 1, 1e9), .flags = KM_NETWORK, .graphs = LATTICE,
   .fallback = "1.5",
   .help = "Pixels at most this far apart are linked."},
  {"graph.periodic", CHOICE(recipe.graph.periodic, truth_name), .aliases = truth_aliases,
   .flags = KM_NETWORK | KM_BOOLEAN, .graphs = LATTICE, .fallback = "false",
   .help = "Whether links go round the edges."},
  {"graph.rewire", REAL(recipe.graph.rewire, 0, 1), .flags = KM_NETWORK, .graphs = LATTICE,
   .fallback = "0",
   .help = "The chance that a link moves to a random pair, which makes a small world."},
  {"graph.degree", REAL(recipe.graph.degree, 0, INT32_MAX), .flags = KM_NETWORK | KM_ABOVE_LOW,
   .graphs = 1 << KM_GRAPH_RANDOM, .otherwise = "required for a random graph",
   .help = "The mean number of an oscillator's links."},
  {"graph.path", TEXT(recipe.graph.path), .flags = KM_NETWORK | KM_INDIRECT, .graphs = GRAPH_FILE,
   .is_path = always, .otherwise = "required for a file",
   .help = "An edge list, or a matrix whose nonzero entries are links, relative to the study file."},
  {"graph.dataset", TEXT(recipe.graph.dataset), .flags = KM_NETWORK | KM_INDIRECT, .graphs = GRAPH_FILE,
   .otherwise = "the only one",
   .help = "The array to read from an HDF5, MATLAB or .npz file."},

  {"learning.lambda", REAL(recipe.learning.lambda, 0, 1e12), .flags = KM_NETWORK,
   .rule_reads = KM_READS_LAMBDA, .fallback = "0",
   .help = "The ridge that is added to the patterns' overlap matrix."},
  {"learning.margin", REAL(recipe.learning.margin, 0, 1e6), .flags = KM_NETWORK | KM_ABOVE_LOW,
   .rule_reads = KM_READS_MARGIN, .fallback = "1",
   .help = "The local field that every stored pattern must reach."},
  {"learning.diagonal", CHOICE(recipe.learning.diagonal, km_diagonal_name), .flags = KM_NETWORK,
   .rule_reads = KM_READS_DIAGONAL, .fallback = "zero",
   .help = "Whether self-couplings are held at zero or learned."},
  {"learning.method", CHOICE(recipe.learning.method, km_method_name), .flags = KM_NETWORK,
   .rule_reads = KM_READS_METHOD, .fallback = "iterate",
   .help = "Sweep the patterns, or take the closed form that the sweeps approach."},
  {"learning.tolerance", REAL(recipe.learning.tolerance, 0, 1), .flags = KM_NETWORK | KM_ABOVE_LOW,
   .rule_reads = KM_READS_TOLERANCE, .fallback = "1e-8",
   .help = "Learning stops after a sweep whose corrections are all smaller than this."},
  {"learning.max_sweeps", INTEGER(recipe.learning.max_sweeps, 1, INT32_MAX), .flags = KM_NETWORK,
   .rule_reads = KM_READS_MAX_SWEEPS, .fallback = "10000",
   .help = "Learning gives up after so many sweeps."},
  {"learning.order", INTEGER(recipe.learning.order, 1, 16), .flags = KM_NETWORK,
   .rule_reads = KM_READS_ORDER, .fallback = "1",
   .help = "The power of the overlaps in the energy. Orders over 1 go beyond the paper."},
  {"learning.harmonics", INTEGER(recipe.learning.harmonics, 1, KM_MOST_HARMONICS), .flags = KM_NETWORK,
   .fallback = "1",
   .help = "The rule learns a J for each multiple of the phases up to this one. Beyond the paper."},
  {"learning.harmonic_decay", REAL(recipe.learning.harmonic_decay, 0, 16), .flags = KM_NETWORK,
   .fallback = "2",
   .help = "The exponent p, where harmonic k has the strength 1/k^p. It acts only with several harmonics."},
  {"learning.weights", TEXT(recipe.weights.path), .flags = KM_NETWORK | KM_INDIRECT,
   .rule_reads = KM_READS_WEIGHTS, .is_path = always, .otherwise = "required for rule given",
   .help = "A file with J, dense or sparse, relative to the study file. Row i acts on oscillator i."},
  {"learning.weights_dataset", TEXT(recipe.weights.dataset), .flags = KM_NETWORK | KM_INDIRECT,
   .rule_reads = KM_READS_WEIGHTS, .otherwise = "the only one",
   .help = "The array to read from an HDF5, MATLAB or .npz file, such as networks/0/weights."},
  {"learning.field", REAL(recipe.learning.field, 0, 1e6), .flags = KM_NETWORK | KM_ABOVE_LOW,
   .word = "off", .fallback = "off",
   .help = "The mean local field that J is rescaled to, so that rules are equally strong. Beyond the paper."},
  {"learning.dilution", REAL(recipe.learning.dilution, 0, 1), .flags = KM_NETWORK,
   .fallback = "0",
   .help = "The chance, below 1, that a pair of oscillators is cut apart. Beyond the paper."},
  {"learning.weight_bits", INTEGER(recipe.learning.weight_bits, 2, 32), .flags = KM_NETWORK,
   .word = "exact", .fallback = "exact",
   .help = "Bits in a weight's real and imaginary parts. Beyond the paper."},
  {"learning.weight_range", REAL(recipe.learning.weight_range, 0, 1e6),
   .flags = KM_NETWORK | KM_ABOVE_LOW, .word = "off", .fallback = "off",
   .help = "With weight_bits, parts over so many root mean squares are clipped. Beyond the paper."},
  {"learning.mismatch", REAL(recipe.learning.mismatch, 0, 10), .flags = KM_NETWORK,
   .fallback = "0",
   .help = "The deviation of a random factor about 1 on each pair's weights. Beyond the paper."},

  {"cue.source", CHOICE(cue_source, cue_source_name), .flags = KM_NETWORK,
   OR_FUNCTION(KM_ROLE_CUE, 1), .fallback = "target",
   .help = "The phases that a trial starts from, before flips, holes and noise. Beyond the paper."},
  {"cue.occlude", REAL(cue.occlude, 0, 1), .flags = KM_PER_TRIAL,
   .fallback = "0",
   .help = "The share of oscillators that start at random. Beyond the paper."},
  {"cue.hole", CHOICE(cue.hole, km_hole_name), .flags = KM_PER_TRIAL,
   .fallback = "bottom",
   .help = "Which those are: the last, or for each trial any at random or a square at a random place."},
  {"cue.flip", REAL(cue.flip, 0, 1), .flags = KM_PER_TRIAL,
   .fallback = "0",
   .help = "The share of oscillators, drawn for each trial, that gain pi. Beyond the paper."},

  {"dynamics.model", CHOICE(model, model_name), .flags = KM_NETWORK,
   OR_FUNCTION(KM_ROLE_MODEL, 1), .fallback = "kuramoto",
   .help = "The equation of motion. A function runs the trials itself. Beyond the paper."},
  {"dynamics.cycles", REAL(dynamics.cycles, 0, 1e6),
   .fallback = "10",
   .help = "The length of a trial, in units of 2 pi."},
  {"dynamics.integrator", CHOICE(dynamics.integrator, km_integrator_name),
   .fallback = "adaptive",
   .help = "The method that integrates the phases."},
  {"dynamics.steps_per_cycle", INTEGER(dynamics.steps_per_cycle, 1, INT32_MAX),
   .integrators = 1 << KM_EULER | 1 << KM_RK4, .fallback = "1000",
   .help = "Fixed steps in a cycle."},
  {"dynamics.tolerance", REAL(dynamics.tolerance, 1e-14, 1),
   .integrators = 1 << KM_ADAPTIVE, .fallback = "0.001",
   .help = "The phase error that a step may make, in radians; with a temperature, it scales R's bias."},
  {"dynamics.precision", CHOICE(dynamics.precision, km_precision_name),
   .fallback = "single",
   .help = "The precision of the dynamics. int16 is single with products in 16-bit integers. Learning is always in double."},
  {"dynamics.second_harmonic", REAL(dynamics.second_harmonic, -1000, 1000),
   .fallback = "0",
   .help = "The strength of a uniform coupling of the doubled phases. Beyond the paper."},
  {"dynamics.frequency_spread", REAL(dynamics.frequency_spread, 0, 1000),
   .fallback = "0",
   .help = "The deviation of the natural frequencies. Beyond the paper."},
  {"dynamics.temperature", REAL(dynamics.temperature, 0, 1e6),
   .fallback = "0",
   .help = "T in the noise sqrt(2 T) dW on every phase during a trial. Beyond the paper."},
  {"dynamics.injection", REAL(dynamics.injection, -1000, 1000),
   .fallback = "0",
   .help = "K in an outside drive that adds -K sin(q phi) to every velocity. Beyond the paper."},
  {"dynamics.injection_harmonic", INTEGER(dynamics.injection_harmonic, 1, 256),
   .fallback = "2",
   .help = "q in that drive, which then favours q equally spaced phases."},
  {"dynamics.phase_lag", REAL(dynamics.phase_lag, -10, 10),
   .fallback = "0",
   .help = "Radians that are added to the phase difference across every link. Beyond the paper."},

  {"search.key", TEXT(searched), .choice = searchable_name, .flags = KM_PER_TRIAL,
   .fallback = "none",
   .help = "Bisect this key, from search.from to its value, for where retrieval ends. A cue's key "
           "is searched in each trial, and any other by each seed."},
  {"search.steps", INTEGER(search.steps, 1, 40), .flags = KM_PER_TRIAL,
   .fallback = "10",
   .help = "How often a search halves its bracket. A whole number stops at two neighbours."},
  {"search.from", REAL(search.from, -1e12, 1e12), .flags = KM_PER_TRIAL,
   .fallback = "0",
   .help = "The end of the bracket at which retrieval holds. 0 is the least value of a key that "
           "cannot be 0."},

  {"sampling.error", REAL(sampling.error, 0, 1000), .word = "off",
   .flags = KM_SINGLE_VALUE | KM_PER_TRIAL | KM_ABOVE_LOW, .fallback = "off",
   .help = "Each point takes seeds, from the study's on, until its R or its critical value has this "
           "error."},
  {"sampling.min_seeds", INTEGER(sampling.min_seeds, 2, KM_MAX_TASKS),
   .flags = KM_SINGLE_VALUE | KM_PER_TRIAL, .fallback = "8",
   .help = "The fewest seeds of a sampled point."},
  {"sampling.max_seeds", INTEGER(sampling.max_seeds, 2, KM_MAX_TASKS),
   .flags = KM_SINGLE_VALUE | KM_PER_TRIAL, .fallback = "1000",
   .help = "The most seeds of a sampled point."},

  {"compute.builder", CHOICE(builder, km_builder_name), .flags = KM_SINGLE_VALUE | KM_NETWORK,
   .fallback = "auto",
   .help = "Learn on one rank with LAPACK, or on all with ScaLAPACK. auto sizes each team."},
  {"compute.kernel", CHOICE(kernel, km_kernel_name), .flags = KM_SINGLE_VALUE,
   .fallback = "auto",
   .help = "The code that evaluates the dynamics."},
  {"compute.layout", CHOICE(layout, km_layout_name), .flags = KM_SINGLE_VALUE | KM_NETWORK,
   .fallback = "auto",
   .help = "A team of ranks keeps a copy of its network on each node, or splits its rows."},
  {"compute.rotation", CHOICE(recipe.learning.rotation, km_rotation_name),
   .flags = KM_SINGLE_VALUE | KM_NETWORK, .fallback = "auto",
   .help = "A slower build for quicker trials; it pays from about N/32 trials on a network. "
           "auto rotates if a task has that many, or if N is at most 1024."},

  {"parameters", .kind = KM_KIND_PARAMETER,
   .otherwise = "none",
   .help = "Names and their values, for the functions that take them. Each is a key of its own."},
  {"name", .kind = KM_KIND_TEXT, .flags = KM_SINGLE_VALUE,
   .otherwise = "the study file's stem",
   .help = "Names the result file."},
  {"measure", .kind = KM_KIND_CHOICE, .choice = km_measure_name, .flags = KM_SET,
   OR_FUNCTION(KM_ROLE_MEASURE, KM_MEASURE_OWN), .otherwise = "none",
   .help = "A list of what else to find for each trial: when it was retrieved, how it ended, "
           "how stable its final state is, and what your functions make of it."},
  {"save", .kind = KM_KIND_CHOICE, .choice = save_name, .flags = KM_SET,
   .otherwise = "none",
   .help = "A list of the arrays to keep in the result file."},
  {"cases", .kind = KM_KIND_CASES,
   .otherwise = "none",
   .help = "Sets of overrides, each crossed with the rest of the study."},
};

/* clang-format on */

const size_t km_key_count = KM_COUNT(km_keys);

const km_key *km_key_named(const char *name) {
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++)
    if (strcmp(key->name, name) == 0) return key;
  return NULL;
}

const char *km_key_leaf(const km_key *key) {
  const char *dot = strchr(key->name, '.');
  return dot ? dot + 1 : key->name;
}

km_phrase km_key_section(const km_key *key) {
  const char *dot = strchr(key->name, '.');
  return km_phrase_of("%.*s", dot ? (int)(dot - key->name) : 0, key->name);
}

bool km_key_opens_section(const km_key *key) {
  const size_t prefix = (size_t)(km_key_leaf(key) - key->name);
  return prefix && (key == km_keys || strncmp(key->name, key[-1].name, prefix) != 0);
}

/* Appends the names of the choices whose bits are set, in the form "a, b or c". */
static void add_choices(km_phrase *phrase, const char *(*name)(size_t), unsigned chosen) {
  size_t left = 0;
  for (size_t i = 0; name(i); i++) left += chosen >> i & 1;
  for (size_t i = 0; name(i); i++) {
    if (!(chosen >> i & 1)) continue;
    left--;
    km_phrase_add(phrase, "%s%s", name(i), left > 1 ? ", " : left == 1 ? " or " : "");
  }
}

static const char *any_source_name(size_t index) {
  return index == KM_SOURCE_OWN ? "your own" : km_source_name(index);
}

km_phrase km_sources_text(unsigned sources) {
  km_phrase phrase = {0};
  add_choices(&phrase, any_source_name, sources);
  return phrase;
}

km_phrase km_key_accepts(const km_key *key) {
  km_phrase phrase = {0};
  switch (key->kind) {
  case KM_KIND_INTEGER:
    km_phrase_add(&phrase, "a whole number from %" PRId64 " to %" PRId64, key->low.integer,
                  key->high.integer);
    break;
  case KM_KIND_REAL:
    km_phrase_add(&phrase,
                  key->flags & KM_ABOVE_LOW ? "a number above %s, up to %s"
                                            : "a number from %s to %s",
                  km_real_text(key->low.real).text, km_real_text(key->high.real).text);
    break;
  case KM_KIND_CHOICE:
    add_choices(&phrase, key->choice, ~0U);
    if (key->own.role) km_phrase_add(&phrase, ", or FILE.py:FUNCTION");
    break;
  case KM_KIND_SHAPE: km_phrase_add(&phrase, "ROWSxCOLUMNS, such as 22x22"); break;
  case KM_KIND_TEXT:
    km_phrase_add(&phrase, "%s",
                  key->choice ? "none, sigma, cue.occlude, cue.flip, C, P, another number of the "
                                "network or its dynamics, or parameters.NAME"
                              : "text");
    break;
  case KM_KIND_PARAMETER: km_phrase_add(&phrase, "a number, a word, true or false"); break;
  case KM_KIND_CASES: km_phrase_add(&phrase, "a list of mappings"); break;
  }
  if (key->word) km_phrase_add(&phrase, ", or %s", key->word);
  return phrase;
}

static unsigned readers_of(const km_key *key, unsigned (*reads)(int rule)) {
  unsigned rules = 0;
  for (int rule = 0; km_rule_name((size_t)rule); rule++)
    if (reads(rule) & key->rule_reads) rules |= 1U << rule;
  return rules;
}

km_phrase km_key_users(const km_key *key) {
  km_phrase phrase = {0};
  if (key->sources == BUILT_IN) {
    km_phrase_add(&phrase, "any patterns.source but a function");
  } else if (key->sources) {
    km_phrase_add(&phrase, "patterns.source %s", km_sources_text(key->sources).text);
  } else if (key->integrators) {
    km_phrase_add(&phrase, "dynamics.integrator ");
    add_choices(&phrase, km_integrator_name, key->integrators);
  } else if (key->graphs) {
    km_phrase_add(&phrase, "graph.kind ");
    add_choices(&phrase, km_graph_kind_name, key->graphs);
  } else if (key->rule_reads) {
    const unsigned rules = readers_of(key, km_rule_reads);
    const unsigned on_graphs = readers_of(key, km_rule_reads_on_graph) & ~rules;
    km_phrase_add(&phrase, "rule ");
    add_choices(&phrase, km_rule_name, rules);
    if (on_graphs) km_phrase_add(&phrase, ", or on a graph ");
    add_choices(&phrase, km_rule_name, on_graphs);
  }
  return phrase;
}
