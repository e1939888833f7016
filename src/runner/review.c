/* Looks through a finished file for results that a reader could take for more than they are. */
#include "base/allocation.h"
#include "base/text.h"
#include "results/status.h"
#include "runner/run.h"
#include "study/identity.h"

#include <stdlib.h>
#include <string.h>

static void warn_about_search(const km_job *job) {
  km_search_ends ends;
  km_error err;
  if (km_results_count_search_ends(job->output, &job->work.selection, &ends, &err) != KM_OK) {
    km_warn(&job->options.log, "%s", err.message);
    return;
  }
  if (ends.at_bottom + ends.at_top == 0) return;
  km_warn(&job->options.log,
          "the search ended at an end of its bracket in %zu of %zu trial%s, whose 'critical' is "
          "only a bound: %zu at the top%s, and %zu at the bottom%s",
          ends.at_bottom + ends.at_top, ends.trials, km_plural(ends.trials), ends.at_top,
          ends.at_top ? " (every run was retrieved; raise the searched key)" : "", ends.at_bottom,
          ends.at_bottom
              ? " (no run was retrieved; check threshold and search.from, or raise search.steps)"
              : "");
}

/* Returns a column of /tasks for the caller to free, or warns and returns NULL. */
static double *read_column(const km_job *job, const char *name) {
  const size_t rows = job->work.selection.row_count;
  km_error err;
  double *cells = km_allocate(rows, sizeof *cells, &err);
  if (cells && km_results_read_column(job->output, name, rows, cells, &err) == KM_OK) return cells;
  km_warn(&job->options.log, "%s", err.message);
  free(cells);
  return NULL;
}

static bool has_scale_of_its_own(const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  return task->model || dynamics->temperature > 0 || dynamics->frequency_spread > 0 ||
         dynamics->injection != 0 || dynamics->second_harmonic != 0 ||
         task->measures->needs & (KM_NEEDS_PASSAGE | KM_NEEDS_EIGENVALUE);
}

enum { FIELD, TRANSIENT, OVERLAP, CRITICAL, COMPARED_COLUMNS };

/* A stronger J is a faster clock. That decides a result if another term sets a scale, or if the
 * stronger rule leads while the weaker is still moving, as it always is at the edge of a search. */
static bool field_may_decide(const km_job *job, double *const *columns, size_t weak,
                             size_t strong) {
  const km_task *task = km_row_task(&job->work, weak);
  if (!(columns[FIELD][weak] > 1e-3 && columns[FIELD][strong] > 1.1 * columns[FIELD][weak]) ||
      strcmp(km_task_rule_name(task), km_task_rule_name(km_row_task(&job->work, strong))) == 0)
    return false;
  if (has_scale_of_its_own(task)) return true;
  if (km_task_has_search(task)) return columns[CRITICAL][strong] > 1.01 * columns[CRITICAL][weak];
  return columns[TRANSIENT][weak] != 0 && columns[OVERLAP][strong] > columns[OVERLAP][weak] + 0.01;
}

/* Finds two rows that differ only in their rule, and whose fields may decide the result. */
static bool find_unfair_pair(const km_job *job, double *const *columns, size_t pair[2]) {
  const km_selection *selection = &job->work.selection;
  km_error err;
  km_task_index index = {.likeness = KM_SAME_BUT_RULE};
  /* The rows of a group form a linked list, in which a link is 1 + a row. `latest` has each list's
   * head, by the group's first task, and `earlier` has the link that follows each row. */
  size_t *latest = km_allocate(job->study->task_count, sizeof *latest, &err);
  size_t *earlier = km_allocate(selection->row_count, sizeof *earlier, &err);
  bool found = false;
  for (size_t row = 0, first; latest && earlier && !found && row < selection->row_count; row++) {
    if (km_row_task(&job->work, row)->recipe.learning.field > 0) continue;
    if (km_task_index_enter(&index, job->study->tasks, selection->tasks[row], &first, &err) !=
        KM_OK)
      break;
    earlier[row] = latest[first];
    latest[first] = row + 1;
    for (size_t link = earlier[row], tried = 0; link && !found && tried < 100;
         link = earlier[link - 1], tried++) {
      const bool is_weaker = columns[FIELD][row] < columns[FIELD][link - 1];
      pair[!is_weaker] = row;
      pair[is_weaker] = link - 1;
      found = field_may_decide(job, columns, pair[0], pair[1]);
    }
  }
  km_hash_index_clear(&index.index);
  free(latest);
  free(earlier);
  return found;
}

static void warn_about_fields(const km_job *job) {
  static const char *const names[] = {"field", "transient", "R", "critical"};
  double *columns[COMPARED_COLUMNS] = {0};
  bool are_read = true;
  for (size_t k = 0; k < CRITICAL + (size_t)job->study->has_search; k++)
    are_read &= (columns[k] = read_column(job, names[k])) != NULL;
  size_t pair[2];
  if (are_read && find_unfair_pair(job, columns, pair))
    km_warn(
        &job->options.log,
        "%s: its field is %.3g, but that of rule %s is %.3g. A stronger J runs faster and resists "
        "noise better, which alone may decide this comparison. To compare the rules at one "
        "strength, set learning.field: 1",
        km_name_network(km_row_task(&job->work, pair[0])).text, columns[FIELD][pair[0]],
        km_task_rule_name(km_row_task(&job->work, pair[1])), columns[FIELD][pair[1]]);
  for (size_t k = 0; k < COMPARED_COLUMNS; k++) free(columns[k]);
}

static void warn_about_failures(const km_job *job, const km_measure *measure) {
  const size_t rows = job->work.selection.row_count;
  double *means = measure->remedy ? read_column(job, measure->columns->name) : NULL;
  size_t count = 0;
  for (size_t row = 0; means && row < rows; row++) count += isnan(means[row]) != 0;
  free(means);
  if (count > 0)
    km_warn(&job->options.log,
            "the %s did not converge for some trials of %zu of %zu task%s, and is NaN there. %s",
            measure->name, count, rows, km_plural(rows), measure->remedy);
}

void km_job_review(const km_job *job) {
  if (job->study->has_search) warn_about_search(job);
  if (km_study_sweeps(job->study, &km_keys[KM_KEY_RULE])) warn_about_fields(job);
  for (size_t k = 0; k < job->study->measures.count; k++)
    warn_about_failures(job, job->study->measures.rows[k]);
}

void km_job_note_transients(const km_job *job) {
  const size_t rows = job->work.selection.row_count;
  double *flags = read_column(job, "transient");
  size_t count = 0, plain = 0;
  for (size_t row = 0; flags && row < rows; row++) {
    /* A search ends at the basin's edge, where a run is slow to settle however long it lasts. */
    const km_task *task = km_row_task(&job->work, row);
    if (km_task_seeks_edge(task)) continue;
    plain++;
    count += flags[row] != 0;
  }
  free(flags);
  if (count > 0)
    km_note(&job->options.log,
            "R is still changing in %zu of %zu task%s%s (column 'transient'), or the retrieved "
            "fraction is. To see where it settles, raise dynamics.cycles",
            count, plain, km_plural(plain), plain < rows ? " without a search" : "");
}
