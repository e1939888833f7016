/* Prints the tables that end a run. Points that search different keys get a table each. */
#include "cli/console.h"

#include "base/allocation.h"
#include "study/bisection.h"
#include "study/values/scalar.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 40, MOST_RESULTS = 8 + 2 * KM_MOST_ADDED_MEASURES };

typedef struct {
  km_phrase heading, cells[MOST_ROWS];
} column;

typedef struct {
  const km_study *study;
  size_t rows;
  const km_task *points[MOST_ROWS];
  km_point_state states[MOST_ROWS];
  bool has_errors; /* At least one of the rows has several seeds. */
  column *columns; /* There is room for all keys and MOST_RESULTS. */
  size_t width;
} table;

/* Returns the cells of a new last column. */
static km_phrase *add_column(table *t, km_phrase heading) {
  t->columns[t->width].heading = heading;
  return t->columns[t->width++].cells;
}

static km_phrase rounded(double value, int digits) {
  return km_phrase_of(isnan(value) ? "-" : "%.*g", digits, value);
}

static bool look_alike(const double *values, size_t count, int digits) {
  for (size_t a = 0; a < count; a++)
    for (size_t b = 0; b < a; b++)
      if (islessgreater(values[a], values[b]) &&
          strcmp(rounded(values[a], digits).text, rounded(values[b], digits).text) == 0)
        return true;
  return false;
}

/* Long paths and names of functions differ at their ends. */
static km_phrase tail_of(const char *text) {
  enum { MOST_BYTES = 32 };
  const char *tail = text;
  for (size_t length = strlen(text); length - (size_t)(tail - text) > MOST_BYTES;)
    km_utf8_next(&tail);
  return km_phrase_of("%s%s", tail > text ? "..." : "", km_excerpt(tail).text);
}

/* A real key gets the fewest significant digits, at least six, that tell its values apart. */
static void add_key(table *t, const km_key *key) {
  double reals[MOST_ROWS] = {0};
  for (size_t r = 0; key->kind == KM_KIND_REAL && r < t->rows; r++)
    reals[r] = km_scalar_get(key, t->points[r]).real;
  int digits = 6;
  while (digits < DBL_DECIMAL_DIG && look_alike(reals, t->rows, digits)) digits++;
  km_phrase *cells = add_column(t, km_phrase_of("%s", key->name));
  for (size_t r = 0; r < t->rows; r++) {
    const km_task *point = t->points[r];
    const km_scalar value = km_scalar_get(key, point);
    cells[r] = key->kind == KM_KIND_REAL ? rounded(reals[r], digits)
                                         : tail_of(km_scalar_text(key, point, &(km_label){0}));
    if (key->word && km_scalar_number(key, value) == (double)key->word_value)
      cells[r] = km_phrase_of("%s", key->word);
    if (!*cells[r].text || !km_key_applies(key, 1U << point->recipe.patterns.source) ||
        !km_key_applies_to_graph(key, 1U << point->recipe.graph.kind))
      cells[r] = km_phrase_of("-");
  }
}

/* The heading names the searched key, and the last column has its range. */
static bool is_shown(const km_study *study, const km_task *point, const km_key *key) {
  const char *searched = point->searched;
  if (km_is_among(key->name, "search.key search.from") || strcmp(key->name, searched) == 0 ||
      (km_is_among(key->name, "C P") && km_is_among(searched, "C P")) ||
      (!km_task_seeks_edge(point) && strcmp(key->name, "search.steps") == 0))
    return false;
  return km_study_names_points_by(study, key) && km_study_sweeps(study, key);
}

/* An edge is only a bound if half of its seeds or more have ended at one end of the range. Returns
 * an empty phrase if it is a number. */
static km_phrase bound_text(const km_task *point, const km_point_state *state) {
  const km_bisection *b = &point->bisection;
  if (state->is_unaided) return km_phrase_of("not found (the cue passes almost unaided)");
  if (2 * km_max(state->at_from, state->at_to) < state->seeds) return (km_phrase){0};
  const bool is_at_from = state->at_from >= state->at_to;
  return km_phrase_of("%s %.4g", is_at_from == (b->from < b->to) ? "below" : "above",
                      km_bisection_value(point, is_at_from ? 1 : b->cells - 1));
}

static void add_estimates(table *t, bool is_search) {
  km_phrase *means = add_column(
      t, is_search ? km_phrase_of("mean critical %s", t->points[0]->searched) : km_phrase_of("R"));
  km_phrase *errors = t->has_errors ? add_column(t, km_phrase_of("error")) : NULL;
  for (size_t r = 0; r < t->rows; r++) {
    const km_point_state *state = &t->states[r];
    means[r] = bound_text(t->points[r], state);
    if (errors) errors[r] = rounded(*means[r].text ? NAN : state->error, 2);
    if (!*means[r].text)
      means[r] = is_search ? rounded(state->mean, 4) : km_phrase_of("%.4f", state->mean);
  }
}

static void add_counts(table *t, bool is_search) {
  km_phrase *retrieved = is_search ? NULL : add_column(t, km_phrase_of("retrieved"));
  km_phrase *seeds = add_column(t, km_phrase_of("seeds"));
  km_phrase *trials = add_column(t, km_phrase_of("trials"));
  km_phrase *transient = is_search ? NULL : add_column(t, km_phrase_of("transient"));
  km_phrase *capped = km_study_is_sampled(t->study) ? add_column(t, km_phrase_of("capped")) : NULL;
  for (size_t r = 0; r < t->rows; r++) {
    const km_point_state *state = &t->states[r];
    if (retrieved) retrieved[r] = km_phrase_of("%.3f", state->retrieved);
    seeds[r] = km_phrase_of("%zu", state->seeds);
    trials[r] = km_phrase_of("%zu", state->trials);
    if (transient) transient[r] = rounded(state->transient, 2);
    if (capped) capped[r] = km_phrase_of("%d", state->is_capped);
  }
}

static void add_measure(table *t, size_t k) {
  const char *name = strrchr(t->study->measures.functions[k]->name, ':') + 1;
  km_phrase *means = add_column(t, km_phrase_of("measure.%s", name));
  km_phrase *errors = t->has_errors ? add_column(t, km_phrase_of("measure.%s_sem", name)) : NULL;
  for (size_t r = 0; r < t->rows; r++) {
    means[r] = rounded(t->states[r].measures[k].mean, 4);
    if (errors) errors[r] = rounded(t->states[r].measures[k].standard_error, 2);
  }
}

static void add_ranges(table *t) {
  km_phrase *cells = add_column(t, km_phrase_of("searched"));
  for (size_t r = 0; r < t->rows; r++) {
    const km_task *p = t->points[r];
    cells[r] = p->bisection.key
                   ? km_phrase_of("%g to %g", km_bisection_value(p, 0),
                                  km_bisection_value(p, p->bisection.cells))
                   : km_phrase_of("%g to %g", p->search.from, km_search_top(&p->search, &p->cue));
  }
}

static void add_columns(table *t) {
  const km_study *study = t->study;
  const km_task *first = t->points[0];
  for (size_t k = 0; k < study->keys.count; k++)
    if (is_shown(study, first, study->keys.rows[k])) add_key(t, study->keys.rows[k]);
  add_estimates(t, km_task_seeks_edge(first));
  add_counts(t, km_task_seeks_edge(first));
  for (size_t k = 0; !first->bisection.key && k < study->measures.function_count; k++)
    add_measure(t, k);
  if (km_task_seeks_edge(first)) add_ranges(t);
}

/* Line 0 has the headings. */
static void print_line(FILE *out, const table *t, size_t line) {
  for (const column *c = t->columns; c < t->columns + t->width; c++) {
    size_t width = strlen(c->heading.text);
    for (size_t r = 0; r < t->rows; r++) width = km_max(width, strlen(c->cells[r].text));
    fprintf(out, "%s%*s", c > t->columns ? "  " : "", (int)width,
            line ? c->cells[line - 1].text : c->heading.text);
  }
  fputc('\n', out);
}

/* Prints the table of all points that search the same key as point `first`, and marks them. */
static void print_table(FILE *out, const km_reader *reader, const km_points *found, size_t first,
                        bool *is_taken, column *columns) {
  table t = {reader->study, .columns = columns};
  const char *searched = km_reader_task(reader, found->points[first].first_row)->searched;
  size_t count = 0;
  for (size_t p = first; p < found->count; p++) {
    if (strcmp(km_reader_task(reader, found->points[p].first_row)->searched, searched) != 0)
      continue;
    is_taken[p] = true;
    if (++count > MOST_ROWS) continue;
    const km_point_state state = km_point_state_of(reader, &found->points[p]);
    t.has_errors |= state.seeds > 1;
    t.points[t.rows] = &reader->study->points[state.point];
    t.states[t.rows++] = state;
  }
  if (t.rows == 0) return;
  add_columns(&t);
  fputc('\n', out);
  for (size_t line = 0; line <= t.rows; line++) print_line(out, &t, line);
  if (count > t.rows)
    fprintf(out, "(%zu of %zu points; 'kuramem export --short' lists all)\n", t.rows, count);
  if (reader->header.shard_count > 1)
    fputs("(this shard's tasks only; merge the shards for the study's results)\n", out);
  else if (!t.has_errors)
    fputs("(an error needs several seeds, as in seed: {from: 1, to: 8})\n", out);
}

km_status km_overview_print(FILE *out, const char *path, const km_study *study, km_error *err) {
  km_reader reader;
  km_reader_load(&reader, path, study);
  km_points found = km_points_find(&reader);
  bool *is_taken = km_h5_allocate(&reader.file, found.count, sizeof *is_taken);
  column *columns = km_h5_allocate(
      &reader.file, reader.study ? reader.study->keys.count + MOST_RESULTS : 0, sizeof *columns);
  for (size_t p = 0; is_taken && columns && p < found.count; p++)
    if (!is_taken[p]) print_table(out, &reader, &found, p, is_taken, columns);
  if (found.count > 0) fputc('\n', out);
  free(is_taken);
  free(columns);
  km_points_destroy(&found);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}
