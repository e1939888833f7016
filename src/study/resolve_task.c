#include "study/resolve_task.h"

#include "base/allocation.h"
#include "base/units.h"
#include "network/arrays.h"

#include <inttypes.h>
#include <string.h>

static const km_axis *axis_of(const km_layer *layer, size_t row) {
  return km_layer_find(layer, &km_keys[row]);
}

static bool has_generated_patterns(const km_layer *layer) {
  return km_axis_choices(axis_of(layer, KM_KEY_SOURCE)) & ~(unsigned)KM_READ_SOURCES;
}

km_status km_task_resolver_start(km_task_resolver *resolver, const km_spec *spec, km_error *err) {
  resolver->sources = km_spec_sources(spec);
  resolver->blank.measures = &resolver->inputs.study->measures;
  resolver->blank.recipe.arrays = resolver->inputs.options->arrays;
  for (const km_layer *layer = spec->cases; layer < spec->cases + spec->case_count; layer++)
    if (!km_layer_own(layer, &km_keys[KM_KEY_N]) && has_generated_patterns(layer))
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

static const km_key *key_of_role(const km_function *function) {
  const km_key *key = km_keys;
  while (!key->own.role || strcmp(key->own.role->name, function->role) != 0) key++;
  return key;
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
  if (recipe->learning.harmonics > 1 && km_recipe_obstacle(recipe, KM_LEARNS_HARMONICS))
    return km_phrase_of("learning.harmonics: a rule must learn each harmonic's pairwise weights "
                        "from all the patterns");
  if (save & KM_SAVE_OVERLAPS && km_recipe_obstacle(recipe, KM_HAS_ALL_PATTERNS))
    return km_phrase_of("save: [overlaps]: it has no pattern but the target");
  const km_function *reader = km_task_reader_of_phases(task);
  if (reader && km_recipe_obstacle(recipe, KM_HAS_ALL_PATTERNS))
    return km_phrase_of("%s %s, which takes phases: it has no pattern but the target",
                        key_of_role(reader)->name, reader->name);
  return (km_phrase){0};
}

/* Checks the task against its kind of network. `targets` and the builder and layout are adjusted
 * instead of refused, so that one study can sweep over several kinds. */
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

static km_status check_methods(const km_layer *layer, const km_task *task, km_error *err) {
  if (task->dynamics.temperature != 0 && task->dynamics.integrator == KM_RK4)
    return km_refuse(
        err, km_layer_place(layer, "dynamics.temperature"),
        "dynamics.temperature cannot go with dynamics.integrator rk4, whose order needs "
        "a smooth path. Choose adaptive or euler");
  if (task->layout == KM_LAYOUT_SPLIT && task->builder == KM_BUILDER_LOCAL)
    return km_refuse(err, km_layer_place(layer, "compute.layout"),
                     "compute.layout split needs a team of ranks, but with compute.builder local "
                     "each rank works alone");
  return KM_OK;
}

static km_status check_model(const km_layer *layer, const km_task *task, unsigned save,
                             km_error *err) {
  static const char term[] =
      "the function has the whole equation. Put the term there, with a parameter",
                    jacobian[] = "it needs the Jacobian of the built-in equation",
                    matrix[] = "the function is given J as a matrix";
  const km_dynamics_settings *dynamics = &task->dynamics;
  const char *no_matrix = km_recipe_obstacle(&task->recipe, KM_ALTERS_WEIGHTS);
  const struct {
    bool is_used;
    const char *setting, *reason;
  } conflicts[] = {
      {dynamics->temperature != 0, "dynamics.temperature",
       "give the temperature to solve, from a parameter"},
      {dynamics->injection != 0, "dynamics.injection", term},
      {dynamics->frequency_spread != 0, "dynamics.frequency_spread", term},
      {dynamics->phase_lag != 0, "dynamics.phase_lag", term},
      {dynamics->second_harmonic != 0, "dynamics.second_harmonic", term},
      {dynamics->integrator != KM_ADAPTIVE, "dynamics.integrator",
       "solve chooses its steps, or else the function does"},
      {dynamics->precision == KM_INT16, "dynamics.precision int16",
       "its products are in single or double"},
      {task->measures->needs & KM_NEEDS_REST, "measure: [ending]", jacobian},
      {task->measures->needs & KM_NEEDS_EIGENVALUE, "measure: [stability]", jacobian},
      {save & KM_SAVE_SPECTRA, "save: [spectra]", jacobian},
      {no_matrix, no_matrix, matrix},
      {task->recipe.learning.harmonics > 1, "learning.harmonics", "the function is given one J"},
      {task->layout == KM_LAYOUT_SPLIT, "compute.layout split",
       "the function is given the whole of J"}};
  for (size_t k = 0; k < KM_COUNT(conflicts); k++)
    if (conflicts[k].is_used)
      return km_refuse(
          err, km_layer_place(layer, "dynamics.model"), "dynamics.model %s cannot go with %s: %s",
          task->functions[KM_ROLE_MODEL]->name, conflicts[k].setting, conflicts[k].reason);
  return KM_OK;
}

static km_status resolve_images(km_task_resolver *resolver, const km_layer *layer, km_task *task,
                                km_error *err) {
  km_pattern_settings *patterns = &task->recipe.patterns;
  const km_place place = km_layer_place(
      layer, patterns->source == KM_SOURCE_FILE ? "patterns.path" : "patterns.source");
  const km_status status = km_inputs_find(&resolver->inputs, KM_INPUT_IMAGES, place, task, err);
  if (status != KM_OK) return status;
  const km_pattern_extent found = task->recipe.extent;
  if (found.n < 1 || found.n > INT32_MAX || found.available < 1)
    return km_refuse(err, place, "cannot store %" PRId64 " patterns of %" PRId64 " pixels",
                     found.available, found.n);
  const km_axis *n = axis_of(layer, KM_KEY_N);
  if (n && patterns->n != found.n && n != resolver->shared_n && !has_generated_patterns(layer))
    return km_refuse(err, n->place,
                     "N is %" PRId64 ", but the images have %" PRId64
                     " pixels. Leave N out, or set patterns.size",
                     patterns->n, found.n);
  patterns->n = found.n;
  return KM_OK;
}

static bool shape_matters(const km_task *task) {
  return task->cue.hole == KM_HOLE_BLOCK || task->recipe.graph.kind == KM_GRAPH_LATTICE;
}

/* For generated patterns, patterns.size sets N and the shape. But if a study states both and mixes
 * random patterns with others, then N is for the random ones and the size for the rest. */
static km_status resolve_size(const km_task_resolver *resolver, const km_layer *layer,
                              km_task *task, km_error *err) {
  km_pattern_settings *patterns = &task->recipe.patterns;
  const km_shape size = patterns->size;
  const km_axis *n = axis_of(layer, KM_KEY_N);
  const bool differs = n && patterns->n != size.rows * size.columns;
  const bool is_drawn = km_source_is_drawn(patterns->source);
  if (is_drawn && n && resolver->sources & ~(unsigned)KM_DRAWN_SOURCES &&
      (differs || !shape_matters(task)))
    patterns->size = (km_shape){0};
  if (!patterns->size.rows) return KM_OK;
  if (differs && (is_drawn || !(km_axis_choices(axis_of(layer, KM_KEY_SOURCE)) & KM_DRAWN_SOURCES)))
    return km_refuse(err, n->place,
                     "N is %" PRId64 ", but patterns.size has %" PRId64 " pixels. Leave one out",
                     patterns->n, size.rows * size.columns);
  patterns->n = size.rows * size.columns;
  task->recipe.extent.shape = size;
  return KM_OK;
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
  const km_status status = km_inputs_find(&resolver->inputs, KM_INPUT_WEIGHTS, place, task, err);
  const int64_t n = recipe->weight_extent.n;
  if (status != KM_OK || n == recipe->patterns.n) return status;
  return km_refuse(err, place,
                   "%s holds %" PRId64 " x %" PRId64 " weights, but the patterns have N = %" PRId64,
                   recipe->weights.path, n, n, recipe->patterns.n);
}

static km_status check_lattice(const km_layer *layer, const km_recipe *recipe, km_error *err) {
  const km_drawn_graph graph = km_recipe_drawn_graph(recipe);
  if (recipe->extent.shape.rows || graph.rows == graph.columns) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "graph.kind"),
                   "a lattice needs a grid, but N = %" PRId64 " is not a square. Set "
                   "patterns.size, such as 1x%" PRId64 " for a chain",
                   recipe->patterns.n, recipe->patterns.n);
}

static km_status check_random_graph(const km_layer *layer, const km_recipe *recipe, km_error *err) {
  const int64_t n = recipe->patterns.n;
  if (isnan(recipe->graph.degree))
    return km_refuse(err, km_layer_place(layer, "graph.kind"),
                     "graph.kind random needs graph.degree, the mean links of an oscillator");
  if (recipe->graph.degree <= (double)(n - 1)) return KM_OK;
  return km_refuse(err, km_layer_place(layer, "graph.degree"),
                   "graph.degree is %s, but at N = %" PRId64 " it can be at most %" PRId64,
                   km_real_text(recipe->graph.degree).text, n, n - 1);
}

static km_status find_graph_file(km_inputs *inputs, const km_layer *layer, km_task *task,
                                 km_error *err) {
  km_recipe *recipe = &task->recipe;
  if (km_arrays_set_extent(recipe, true)) return KM_OK;
  if (!*recipe->graph.path)
    return km_refuse(err, km_layer_place(layer, "graph.kind"),
                     "graph.kind file needs graph.path, an edge list or a matrix");
  const km_place place = km_layer_place(layer, "graph.path");
  const km_status status = km_inputs_find(inputs, KM_INPUT_GRAPH, place, task, err);
  if (status != KM_OK || recipe->graph_extent.n == recipe->patterns.n) return status;
  return km_refuse(
      err, place, "%s holds a graph of %" PRId64 " oscillators, but the patterns have N = %" PRId64,
      recipe->graph.path, recipe->graph_extent.n, recipe->patterns.n);
}

static km_status resolve_graph(km_inputs *inputs, const km_layer *layer, km_task *task,
                               km_error *err) {
  km_recipe *recipe = &task->recipe;
  /* A key of another kind of graph is cleared, so that sweeping it does not repeat this task. */
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!km_key_applies_to_graph(key, 1U << recipe->graph.kind))
      km_scalar_set(key, task, km_scalar_missing(key));
  if (!km_recipe_has_graph(recipe)) return KM_OK;
  if (recipe->graph.kind == KM_GRAPH_FILE) return find_graph_file(inputs, layer, task, err);
  if (recipe->graph.kind == KM_GRAPH_OWN)
    return km_inputs_find(inputs, KM_INPUT_OWN_GRAPH, km_layer_place(layer, "graph.kind"), task,
                          err);
  const km_status status =
      (recipe->graph.kind == KM_GRAPH_LATTICE ? check_lattice : check_random_graph)(layer, recipe,
                                                                                    err);
  if (status == KM_OK) km_recipe_count_links(recipe);
  return status;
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
  km_inputs *inputs = &resolver->inputs;
  const unsigned save = inputs->study->save;
  const int source = task->recipe.patterns.source;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (!km_key_applies(key, 1U << source))
      km_scalar_set(key, task, km_scalar_get(key, &resolver->blank));
  if (!axis_of(layer, KM_KEY_LEVELS)) task->recipe.patterns.levels = km_default_levels(source);
  task->states_load = axis_of(layer, KM_KEY_C);

  km_status status = check_complete(layer, &task->recipe.patterns, err);
  if (status == KM_OK && task->functions[KM_ROLE_MODEL])
    status = check_model(layer, task, save, err);
  if (status == KM_OK) status = check_methods(layer, task, err);
  if (status == KM_OK) status = km_inputs_load_functions(inputs, layer, task, err);
  if (status == KM_OK)
    status = km_source_is_read(source) ? resolve_images(resolver, layer, task, err)
                                       : resolve_size(resolver, layer, task, err);
  if (status == KM_OK) status = resolve_count(layer, task, err);
  if (status == KM_OK) status = fit_to_kind(layer, save, task, err);
  /* The shape of a user's patterns costs a call of the function, so find it only if needed. */
  if (status == KM_OK && task->functions[KM_ROLE_PATTERNS] && !task->recipe.patterns.size.rows &&
      (save & KM_SAVE_PATTERNS || shape_matters(task)))
    status =
        km_inputs_find(inputs, KM_INPUT_SHAPE, axis_of(layer, KM_KEY_SOURCE)->place, task, err);
  if (status == KM_OK) status = resolve_weights(resolver, layer, task, err);
  if (status == KM_OK) status = resolve_graph(inputs, layer, task, err);
  if (status == KM_OK) status = check_split(layer, task, err);
  if (status == KM_OK && save & KM_SAVE_SPECTRA) status = check_spectra(layer, task, err);
  return status;
}
