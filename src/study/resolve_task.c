#include "study/resolve_task.h"

#include "base/allocation.h"
#include "base/units.h"
#include "network/arrays.h"
#include "study/own_code.h"
#include "study/resolve_graph.h"

#include <inttypes.h>
#include <string.h>

static const km_axis *axis_of(const km_layer *layer, size_t row) {
  return km_layer_find(layer, &km_keys[row]);
}

static bool has_random_patterns(const km_layer *layer) {
  return km_axis_choices(axis_of(layer, KM_KEY_SOURCE)) & ~(unsigned)KM_READ_SOURCES;
}

km_status km_task_resolver_start(km_task_resolver *resolver, const km_spec *spec, km_inputs *inputs,
                                 km_error *err) {
  *resolver = (km_task_resolver){.inputs = inputs,
                                 .save = inputs->study->save,
                                 .sources = km_spec_sources(spec),
                                 .blank.measures = &inputs->study->measures,
                                 .blank.recipe.arrays = inputs->options->arrays};
  for (const km_layer *layer = spec->cases; layer < spec->cases + spec->case_count; layer++)
    if (!km_layer_own(layer, &km_keys[KM_KEY_N]) && has_random_patterns(layer))
      resolver->shared_n = axis_of(layer, KM_KEY_N);
  for (size_t row = 0; row < KM_TASK_KEYS; row++) {
    km_scalar value;
    const km_status status = km_scalar_fallback(&km_keys[row], &value, err);
    if (status != KM_OK) return status;
    km_scalar_set(&km_keys[row], &resolver->blank, value);
  }
  return KM_OK;
}

static km_status check_complete(const km_layer *layer, const km_pattern_settings *patterns,
                                km_error *err) {
  const bool own = patterns->source == KM_SOURCE_OWN, made = !km_source_is_read(patterns->source);
  const char *kind = own ? "a function's" : "random";
  if (!axis_of(layer, KM_KEY_SIGMA))
    return km_refuse(err, layer->place, "sigma is required. %s", km_keys[KM_KEY_SIGMA].help);
  if (made && !axis_of(layer, KM_KEY_N) && !patterns->size.rows)
    return km_refuse(err, layer->place, "N is required for %s patterns, or else patterns.size",
                     kind);
  if (made && !axis_of(layer, KM_KEY_C) && !axis_of(layer, KM_KEY_P))
    return km_refuse(err, layer->place, "C or P is required for %s patterns", kind);
  if (patterns->source == KM_SOURCE_ALPHABET && !patterns->size.rows)
    return km_refuse(err, km_layer_place(layer, "patterns.source"),
                     "patterns.size is required for the alphabet, such as 22x22");
  if (patterns->source == KM_SOURCE_FILE && !*patterns->path)
    return km_refuse(err, km_layer_place(layer, "patterns.source"),
                     "patterns.path is required for patterns from a file");
  if (patterns->black == patterns->white)
    return km_refuse(err, km_layer_place(layer, "patterns.white"),
                     "patterns.black and patterns.white must differ, but both are %s",
                     km_real_text(patterns->white).text);
  return KM_OK;
}

/* Returns the first setting that needs what the task's kind of network lacks, and the reason. */
static km_phrase find_unmet_need(const km_task *task, unsigned save) {
  const km_recipe *recipe = &task->recipe;
  const struct {
    bool is_used;
    unsigned capability;
    const char *setting, *action;
  } needs[] = {
      {recipe->learning.weight_bits > 0, KM_ALTERS_WEIGHTS, "learning.weight_bits", "round"},
      {recipe->learning.dilution > 0, KM_ALTERS_WEIGHTS, "learning.dilution", "cut"},
      {recipe->learning.mismatch > 0, KM_ALTERS_WEIGHTS, "learning.mismatch", "vary"},
      {km_recipe_has_graph(recipe), KM_ALTERS_WEIGHTS, "graph.kind", "keep to the links"},
      {task->dynamics.phase_lag != 0, KM_ALTERS_WEIGHTS, "dynamics.phase_lag", "turn"},
      {save & KM_SAVE_WEIGHTS, KM_SAVES_WEIGHTS, "save: [weights]", "save"}};
  for (size_t k = 0; k < KM_COUNT(needs); k++)
    if (needs[k].is_used && km_recipe_obstacle(recipe, needs[k].capability))
      return km_phrase_of("%s: there is no N x N matrix of weights to %s", needs[k].setting,
                          needs[k].action);
  if (save & KM_SAVE_OVERLAPS && km_recipe_obstacle(recipe, KM_HAS_ALL_PATTERNS))
    return km_phrase_of("save: [overlaps]: it has no pattern but the target");
  return (km_phrase){0};
}

/* Targets and teams are adapted and not refused, so that one study can sweep the kind. */
static km_status fit_to_kind(const km_layer *layer, unsigned save, km_task *task, km_error *err) {
  if (km_recipe_obstacle(&task->recipe, KM_HAS_ALL_PATTERNS)) task->targets = 1;
  if (km_recipe_obstacle(&task->recipe, KM_BUILDS_IN_TEAMS)) {
    task->builder = KM_BUILDER_LOCAL;
    task->layout = KM_LAYOUT_AUTO;
  }
  const char *key;
  km_phrase reason = km_recipe_conflict(&task->recipe, km_task_rule_name(task), &key);
  if (!*reason.text) reason = find_unmet_need(task, save);
  if (!*reason.text) return KM_OK;
  return km_refuse(err, km_layer_place(layer, key), "%s %s cannot go with %s", key,
                   km_scalar_text(km_key_named(key), task, &(km_label){0}), reason.text);
}

static km_status check_temperature(const km_layer *layer, const km_dynamics_settings *dynamics,
                                   km_error *err) {
  if (dynamics->temperature == 0 || dynamics->integrator != KM_RK4) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "dynamics.temperature"),
                   "dynamics.temperature cannot go with dynamics.integrator rk4, whose order needs "
                   "a smooth path. Choose adaptive or euler");
}

static km_status resolve_images(km_task_resolver *resolver, const km_layer *layer, km_task *task,
                                km_error *err) {
  const char *key =
      task->recipe.patterns.source == KM_SOURCE_FILE ? "patterns.path" : "patterns.source";
  const km_status status =
      km_inputs_find_images(resolver->inputs, km_layer_place(layer, key), task, err);
  if (status != KM_OK) return status;
  const km_axis *n = axis_of(layer, KM_KEY_N);
  if (n && task->recipe.patterns.n != task->recipe.extent.n && n != resolver->shared_n &&
      !has_random_patterns(layer))
    return km_refuse(err, n->place,
                     "N is %" PRId64 ", but the images have %" PRId64
                     " pixels. Leave N out, or set patterns.size",
                     task->recipe.patterns.n, task->recipe.extent.n);
  task->recipe.patterns.n = task->recipe.extent.n;
  return KM_OK;
}

static bool shape_matters(const km_task *task) {
  return task->cue.hole == KM_HOLE_BLOCK || task->recipe.graph.kind == KM_GRAPH_LATTICE;
}

/* A size sets N, as it does for images, and gives the shape of a picture. But where a study has
 * both, N is for its random patterns and the size for the others. */
static km_status resolve_size(const km_task_resolver *resolver, const km_layer *layer,
                              km_task *task, km_error *err) {
  const km_shape size = task->recipe.patterns.size;
  const km_axis *n = axis_of(layer, KM_KEY_N);
  const bool differs = n && task->recipe.patterns.n != size.rows * size.columns;
  const bool is_drawn = km_source_is_drawn(task->recipe.patterns.source);
  if (is_drawn && n && resolver->sources & ~(unsigned)KM_DRAWN_SOURCES &&
      (differs || !shape_matters(task)))
    task->recipe.patterns.size = (km_shape){0};
  if (!task->recipe.patterns.size.rows) return KM_OK;
  if (differs && (is_drawn || !(km_axis_choices(axis_of(layer, KM_KEY_SOURCE)) & KM_DRAWN_SOURCES)))
    return km_refuse(err, n->place,
                     "N is %" PRId64 ", but patterns.size has %" PRId64 " pixels. Leave one out",
                     task->recipe.patterns.n, size.rows * size.columns);
  task->recipe.patterns.n = size.rows * size.columns;
  task->recipe.extent.shape = size;
  return KM_OK;
}

/* Only a call of a user's source tells its pictures' shape, so it is made only if that matters. */
static bool lacks_shape(const km_task *task, unsigned save) {
  return task->functions[KM_ROLE_PATTERNS] && !task->recipe.patterns.size.rows &&
         (save & KM_SAVE_PATTERNS || shape_matters(task));
}

static km_status resolve_count(const km_layer *layer, km_task *task, km_error *err) {
  km_pattern_settings *patterns = &task->recipe.patterns;
  const km_axis *load = axis_of(layer, KM_KEY_C), *stated = load ? load : axis_of(layer, KM_KEY_P);
  if (!stated) patterns->count = task->recipe.extent.available;
  if (load)
    patterns->count = km_decimal_round_product(task->load, patterns->n);
  else
    task->load = (double)patterns->count / (double)patterns->n;
  if (task->targets > patterns->count) task->targets = patterns->count;

  const int64_t most =
      km_source_is_read(patterns->source) ? task->recipe.extent.available : INT32_MAX;
  if (!stated || (patterns->count >= 1 && patterns->count <= most)) return KM_OK;
  km_phrase asked = {0};
  if (load)
    km_phrase_add(&asked, "C = %s at N = %" PRId64 " gives ", km_real_text(task->load).text,
                  patterns->n);
  km_phrase_add(&asked, "P = %" PRId64, patterns->count);
  if (patterns->count == 0)
    return km_refuse(err, stated->place, "%s; a network needs at least one pattern", asked.text);
  if (!km_source_is_read(patterns->source))
    return km_refuse(err, stated->place, "%s, over the limit of %" PRId64, asked.text, most);
  return km_refuse(err, stated->place, "%s, but there are only %" PRId64 " patterns in %s",
                   asked.text, most, *patterns->path ? patterns->path : "patterns.letters");
}

static km_status resolve_weights(km_task_resolver *resolver, const km_layer *layer, km_task *task,
                                 km_error *err) {
  km_recipe *recipe = &task->recipe;
  if (recipe->learning.dilution == 1)
    return km_refuse(
        err, km_layer_place(layer, "learning.dilution"),
        "learning.dilution must be below 1, as what is left is divided by 1 - dilution");
  if (!km_weights_are_given(&recipe->learning)) {
    recipe->weights = resolver->blank.recipe.weights;
    return KM_OK;
  }
  if (km_arrays_set_extent(recipe, false)) return KM_OK;
  if (!*recipe->weights.path)
    return km_refuse(err, km_layer_place(layer, "rule"),
                     "rule given needs learning.weights, a file with the N x N matrix J");
  const km_place place = km_layer_place(layer, "learning.weights");
  recipe->weights.n = recipe->patterns.n;
  const km_status status = km_inputs_find_weights(resolver->inputs, place, task, err);
  const int64_t n = recipe->weight_extent.n;
  if (status != KM_OK || n == recipe->patterns.n) return status;
  return km_refuse(err, place,
                   "%s holds %" PRId64 " x %" PRId64 " weights, but the patterns have N = %" PRId64,
                   recipe->weights.path, n, n, recipe->patterns.n);
}

static km_status check_search(const km_layer *layer, const km_task *task, km_error *err) {
  const char *key = km_search_key_name((size_t)task->search.key);
  const double top = km_search_top(&task->search, &task->cue);
  const size_t n = (size_t)task->recipe.patterns.n;
  const bool of_sigma = task->search.key == KM_SEARCH_SIGMA;
  km_phrase reason = {0};
  if (top == 0)
    km_phrase_add(&reason, "it bisects between 0 and %s, which is 0. Set %s past the edge", key,
                  key);
  else if (top <= task->search.from)
    km_phrase_add(&reason, "search.from is %s, and %s must be above that, not %s",
                  km_real_text(task->search.from).text, key, km_real_text(top).text);
  else if (!of_sigma && km_cue_count(top, n) == 0)
    km_phrase_add(&reason, "even %s %s is none of the %zu oscillators", key, km_real_text(top).text,
                  n);
  else if (strcmp(key, "cue.occlude") != 0 && km_cue_count(task->cue.occlude, n) == n)
    km_phrase_add(&reason, "with cue.occlude %s, every oscillator starts at random",
                  km_real_text(task->cue.occlude).text);
  else if (task->threshold == 0)
    km_phrase_add(&reason, "with threshold 0, every run counts as retrieved");
  else if (task->threshold == 1)
    km_phrase_add(&reason, "with threshold 1, rounding decides whether a run is retrieved");
  else
    return KM_OK;
  return km_refuse(err, km_layer_place(layer, "search.key"),
                   "search.key %s has nothing to find: %s", key, reason.text);
}

static km_status check_split(const km_layer *layer, const km_task *task, km_error *err) {
  const char *obstacle = km_recipe_obstacle(&task->recipe, KM_SPLITS);
  if (task->layout != KM_LAYOUT_SPLIT || !obstacle) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "compute.layout"),
                   "compute.layout split cannot go with %s: a sparse J is kept whole on each node",
                   obstacle);
}

static km_status check_spectra(const km_layer *layer, const km_task *task, km_error *err) {
  if (task->recipe.patterns.n <= KM_MOST_EIGENVALUES) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "save"),
                   "save: [spectra] is for N up to %d, and not %" PRId64
                   ", as its time goes with N cubed. measure: [stability] has no limit",
                   KM_MOST_EIGENVALUES, task->recipe.patterns.n);
}

km_status km_resolve_task(km_task_resolver *resolver, const km_layer *layer, km_task *task,
                          km_error *err) {
  const int source = task->recipe.patterns.source;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!km_key_applies(key, 1U << source))
      km_scalar_set(key, task, km_scalar_get(key, &resolver->blank));
  if (!axis_of(layer, KM_KEY_LEVELS)) task->recipe.patterns.levels = km_default_levels(source);
  /* Plain tasks ignore the search keys, so that a study can gain a search and keep them. */
  if (!km_task_has_search(task)) task->search = resolver->blank.search;

  km_status status = check_complete(layer, &task->recipe.patterns, err);
  if (status == KM_OK) status = check_temperature(layer, &task->dynamics, err);
  if (status == KM_OK && task->layout == KM_LAYOUT_SPLIT && task->builder == KM_BUILDER_LOCAL)
    status = km_refuse(err, km_layer_place(layer, "compute.layout"),
                       "compute.layout split needs a team of ranks, but with compute.builder local "
                       "each rank works alone");
  if (status == KM_OK) status = km_own_code_resolve(resolver->inputs, layer, task, err);
  if (status == KM_OK && km_source_is_read(source))
    status = resolve_images(resolver, layer, task, err);
  if (status == KM_OK && !km_source_is_read(source))
    status = resolve_size(resolver, layer, task, err);
  if (status == KM_OK) status = resolve_count(layer, task, err);
  if (status == KM_OK) status = fit_to_kind(layer, resolver->save, task, err);
  if (status == KM_OK && lacks_shape(task, resolver->save))
    status =
        km_inputs_find_shape(resolver->inputs, km_layer_place(layer, "patterns.source"), task, err);
  if (status == KM_OK) status = resolve_weights(resolver, layer, task, err);
  if (status == KM_OK) status = km_resolve_graph(resolver->inputs, layer, task, err);
  if (status == KM_OK) status = check_split(layer, task, err);
  if (status == KM_OK && km_task_has_search(task)) status = check_search(layer, task, err);
  if (status == KM_OK && resolver->save & KM_SAVE_SPECTRA) status = check_spectra(layer, task, err);
  return status;
}
