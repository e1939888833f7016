#include "study/audit.h"

#include "base/hash_index.h"
#include "base/units.h"
#include "study/sampling_error.h"
#include "study/spelling.h"

km_status km_audit_applicable(const km_spec *spec, km_error *err) {
  const unsigned sources = km_spec_sources(spec);
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    const km_axis *stated = km_key_applies(key, sources) ? NULL : km_spec_statement(spec, key);
    if (!stated) continue;
    return km_refuse(err, stated->place, "%s has no effect on %s patterns; it applies only to %s",
                     key->name, km_sources_text(sources).text, km_key_users(key).text);
  }
  /* A study that sets graph keys but no graph.kind would silently run on the complete graph. */
  if (km_spec_statement(spec, km_key_named("graph.kind"))) return KM_OK;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    const km_axis *stated = key->graphs ? km_spec_statement(spec, key) : NULL;
    if (stated)
      return km_refuse(err, stated->place, "%s needs %s", key->name, km_key_users(key).text);
  }
  return KM_OK;
}

static bool has_few_readers(const km_key *key) { return key->rule_reads || key->integrators; }

/* Returns the axis with which the user set a key, or NULL. A file that sets every key with a
 * default that only some rules or integrators read is taken to be a resolved study, which the
 * program wrote. Then only a --set counts as the user's. */
static const km_axis *set_by_user(const km_spec *spec, const km_key *wanted) {
  const km_axis *stated = km_spec_statement(spec, wanted);
  if (!stated || !stated->place.line) return stated;
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++)
    if (has_few_readers(key) && key->fallback && !km_layer_own(&spec->base, key)) return stated;
  return NULL;
}

static void warn_if_stated(const km_spec *spec, const char *key, const char *needs,
                           const km_log *log) {
  const km_axis *stated = set_by_user(spec, km_key_named(key));
  if (stated)
    km_warn(log, "%s: %s has no effect without %s", km_place_text(stated->place).text, key, needs);
}

/* A very strong J rules out int16 too, but that is known only once it is learned. */
static void warn_about_integers(const km_study *study, const km_log *log) {
  for (const km_task *task = study->tasks; task < study->tasks + study->task_count; task++) {
    const char *cause = km_recipe_obstacle(&task->recipe, KM_TAKES_INTEGERS);
    if (!cause && task->kernel == KM_KERNEL_BLAS) cause = "compute.kernel blas";
    if (!cause || task->dynamics.precision != KM_INT16) continue;
    km_warn(log, "dynamics.precision int16 cannot go with %s, so those tasks run in single", cause);
    return;
  }
}

/* At sigma = 4 a cue's overlap with its pattern is 0.0003, so nothing is left to retrieve. */
static void warn_about_degrees(const km_spec *spec, const km_study *study, const km_log *log) {
  double largest = 0;
  for (const km_task *task = study->points; task < study->points + study->point_count; task++)
    largest =
        fmax(largest, task->search.key == KM_SEARCH_SIGMA ? task->cue.sigma / 2 : task->cue.sigma);
  const km_axis *stated = km_spec_statement(spec, &km_keys[KM_KEY_SIGMA]);
  if (stated && largest > 4)
    km_warn(log,
            "%s: sigma is in radians, and above 4 a cue keeps nothing of its pattern. If you mean "
            "degrees, multiply them by 0.01745",
            km_place_text(stated->place).text);
}

static void warn_about_resolution(const km_study *study, const km_log *log) {
  const km_task *worst = NULL;
  double excess = 1;
  for (const km_task *point = study->points; point < study->points + study->point_count; point++) {
    if (point->sampling.error == 0 || km_resolution(point) <= excess * point->sampling.error)
      continue;
    excess = km_resolution(point) / point->sampling.error;
    worst = point;
  }
  if (worst && worst->bisection.key && worst->bisection.cells < INT64_C(1) << worst->search.steps)
    km_warn(log,
            "sampling.error is %s, but %s moves in whole steps, and no number of seeds makes the "
            "error smaller than %.2g, which is half of one. Raise sampling.error",
            km_real_text(worst->sampling.error).text, worst->searched, km_resolution(worst));
  else if (worst)
    km_warn(log,
            "sampling.error is %s, but search.steps: %d resolves only %.2g, and no number of seeds "
            "makes the error smaller than that. Set search.steps: %d, or narrow the bracket",
            km_real_text(worst->sampling.error).text, (int)worst->search.steps,
            km_resolution(worst), (int)worst->search.steps + (int)ceil(log2(excess)));
}

void km_audit_settings(const km_spec *spec, const km_study *study, const km_log *log) {
  unsigned rule_reads = 0, integrators = 0;
  const bool is_sampled = study->points->sampling.error > 0;
  bool occludes = false, rounds = false, has_harmonics = false;
  for (size_t i = 0; i < study->task_count; i++) {
    rule_reads |= km_recipe_reads(&study->tasks[i].recipe);
    integrators |= 1U << study->tasks[i].dynamics.integrator;
    rounds |= study->tasks[i].recipe.learning.weight_bits > 0;
    has_harmonics |= study->tasks[i].recipe.learning.harmonics > 1;
    occludes |= study->tasks[i].cue.occlude > 0;
  }
  if (!(study->save & KM_SAVE_TRAJECTORIES))
    warn_if_stated(spec, "samples", "save: [trajectories]", log);
  if (!study->has_search) warn_if_stated(spec, "search.steps", "search.key", log);
  if (!study->has_search) warn_if_stated(spec, "search.from", "search.key", log);
  if (!is_sampled) warn_if_stated(spec, "sampling.min_seeds", "sampling.error", log);
  if (!is_sampled) warn_if_stated(spec, "sampling.max_seeds", "sampling.error", log);
  if (!rounds) warn_if_stated(spec, "learning.weight_range", "learning.weight_bits", log);
  if (!has_harmonics) warn_if_stated(spec, "learning.harmonic_decay", "learning.harmonics", log);
  if (!occludes) warn_if_stated(spec, "cue.hole", "cue.occlude", log);
  warn_about_integers(study, log);
  warn_about_degrees(spec, study, log);
  warn_about_resolution(study, log);
  for (const km_key *key = km_keys; key < km_keys + KM_TASK_KEYS; key++) {
    const bool is_read =
        !has_few_readers(key) || key->rule_reads & rule_reads || key->integrators & integrators;
    if (is_read && km_key_applies_to_graph(key, km_spec_graphs(spec))) continue;
    const km_axis *stated = set_by_user(spec, key);
    if (stated)
      km_warn(log, "%s: %s has no effect here; only %s reads it", km_place_text(stated->place).text,
              key->name, km_key_users(key).text);
  }
}

typedef struct {
  const km_task *tasks, *wanted;
} lookup;

static bool has_same_weights(const void *context, size_t item) {
  const lookup *l = context;
  const km_weight_extent a = l->tasks[item].recipe.weight_extent,
                         b = l->wanted->recipe.weight_extent;
  return a.n == b.n && a.digest == b.digest;
}

static bool seeds_store_other_patterns(const km_task *task) {
  const km_pattern_settings *patterns = &task->recipe.patterns;
  return !km_source_is_read(patterns->source) ||
         (patterns->choose == KM_CHOOSE_RANDOM && patterns->count < task->recipe.extent.available);
}

km_status km_audit_seeds(const km_study *study, const km_log *log, km_error *err) {
  km_hash_index index = {0};
  km_status status = KM_OK;
  for (size_t i = 0; i < study->task_count && status == KM_OK; i++) {
    const km_task *task = &study->tasks[i];
    if (!km_weights_are_given(&task->recipe.learning) || !seeds_store_other_patterns(task))
      continue;
    size_t first = i;
    status = km_hash_index_enter(&index, task->recipe.weight_extent.digest, has_same_weights,
                                 &(lookup){study->tasks, task}, &first, err);
    if (study->tasks[first].recipe.seed == task->recipe.seed) continue;
    km_warn(log,
            "%s: each seed draws other random patterns, but the given weights stay the same, so "
            "they hardly store those of every seed. Keep to the seed that J was made with and add "
            "trials, or %s",
            task->recipe.weights.path,
            task->recipe.patterns.choose == KM_CHOOSE_RANDOM ? "set patterns.choose: first"
                                                             : "read the patterns from a file");
    break;
  }
  km_hash_index_clear(&index);
  return status;
}

static km_phrase describe_declarations(const km_function *functions, const char *unknown) {
  if (!functions) return km_phrase_of(", as the study names none");
  km_phrase all = {0};
  km_guess guess = {0};
  for (const km_function *f = functions; f; f = f->next) {
    km_phrase names = {0};
    for (km_declaration d = {0}; km_function_next_declaration(f, &d);) {
      const km_phrase name = km_phrase_of("%.*s", d.length, d.name);
      km_phrase_list(&names, name.text);
      km_guess_consider(&guess, unknown, name.text, name.text);
    }
    km_phrase_add(&all, "%s %s takes %s", f == functions ? ":" : ";", f->name,
                  *names.text ? names.text : "none");
  }
  if (*guess.name) km_phrase_add(&all, ". Did you mean %s?", guess.name);
  return all;
}

km_status km_audit_parameters(const km_spec *spec, const km_study *study, km_error *err) {
  for (size_t row = KM_TASK_KEYS; row < spec->keys.count; row++) {
    const km_key *key = spec->keys.rows[row];
    const km_function *taker = study->functions;
    while (taker && !km_function_takes(taker, km_key_leaf(key))) taker = taker->next;
    if (!taker)
      return km_refuse(err, km_spec_statement(spec, key)->place, "no function takes %s%s",
                       key->name, describe_declarations(study->functions, km_key_leaf(key)).text);
  }
  return KM_OK;
}
