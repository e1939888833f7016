#include "cli/console.h"

#include "base/allocation.h"
#include "study/bisection.h"
#include "study/values/scalar.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_CURVES = 20, MOST_POINTS = 9, LABEL = 160 };

static km_label rounded(double value, int digits) {
  km_label label;
  snprintf(label.text, sizeof label.text, "%.*g", digits, value);
  return label;
}

static bool look_alike(const double *values, size_t count, int digits) {
  for (size_t a = 0; a < count; a++)
    for (size_t b = 0; b < a; b++)
      if (islessgreater(values[a], values[b]) &&
          strcmp(rounded(values[a], digits).text, rounded(values[b], digits).text) == 0)
        return true;
  return false;
}

/* Returns the fewest significant digits, at least four, that tell unequal values apart. */
static int digits_for(const double *values, size_t count) {
  int digits = 4;
  while (digits < DBL_DECIMAL_DIG && look_alike(values, count, digits)) digits++;
  return digits;
}

static bool share_curve(km_key_list keys, const km_task *a, const km_task *b) {
  for (size_t row = 0; row < keys.count; row++)
    if (row != KM_KEY_SIGMA && km_scalar_differs(keys.rows[row], a, b)) return false;
  return true;
}

/* Returns the heading of a curve, after which the values of sigma are printed. */
static km_phrase heading_of(const km_task *task) {
  if (task->search.key == KM_SEARCH_SIGMA) return km_phrase_of("critical sigma, searched up to ");
  if (!km_task_has_search(task)) return km_phrase_of("R at sigma ");
  return km_phrase_of("critical %s at sigma ", km_search_key_name((size_t)task->search.key));
}

typedef struct {
  size_t first, count;
  km_phrase heading;
  char label[LABEL];
} curve;

static size_t point_count(const curve *c) { return km_min(c->count, MOST_POINTS); }

/* Returns the row of a curve's k-th point. Points are evenly spread, and include both ends. */
static size_t row_of(const curve *c, size_t k) {
  return c->first + k * (c->count - 1) / km_max(point_count(c) - 1, 1);
}

static bool share_sigmas(const km_task_groups *work, const curve *a, const curve *b) {
  bool same = point_count(a) == point_count(b);
  for (size_t k = 0; same && k < point_count(a); k++)
    same = km_row_task(work, row_of(a, k))->cue.sigma == km_row_task(work, row_of(b, k))->cue.sigma;
  return same;
}

/* Adds a key's value to the label of every curve. A rule is shown without "rule=". */
static void label_curves(const km_task_groups *work, const km_key *key, curve *curves,
                         size_t count) {
  const bool is_real = key->kind == KM_KIND_REAL;
  double reals[MOST_CURVES] = {0};
  for (size_t i = 0; is_real && i < count; i++)
    reals[i] = km_scalar_get(key, km_row_task(work, curves[i].first)).real;
  const int digits = digits_for(reals, count);
  const char *name = key == &km_keys[KM_KEY_RULE] ? "" : km_key_leaf(key);
  for (size_t i = 0; i < count; i++) {
    km_label room = rounded(reals[i], digits);
    const char *text =
        is_real ? room.text : km_scalar_text(key, km_row_task(work, curves[i].first), &room);
    const unsigned graph = 1U << km_row_task(work, curves[i].first)->recipe.graph.kind;
    if ((key->kind == KM_KIND_PARAMETER && !*text) || !km_key_applies_to_graph(key, graph))
      continue;
    const size_t used = strlen(curves[i].label);
    snprintf(curves[i].label + used, LABEL - used, "%s%s%s ", name, *name ? "=" : "", text);
  }
}

static size_t find_curves(const km_task_groups *work, curve curves[MOST_CURVES]) {
  const km_key_list keys = work->selection.study->keys;
  size_t count = 0;
  for (size_t row = 0; row < work->selection.row_count; row++) {
    if (row == 0 || !share_curve(keys, km_row_task(work, row - 1), km_row_task(work, row))) {
      if (count == MOST_CURVES) break;
      curves[count++] = (curve){.first = row, .heading = heading_of(km_row_task(work, row))};
    }
    curves[count - 1].count++;
  }
  for (size_t row = 0; row < keys.count; row++)
    if (row != KM_KEY_SIGMA && !(row == KM_KEY_SEED && work->selection.study->has_rounds) &&
        km_study_sweeps(work->selection.study, keys.rows[row]))
      label_curves(work, keys.rows[row], curves, count);
  return count;
}

/* Prints a curve's values of sigma after its heading, and returns the width of a column. */
static int print_sigmas(FILE *out, const km_task_groups *work, const curve *c) {
  double sigmas[MOST_POINTS];
  const size_t count = point_count(c);
  for (size_t k = 0; k < count; k++) sigmas[k] = km_row_task(work, row_of(c, k))->cue.sigma;
  const int digits = digits_for(sigmas, count), width = digits + 2;
  for (size_t k = 0; k < count; k++) fprintf(out, " %*.*g", width, digits, sigmas[k]);
  fputc('\n', out);
  return width;
}

void km_overview_print(FILE *out, const km_task_groups *work, const double *means) {
  curve curves[MOST_CURVES];
  const size_t count = find_curves(work, curves);
  size_t width = 0, shown = 0;
  for (const curve *c = curves; c < curves + count; c++)
    width = km_max(width, km_max(strlen(c->heading.text), strlen(c->label)));

  int column = 0;
  for (const curve *c = curves; c < curves + count; c++) {
    if (c == curves || strcmp(c[-1].heading.text, c->heading.text) != 0 ||
        !share_sigmas(work, c - 1, c)) {
      fprintf(out, "\n%-*s", (int)width, c->heading.text);
      column = print_sigmas(out, work, c);
    }
    fprintf(out, "%-*s", (int)width, c->label);
    for (size_t k = 0; k < point_count(c); k++) fprintf(out, " %*.4f", column, means[row_of(c, k)]);
    fputc('\n', out);
    shown += point_count(c);
  }
  if (shown < work->selection.row_count)
    fprintf(out, "(%zu of %zu %s' lists all)\n", shown, work->selection.row_count,
            work->selection.study->has_rounds ? "points; 'kuramem export --points"
                                              : "tasks; 'kuramem export");
  fputc('\n', out);
}

/* An edge is only a bound if half of its seeds or more have ended at one end of the range. */
static km_phrase edge_text(const km_task *point, const km_point_state *state) {
  const km_bisection *b = &point->bisection;
  if (state->is_unaided) return km_phrase_of("not found, as the cue passes almost unaided");
  const bool is_at_from = state->at_from >= state->at_to;
  if (2 * km_max(state->at_from, state->at_to) >= state->seeds)
    return km_phrase_of("%s %.4g", is_at_from == (b->from < b->to) ? "below" : "above",
                        km_bisection_value(point, is_at_from ? 1 : b->cells - 1));
  if (isnan(state->error)) return km_phrase_of("%.4g", state->mean);
  return km_phrase_of("%.4g +- %.2g", state->mean, state->error);
}

void km_overview_print_edges(FILE *out, const km_study *study, const km_point_state *states,
                             size_t count) {
  size_t edges = 0;
  for (const km_point_state *state = states; state < states + count; state++) {
    const km_task *point = &study->points[state->point];
    if (!point->bisection.key || ++edges > MOST_CURVES) continue;
    fprintf(out, "%s%scritical %s is %s, from %zu seed%s (searched from %g to %g)\n",
            edges == 1 ? "\n" : "", km_name_point(study, point).text, point->searched,
            edge_text(point, state).text, state->seeds, km_plural(state->seeds),
            km_bisection_value(point, 0), km_bisection_value(point, point->bisection.cells));
  }
  if (edges > MOST_CURVES)
    fprintf(out, "(%d of %zu edges; 'kuramem export --points' lists all)\n", MOST_CURVES, edges);
  if (edges > 0) fputc('\n', out);
}

void km_overview_print_measures(FILE *out, const km_study *study, const km_point_state *states,
                                size_t count) {
  const km_measure_set *measures = &study->measures;
  size_t shown = 0;
  for (const km_point_state *state = states; state < states + count; state++) {
    const km_task *point = &study->points[state->point];
    if (point->bisection.key || ++shown > MOST_CURVES) continue;
    fputs(km_name_point(study, point).text, out);
    for (size_t k = 0; k < measures->function_count; k++) {
      const km_seed_mean found = state->measures[k];
      fprintf(out, " %s %.4g", strrchr(measures->functions[k]->name, ':') + 1, found.mean);
      if (!isnan(found.standard_error)) fprintf(out, " +- %.2g", found.standard_error);
    }
    fputc('\n', out);
  }
  if (shown > MOST_CURVES)
    fprintf(out, "(%d of %zu points; 'kuramem export --points' lists all)\n", MOST_CURVES, shown);
  if (shown > 0) fputc('\n', out);
}
