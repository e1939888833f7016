#include "runner/dispatch/warnings.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/units.h"
#include "dynamics/stepper.h"

#include <inttypes.h>
#include <string.h>

/* Counts one more line of a kind, and tells whether to log it. A warning is logged once, and a note
 * up to five times. */
static bool count_line(const km_warnings *warnings, int *count, bool is_note, const char *column) {
  const int most = is_note ? 5 : 1;
  if (*count == most)
    km_note(warnings->log, "there are more like this; see the result's column '%s'", column);
  if (*count <= most) ++*count;
  return *count <= most;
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

void km_warn_about_network(km_warnings *warnings, const km_task *task,
                           const km_report_entry *entry) {
  if (entry->network.team_ranks > 1 && entry->build_seconds > 1 &&
      count_line(warnings, &warnings->team_builds, true, "team_ranks"))
    km_note(warnings->log, "%s: built by %" PRId64 " ranks in %s, and %s",
            km_name_network(task).text, entry->network.team_ranks,
            km_duration_text(entry->build_seconds).text,
            km_layout_name((size_t)entry->network.layout));
  static const char *const columns[KM_FIRST_RESULT_WARNING] = {[KM_WARN_DEPENDENT] = "rank",
                                                               [KM_WARN_LINKS] = "residual",
                                                               [KM_WARN_UNCONVERGED] = "converged"};
  const km_warning_subject subject = {&task->recipe, .report = &entry->learning};
  for (km_network_warning kind = 0; kind < KM_FIRST_RESULT_WARNING; kind++) {
    const km_phrase text = km_network_warning_text(kind, subject);
    const bool is_note = kind == KM_WARN_DEPENDENT;
    if (*text.text && count_line(warnings, &warnings->counts[kind], is_note, columns[kind]))
      km_log_line(warnings->log, is_note ? KM_NOTE : KM_WARNING, "%s: %s",
                  km_name_network(task).text, text.text);
  }
}

/* Tells whether a cue may count as retrieved without moving. A search can try very mild cues. */
static bool may_pass_unaided(const km_task *task) {
  const km_cue_settings *cue = &task->cue;
  const double overlap =
      exp(-cue->sigma * cue->sigma / 2) * fabs(1 - 2 * cue->flip) * (1 - cue->occlude);
  return km_task_has_search(task) || task->cue_source || overlap >= pow(task->threshold, 1.5);
}

/* The time of a threshold crossing within a step is estimated. That is accurate only while a step's
 * noise is small beside the threshold's distance from the pattern. */
static void warn_about_times(km_warnings *warnings, const km_task *task,
                             const km_spectrum *spectrum) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (!(task->measures->needs & KM_NEEDS_PASSAGE) || dynamics->temperature == 0 ||
      warnings->warned_of_times)
    return;
  const double step =
      2 * M_PI * dynamics->cycles / fmax((double)km_fixed_step_count(dynamics, spectrum), 1);
  const double share = sqrt(2 * dynamics->temperature * step / (double)task->recipe.patterns.n) /
                       acos(task->threshold);
  if (!(share > 0.12)) return;
  warnings->warned_of_times = true;
  km_warn(
      warnings->log,
      "%s: the temperature moves a trial by %.0f%% of the threshold's distance from the pattern "
      "in one step, so 'time' rests on estimated passages and may be a third too short. %s",
      km_name_network(task).text, 100 * share,
      dynamics->integrator == KM_ADAPTIVE ? "Lower dynamics.tolerance, such as to 1e-5"
                                          : "Raise dynamics.steps_per_cycle");
}

static void warn_about_step(km_warnings *warnings, const km_task *task, int64_t safer_steps) {
  if (safer_steps <= warnings->safest_steps) return; /* The earlier advice covers this task too. */
  warnings->safest_steps = safer_steps;
  km_warn(warnings->log,
          "%s: %s at %" PRId64 " steps a cycle is unstable, or nearly so, for this J. "
          "Set dynamics.steps_per_cycle: %" PRId64 " or dynamics.integrator: adaptive",
          km_name_network(task).text, km_integrator_name((size_t)task->dynamics.integrator),
          task->dynamics.steps_per_cycle, safer_steps);
}

/* The task must have binary patterns and a real J. */
static void warn_about_flips(km_warnings *warnings, const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  const bool is_disturbed = task->cue_source || task->cue.sigma > 0 || task->cue.occlude > 0 ||
                            dynamics->temperature > 0 || dynamics->frequency_spread > 0 ||
                            dynamics->phase_lag != 0;
  if (task->cue.flip == 0 || is_disturbed || warnings->warned_of_flips) return;
  warnings->warned_of_flips = true;
  km_warn(warnings->log,
          "%s: with sigma 0, a flipped binary pattern feels no force under a real J, and only "
          "rounding errors can move it. Set sigma to a little, such as 0.1",
          km_name_network(task).text);
}

void km_warn_about_task(km_warnings *warnings, const km_task *task, const km_report_entry *entry) {
  const km_learn_report *learning = &entry->learning;
  /* A sweep of the load may well end at the identity, which misleads only if cues then pass. */
  const bool is_plain_identity =
      learning->rank == task->recipe.patterns.n && !may_pass_unaided(task);
  const km_warning_subject subject = {&task->recipe, learning, task->dynamics.cycles};
  for (km_network_warning kind = KM_FIRST_RESULT_WARNING; kind < KM_NETWORK_WARNINGS; kind++) {
    if (warnings->counts[kind] || (kind == KM_WARN_NO_MEMORY && (is_plain_identity || task->model)))
      continue;
    const km_phrase text = km_network_warning_text(kind, subject);
    warnings->counts[kind] = *text.text != 0;
    if (*text.text) km_warn(warnings->log, "%s: %s", km_name_network(task).text, text.text);
  }
  warn_about_times(warnings, task, &entry->spectrum);
  warn_about_step(warnings, task, entry->safer_steps);
  if (entry->is_binary) warn_about_flips(warnings, task);
}
