#include "study/bisection.h"

#include "base/units.h"
#include "study/strategy.h"
#include "study/values/decimal.h"
#include "study/values/scalar.h"

static bool is_load(const km_key *key) { return key == &km_keys[KM_KEY_C]; }
static bool is_whole(const km_key *key) { return key->kind == KM_KIND_INTEGER || is_load(key); }

static double stated_value(const km_task *point, const km_key *key) {
  const km_scalar value = km_scalar_get(key, point);
  if (key->kind != KM_KIND_PARAMETER) return km_scalar_number(key, value);
  return value.parameter.type == KM_FLAG ? NAN : km_value_number(value.parameter);
}

/* Returns why a key cannot move in this task, or NULL. */
static const char *find_obstacle(const km_task *point, const km_key *key) {
  const km_recipe *recipe = &point->recipe;
  if (key->kind == KM_KIND_PARAMETER)
    return isnan(stated_value(point, key)) ? "a task's functions are given no such number. Keep "
                                             "the search to the cases that have it"
                                           : NULL;
  if (!km_key_applies(key, 1U << recipe->patterns.source) ||
      !km_key_applies_to_graph(key, 1U << recipe->graph.kind) ||
      (key->rule_reads && !(key->rule_reads & km_recipe_reads(recipe))) ||
      (key->integrators && !(key->integrators >> point->dynamics.integrator & 1)))
    return "it has no effect on some tasks. Keep the search to the cases that read it";
  if (key->word && stated_value(point, key) == (double)key->word_value)
    return "the study must give it a number, past the edge";
  if (key == &km_keys[KM_KEY_N] && !km_recipe_has_free_size(recipe))
    return "N is fixed by a picture, a lattice, a graph function or a file";
  return NULL;
}

km_phrase km_bisection_start(km_task *point, const km_key *key) {
  const char *obstacle = find_obstacle(point, key);
  if (obstacle) return km_phrase_of("%s", obstacle);
  km_bisection *b = &point->bisection;
  const double stated = stated_value(point, key);
  double from = point->search.from;
  if (key->kind != KM_KIND_PARAMETER) {
    const double least = km_scalar_number(key, key->low);
    if (from == 0) from = fmax(from, least);
    if (from < least || from > km_scalar_number(key, key->high) ||
        (key->kind == KM_KIND_INTEGER && from != trunc(from)))
      return km_phrase_of("search.from is %s, but %s takes %s", km_real_text(from).text, key->name,
                          km_key_accepts(key).text);
  }
  const km_pattern_settings *patterns = &point->recipe.patterns;
  b->key = key;
  b->from = is_load(key) ? (double)km_decimal_round_product(from, patterns->n) : from;
  b->to = is_load(key) ? (double)patterns->count : stated;
  /* The end itself is never run, so it may lie just outside what the kind of network allows. */
  if (is_load(key) || key == &km_keys[KM_KEY_P])
    b->from = fmax(b->from, (double)km_recipe_fewest_patterns(&point->recipe) - 1);
  const double range = fabs(b->to - b->from), most = ldexp(1, (int)point->search.steps);
  b->fails = b->cells = (int64_t)(is_whole(key) ? fmin(range, most) : range > 0 ? most : 0);
  if (b->cells >= 2) return (km_phrase){0};
  return km_phrase_of(
      "no value lies between search.from, %s, and the study's %s. Set %s past the edge",
      km_real_text(from).text, km_real_text(stated).text, key->name);
}

/* Returns the value at a position in the units of `from` and `to`. */
static double count_at(const km_bisection *b, int64_t position) {
  const double offset = (b->to - b->from) * (double)position / (double)b->cells;
  return position == b->cells ? b->to : b->from + (is_whole(b->key) ? round(offset) : offset);
}

double km_bisection_value(const km_task *task, int64_t position) {
  const double count = count_at(&task->bisection, position);
  return is_load(task->bisection.key) ? count / (double)task->recipe.patterns.n : count;
}

void km_bisection_move(km_task *task) {
  const km_bisection *b = &task->bisection;
  const km_key *key = is_load(b->key) ? &km_keys[KM_KEY_P] : b->key;
  const double value = count_at(b, b->probe);
  km_scalar_set(key, task,
                key->kind == KM_KIND_PARAMETER ? (km_scalar){.parameter = {KM_REAL, .real = value}}
                : key->kind == KM_KIND_INTEGER ? (km_scalar){.integer = (int64_t)value}
                                               : (km_scalar){.real = value});
  km_pattern_settings *patterns = &task->recipe.patterns;
  if (key == &km_keys[KM_KEY_N] && task->states_load)
    patterns->count = km_decimal_round_product(task->load, patterns->n);
  else if (key == &km_keys[KM_KEY_N] || key == &km_keys[KM_KEY_P])
    task->load = (double)patterns->count / (double)patterns->n;
  task->targets = b->most_targets < patterns->count ? b->most_targets : patterns->count;
  task->recipe.learning.may_lack_field = true; /* A step may lie far past the edge. */
  km_recipe_count_links(&task->recipe);
}

/* At exactly a half, seeds go both ways in turn. Always going one way would shift the edge. */
km_bisection km_bisection_narrowed(const km_task *step, double retrieved) {
  km_bisection b = step->bisection;
  *(retrieved > 0.5 || (retrieved == 0.5 && step->recipe.seed % 2) ? &b.holds : &b.fails) = b.probe;
  return b;
}

double km_bisection_edge(const km_task *step, double retrieved) {
  const km_bisection b = km_bisection_narrowed(step, retrieved);
  if (b.fails - b.holds > 1) return NAN;
  return (km_bisection_value(step, b.holds) + km_bisection_value(step, b.fails)) / 2;
}

double km_bisection_width(const km_task *point) {
  const int64_t cells = point->bisection.cells;
  return fabs(km_bisection_value(point, cells) - km_bisection_value(point, 0)) / (double)cells;
}

size_t km_bisection_steps(const km_task *point) {
  return (size_t)ceil(log2((double)point->bisection.cells));
}

/* ---- The strategy. A sampled point's first seeds bisect the whole range. The others wait for
 * them, and then try first the window in which those found their edges. */

enum { PILOT_SEEDS = 4 };

typedef struct {
  size_t finished;     /* The number of pilot seeds that have their edge. */
  int64_t first, last; /* The positions between which those edges lie. */
} pilot;

/* Returns the middle of what is left of the window, or else the window's untried end. An edge that
 * lies outside is sought in growing strides, until plain bisection takes shorter ones. */
static int64_t next_probe(const km_bisection *b, int64_t first, int64_t last) {
  const int64_t low = first > b->holds ? first : b->holds, high = last < b->fails ? last : b->fails;
  if (high - low > 1) return low + (high - low) / 2;
  if (high > low) return low > b->holds ? low : high;
  const bool is_above = b->holds >= last;
  const int64_t stride = ((is_above ? b->holds - first : last - b->fails) + 1) / 2;
  if (2 * stride >= b->fails - b->holds) return b->holds + (b->fails - b->holds) / 2;
  return is_above ? b->holds + stride : b->fails - stride;
}

static km_finding bisect(km_agenda *agenda, size_t seed, void *context) {
  pilot *known = context;
  km_bisection b = agenda->point->bisection;
  const bool is_pilot = seed < PILOT_SEEDS;
  if (!is_pilot && known->finished < PILOT_SEEDS) return (km_finding){0};
  const int64_t margin = is_pilot ? 0 : (known->last - known->first) / 2;
  const int64_t first = is_pilot ? 0 : known->first - margin,
                last = is_pilot ? b.cells : known->last + margin;
  km_finding found = {0};
  for (size_t step = 0; b.fails - b.holds > 1; step++) {
    b.probe = next_probe(&b, first, last);
    found = km_agenda_add(agenda, seed, step, &b);
    if (!found.is_done) return found;
    b = found.left;
  }
  if (!is_pilot) return found;
  if (known->finished == 0 || b.holds < known->first) known->first = b.holds;
  if (b.fails > known->last) known->last = b.fails;
  known->finished++;
  return found;
}

static bool applies(const km_task *point) { return point->bisection.key; }

static void name_tasks(km_agenda *agenda) { km_sample(agenda, bisect, &(pilot){0}); }

const km_strategy km_bisecting = {applies, name_tasks};
