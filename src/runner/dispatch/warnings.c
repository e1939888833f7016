#include "runner/dispatch/warnings.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/units.h"
#include "dynamics/stepper.h"
#include "runner/schedule/task_groups.h"

#include <inttypes.h>
#include <string.h>

static bool is_worth_saying(const km_warnings *warnings, int *count, const char *column) {
  enum { MOST = 5 };
  if (*count == MOST)
    km_note(warnings->log, "there are more like this; see the result's column '%s'", column);
  if (*count <= MOST) ++*count;
  return *count <= MOST;
}

void km_warn_about_function(km_warnings *warnings, const char *lines) {
  uint64_t *const end = warnings->about_functions + KM_COUNT(warnings->about_functions);
  for (size_t length; *lines; lines += length + (lines[length] == '\n')) {
    length = strcspn(lines, "\n");
    const uint64_t hash = km_hash(KM_HASH_START, lines, length);
    uint64_t *said = warnings->about_functions;
    while (said < end && *said && *said != hash) said++;
    if (said == end || *said) continue;
    *said = hash;
    km_warn(warnings->log, "%.*s", (int)length, lines);
  }
}

static void note_rank(km_warnings *warnings, const km_task *task, int64_t rank) {
  const km_pattern_settings *patterns = &task->patterns;
  const bool expected =
      km_task_is_surrogate(task) || (patterns->source == KM_SOURCE_RANDOM && rank == patterns->n);
  if (rank < 0 || rank == patterns->count || expected) return;
  if (is_worth_saying(warnings, &warnings->dependent, "rank"))
    km_note(warnings->log,
            "%s: the patterns are linearly dependent, with rank %" PRId64 "; all are stored",
            km_name_network(task).text, rank);
}

static void warn_about_links(km_warnings *warnings, const km_task *task,
                             const km_learn_report *learning) {
  const km_phrase text =
      km_learn_link_warning(learning, (size_t)task->patterns.n, (size_t)task->patterns.count);
  if (*text.text && is_worth_saying(warnings, &warnings->poorly_linked, "residual"))
    km_warn(warnings->log, "%s: %s", km_name_network(task).text, text.text);
}

void km_warn_about_network(km_warnings *warnings, const km_task *task,
                           const km_report_entry *entry) {
  if (entry->network.team_ranks > 1 && entry->build_seconds > 1 &&
      is_worth_saying(warnings, &warnings->built, "team_ranks"))
    km_note(warnings->log, "%s: built by %" PRId64 " ranks in %s, and %s",
            km_name_network(task).text, entry->network.team_ranks,
            km_duration_text(entry->build_seconds).text,
            km_layout_name((size_t)entry->network.layout));
  note_rank(warnings, task, entry->network.rank);
  const km_learn_report *learning = &entry->learning;
  const bool is_sparse = km_task_entries(task) || learning->lone_rows;
  if (is_sparse) warn_about_links(warnings, task, learning);
  if (is_sparse && learning->unlearnable_rows) return;
  if (entry->network.converged || !is_worth_saying(warnings, &warnings->unconverged, "converged"))
    return;
  if (learning->unlearnable_rows > 0)
    km_warn(warnings->log,
            "%s: learning cannot converge: with a zero diagonal, %zu rows of J have no "
            "limit and are left zero. Lower the load, or set learning.lambda or "
            "learning.diagonal: keep",
            km_name_network(task).text, learning->unlearnable_rows);
  else
    km_warn(warnings->log,
            "%s: learning did not converge in %" PRId64
            " sweeps (learning.max_sweeps); the last J is used",
            km_name_network(task).text, entry->network.sweeps);
}

/* A search tries every cue down to the bottom of its bracket. */
static bool may_pass_unaided(const km_task *task) {
  const km_cue_settings *cue = &task->cue;
  const double overlap =
      exp(-cue->sigma * cue->sigma / 2) * fabs(1 - 2 * cue->flip) * (1 - cue->occlude);
  return km_task_has_search(task) || overlap >= pow(task->threshold, 1.5);
}

/* Passages within a step are estimated, which is good while the step changes little beside the
 * threshold's own distance from the pattern. */
static void warn_about_times(km_warnings *warnings, const km_task *task, double norm) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (!(task->measure & KM_MEASURE_TIME) || dynamics->temperature == 0 ||
      warnings->named_coarse_times)
    return;
  const double step =
      2 * M_PI * dynamics->cycles / fmax((double)km_fixed_step_count(dynamics, norm), 1);
  const double share =
      sqrt(2 * dynamics->temperature * step / (double)task->patterns.n) / acos(task->threshold);
  if (!(share > 0.12)) return;
  warnings->named_coarse_times = true;
  km_warn(
      warnings->log,
      "%s: the temperature moves a trial by %.0f%% of the threshold's distance from the pattern "
      "in one step, so 'time' rests on estimated passages and may be a third too short. %s",
      km_name_network(task).text, 100 * share,
      dynamics->integrator == KM_ADAPTIVE ? "Lower dynamics.tolerance, such as to 1e-5"
                                          : "Raise dynamics.steps_per_cycle");
}

void km_warn_about_task(km_warnings *warnings, const km_task *task,
                        const km_learn_report *learning) {
  /* A sweep of the load may well end at the identity, which misleads only if cues then pass. */
  const bool is_plain_identity = learning->rank == task->patterns.n && !may_pass_unaided(task);
  const km_doubt_subject subject = {learning, true, km_task_has_graph(task), task->dynamics.cycles};
  for (int kind = 0; kind < KM_DOUBTS; kind++) {
    if (warnings->named_doubts[kind] || (kind == KM_DOUBT_NO_MEMORY && is_plain_identity)) continue;
    const km_phrase doubt = km_doubt(kind, subject);
    warnings->named_doubts[kind] = *doubt.text;
    if (*doubt.text) km_warn(warnings->log, "%s: %s", km_name_network(task).text, doubt.text);
  }
  warn_about_times(warnings, task, learning->norm);
}

void km_warn_about_step(km_warnings *warnings, const km_task *task, int64_t safer_steps) {
  if (safer_steps <= warnings->safest_steps) return; /* The earlier advice covers this task too. */
  warnings->safest_steps = safer_steps;
  km_warn(warnings->log,
          "%s: %s at %" PRId64 " steps a cycle is unstable, or nearly so, for this J. "
          "Set dynamics.steps_per_cycle: %" PRId64 " or dynamics.integrator: adaptive",
          km_name_network(task).text, km_integrator_name((size_t)task->dynamics.integrator),
          task->dynamics.steps_per_cycle, safer_steps);
}

void km_warn_about_flips(km_warnings *warnings, const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  const bool is_disturbed = task->cue.sigma > 0 || task->cue.occlude > 0 ||
                            dynamics->temperature > 0 || dynamics->frequency_spread > 0 ||
                            dynamics->phase_lag != 0;
  if (task->cue.flip == 0 || is_disturbed || warnings->named_resting_cues) return;
  warnings->named_resting_cues = true;
  km_warn(warnings->log,
          "%s: with sigma 0, a flipped binary pattern feels no force under a real J, and only "
          "rounding errors can move it. Set sigma to a little, such as 0.1",
          km_name_network(task).text);
}
