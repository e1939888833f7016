#include "results/format/outputs.h"

#include "base/allocation.h"
#include "results/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double value_of(const km_member *member, const void *owner) {
  const char *bytes = (const char *)owner + member->offset;
  if (member->cell == KM_CELL_INT64) return (double)*(const int64_t *)bytes;
  return *(const double *)bytes;
}

static double trial_value(const km_output *output, const km_task_record *record, size_t k) {
  return value_of(&output->member, (const char *)record->trials + k * record->trial_size);
}

/* Rank 0 sums several for every trial, so this takes one pass. It rounds as km_summarise does. */
static double mean(const km_output *output, const km_task *task, const km_task_record *record,
                   double *scratch) {
  (void)scratch;
  const size_t count = km_task_trial_count(task);
  const double n = (double)count, first = trial_value(output, record, 0);
  double offsets = 0;
  for (size_t k = 0; k < count; k++) offsets += trial_value(output, record, k) - first;
  const double value = first + offsets / n;
  /* The sum of integers is an integer, so rounding it removes the summation's error. */
  return output->member.cell == KM_CELL_INT64 ? round(value * n) / n : value;
}

static double standard_error(const km_output *output, const km_task *task,
                             const km_task_record *record, double *scratch) {
  const size_t count = km_task_trial_count(task);
  for (size_t k = 0; k < count; k++) scratch[k] = trial_value(output, record, k);
  return km_summarise(scratch, count).standard_error;
}

static double share_over_threshold(const km_output *output, const km_task *task,
                                   const km_task_record *record, double *scratch) {
  (void)scratch;
  size_t count = 0;
  for (size_t k = 0; k < km_task_trial_count(task); k++)
    count += trial_value(output, record, k) >= task->threshold;
  return (double)count / (double)km_task_trial_count(task);
}

static double as_recorded(const km_output *output, const km_task *task,
                          const km_task_record *record, double *scratch) {
  (void)task, (void)scratch;
  return value_of(&output->member, record);
}

static double one(const km_output *output, const km_task *task, const km_task_record *record,
                  double *scratch) {
  (void)output, (void)task, (void)record, (void)scratch;
  return 1;
}

bool km_task_is_transient(const km_task *task, double *overlaps) {
  const size_t count = km_task_trial_count(task);
  const km_transient_test test = {task->threshold, (size_t)task->patterns.n,
                                  task->dynamics.temperature > 0};
  return km_is_transient(test, (const double(*)[2])overlaps, count, overlaps + 2 * count);
}

static double is_transient(const km_output *output, const km_task *task,
                           const km_task_record *record, double *scratch) {
  for (size_t k = 0; k < km_task_trial_count(task); k++) {
    scratch[2 * k] = trial_value(output, record, k);
    scratch[2 * k + 1] = trial_value(&km_outputs[KM_OUTPUT_R], record, k);
  }
  return km_task_is_transient(task, scratch);
}

static int by_size(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Of the trials that have a value. */
static double median(const km_output *output, const km_task *task, const km_task_record *record,
                     double *scratch) {
  size_t count = 0;
  for (size_t k = 0; k < km_task_trial_count(task); k++) {
    scratch[count] = trial_value(output, record, k);
    count += !isnan(scratch[count]);
  }
  qsort(scratch, count, sizeof *scratch, by_size);
  return count ? (scratch[(count - 1) / 2] + scratch[count / 2]) / 2 : NAN;
}

static double share_of_ending(const km_output *output, const km_task *task,
                              const km_task_record *record, double *scratch) {
  (void)scratch;
  size_t count = 0;
  for (size_t k = 0; k < km_task_trial_count(task); k++)
    count += trial_value(output, record, k) == output->ending;
  return (double)count / (double)km_task_trial_count(task);
}

/* clang-format off */

#define MEMBER(type, path) \
  .member = {#path, offsetof(type, path), \
             _Generic((type){0}.path, int64_t: KM_CELL_INT64, double: KM_CELL_FLOAT64)}
#define OF_TRIALS(how, name) KM_CELL_FLOAT64, .reduce = (how), MEMBER(km_trial_result, name)
#define ENDED(how) OF_TRIALS(share_of_ending, ending), .ending = (how), .measure = KM_MEASURE_ENDING
#define OF_TASK(cell, name) (cell), .reduce = as_recorded, MEMBER(km_task_record, name)

/* In the order of the file and of the export, so a new row goes last. */
const km_output km_outputs[] = {
  [KM_OUTPUT_R] =
  {"R", "mean final overlap with the target", OF_TRIALS(mean, rho),
   .trial_label = "final overlap with the target"},
  [KM_OUTPUT_R_SEM] =
  {"R_sem", "standard error of R", OF_TRIALS(standard_error, rho)},
  [KM_OUTPUT_RETRIEVED] =
  {"retrieved", "fraction of trials at or over the threshold",
   OF_TRIALS(share_over_threshold, rho)},
  [KM_OUTPUT_EVALUATIONS] =
  {"evaluations", "mean right-hand sides per trial", OF_TRIALS(mean, evaluations),
   .trial_label = "right-hand sides"},
  [KM_OUTPUT_SECONDS] =
  {"seconds", "compute time in seconds", OF_TASK(KM_CELL_FLOAT64, seconds)},
  {"rank", "rank of the patterns, or -1 if the rule does not find it",
   OF_TASK(KM_CELL_INT64, network.rank), .pending = -1},
  {"sweeps", "learning sweeps", OF_TASK(KM_CELL_INT64, network.sweeps)},
  {"converged", "1 if learning converged", OF_TASK(KM_CELL_INT8, network.converged)},
  {"residual", "largest error of a stored pattern's local field",
   OF_TASK(KM_CELL_FLOAT64, network.residual)},
  {"builder", "how the network was built", OF_TASK(KM_CELL_INT8, network.builder),
   .code_name = km_builder_name},
  {"kernel", "kernel that ran the trials", OF_TASK(KM_CELL_INT8, network.kernel),
   .code_name = km_kernel_name},
  [KM_OUTPUT_DONE] =
  {"done", "1 when the task is finished", KM_CELL_INT8, .reduce = one},

  [KM_OUTPUT_R_HALF] =
  {"R_half", "mean overlap with the target at half time", OF_TRIALS(mean, rho_half),
   .trial_label = "overlap with the target at half time"},
  {"energy", "mean final energy per oscillator", OF_TRIALS(mean, energy),
   .trial_label = "final energy per oscillator"},
  [KM_OUTPUT_TRANSIENT] =
  {"transient", "1 if R or the retrieved fraction was still changing at the end", KM_CELL_INT8,
   .reduce = is_transient, MEMBER(km_trial_result, rho_half)},
  {"team_ranks", "ranks in the team that finished the task, or 0 if not recorded",
   OF_TASK(KM_CELL_INT64, network.team_ranks)},
  {"layout", "how that team held the network", OF_TASK(KM_CELL_INT8, network.layout),
   .code_name = km_layout_name},
  [KM_OUTPUT_CRITICAL] =
  {"critical", "mean critical value of the searched key", OF_TRIALS(mean, critical),
   .trial_label = "critical value of the searched key", .of_search = true},
  {"critical_sem", "standard error of the mean critical value",
   OF_TRIALS(standard_error, critical), .of_search = true},
  {"time", "median cycles to the threshold, of the trials that reach it", OF_TRIALS(median, time),
   .trial_label = "cycles until the threshold is first reached, or NaN", .measure = KM_MEASURE_TIME},
  {"ended_other", "fraction of trials that end on another pattern", ENDED(KM_ON_ANOTHER_PATTERN),
   .trial_label = "0 retrieved, 1 on another pattern, 2 spurious, 3 still moving", .pending = -1},
  {"ended_spurious", "fraction of trials that rest on no pattern", ENDED(KM_SPURIOUS)},
  {"ended_moving", "fraction of trials that are on none and still move", ENDED(KM_STILL_MOVING)},
  {.trial_label = "pattern of the largest final overlap", MEMBER(km_trial_result, nearest),
   .pending = -1, .measure = KM_MEASURE_ENDING},
  {"stability", "mean stability of the final states", OF_TRIALS(mean, stability),
   .trial_label = "slowest rate of decay at the final state", .measure = KM_MEASURE_STABILITY},
};

/* clang-format on */

const size_t km_output_count = KM_COUNT(km_outputs);
_Static_assert(KM_COUNT(km_outputs) <= KM_MOST_OUTPUTS, "a km_task_row has a cell for each");

km_task_row km_task_row_pending(void) {
  km_task_row row = {{0}};
  for (size_t k = 0; k < km_output_count; k++)
    row.cells[k] = km_outputs[k].cell == KM_CELL_FLOAT64 ? NAN : km_outputs[k].pending;
  return row;
}

km_trial_result km_trial_pending(void) {
  km_trial_result trial = {0};
  for (const km_output *output = km_outputs; output < km_outputs + km_output_count; output++) {
    char *cell = (char *)&trial + output->member.offset;
    if (output->trial_label && output->member.cell == KM_CELL_FLOAT64)
      memcpy(cell, &(double){NAN}, sizeof(double));
    else if (output->trial_label)
      memcpy(cell, &(int64_t){(int64_t)output->pending}, sizeof(int64_t));
  }
  return trial;
}

km_status km_task_row_of(const km_task *task, const km_task_record *record, km_task_row *row,
                         km_error *err) {
  double *scratch = km_allocate_scratch(km_task_trial_count(task), 3 * sizeof *scratch, err);
  if (!scratch) return KM_ERR_MEMORY;
  *row = km_task_row_pending();
  for (size_t k = 0; k < km_output_count; k++)
    if (km_outputs[k].name && !(km_outputs[k].measure & ~task->measure) &&
        (!km_outputs[k].of_search || km_task_has_search(task)))
      row->cells[k] = km_outputs[k].reduce(&km_outputs[k], task, record, scratch);
  free(scratch);
  return KM_OK;
}
