#include "results/format/outputs.h"

#include "base/allocation.h"
#include "results/summary.h"
#include "study/bisection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double value_of(const km_member *member, const void *owner) {
  const char *bytes = (const char *)owner + member->offset;
  if (member->cell == KM_CELL_INT64) return (double)*(const int64_t *)bytes;
  return *(const double *)bytes;
}

/* The inputs from which one output of a finished task is computed. */
typedef struct km_reduction {
  const km_output *output;
  const km_task *task;
  const km_task_record *record;
  size_t count;    /* The number of trials. */
  double *scratch; /* Room for three numbers per trial. */
} reduction;

static const void *trial_at(const reduction *r, size_t k) {
  return (const char *)r->record->trials + k * r->record->trial_size;
}

static double trial_value(const reduction *r, size_t k) {
  return value_of(&r->output->member, trial_at(r, k));
}

/* Rank 0 takes several means over every trial, so this makes only one pass. It rounds exactly as
 * km_summarise does. */
static double mean(const reduction *r) {
  const double n = (double)r->count, first = trial_value(r, 0);
  double offsets = 0;
  for (size_t k = 0; k < r->count; k++) offsets += trial_value(r, k) - first;
  const double value = first + offsets / n;
  /* The sum of integers is an integer, so rounding it removes the summation's error. */
  return r->output->member.cell == KM_CELL_INT64 ? round(value * n) / n : value;
}

static double standard_error(const reduction *r) {
  for (size_t k = 0; k < r->count; k++) r->scratch[k] = trial_value(r, k);
  return km_summarise(r->scratch, r->count).standard_error;
}

static double share_over_threshold(const reduction *r) {
  size_t hits = 0;
  for (size_t k = 0; k < r->count; k++) hits += trial_value(r, k) >= r->task->threshold;
  return (double)hits / (double)r->count;
}

static double share_with_code(const reduction *r) {
  size_t hits = 0;
  for (size_t k = 0; k < r->count; k++) hits += trial_value(r, k) == r->output->code;
  return (double)hits / (double)r->count;
}

static double as_recorded(const reduction *r) { return value_of(&r->output->member, r->record); }

static double one(const reduction *r) {
  (void)r;
  return 1;
}

static double is_transient(const reduction *r) {
  for (size_t k = 0; k < r->count; k++) {
    r->scratch[2 * k] = trial_value(r, k);
    r->scratch[2 * k + 1] = value_of(&km_fixed_outputs[KM_OUTPUT_R].member, trial_at(r, k));
  }
  return km_task_is_transient(r->task, r->scratch);
}

static int by_size(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median leaves out the trials whose value is NaN. */
static double median(const reduction *r) {
  double *values = r->scratch;
  size_t count = 0;
  for (size_t k = 0; k < r->count; k++) {
    values[count] = trial_value(r, k);
    count += !isnan(values[count]);
  }
  qsort(values, count, sizeof *values, by_size);
  return count ? (values[(count - 1) / 2] + values[count / 2]) / 2 : NAN;
}

/* clang-format off */

#define MEMBER(type, path) \
  .member = {#path, offsetof(type, path), \
             _Generic((type){0}.path, int64_t: KM_CELL_INT64, double: KM_CELL_FLOAT64)}
#define OF_TRIALS(how, name) KM_CELL_FLOAT64, .reduce = (how), MEMBER(km_trial_result, name)
#define OF_TASK(cell, name) (cell), .reduce = as_recorded, MEMBER(km_task_record, name)

/* The file and the export have their columns in this order. */
const km_output km_fixed_outputs[] = {
  [KM_OUTPUT_R] =
  {"R", "mean final overlap with the target", OF_TRIALS(mean, rho),
   .trial_label = "final overlap with the target"},
  [KM_OUTPUT_R_SEM] =
  {"R_sem", "standard error of R", OF_TRIALS(standard_error, rho)},
  [KM_OUTPUT_RETRIEVED] =
  {"retrieved", "fraction of trials at or over the threshold",
   OF_TRIALS(share_over_threshold, rho)},
  [KM_OUTPUT_EVALUATIONS] =
  {"evaluations", "mean evaluations of the velocity per trial", OF_TRIALS(mean, evaluations),
   .trial_label = "evaluations of the velocity"},
  [KM_OUTPUT_SECONDS] =
  {"seconds", "compute time in seconds", OF_TASK(KM_CELL_FLOAT64, seconds)},
  {"rank", "number of linearly independent patterns, or -1 if the rule does not find it",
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
  [KM_OUTPUT_ENERGY] =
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
};

/* New columns go last, so this follows the measures' columns and those of the rounds. */
static const km_output field_output =
  {"field", "mean local field of the stored patterns", OF_TASK(KM_CELL_FLOAT64, network.field)};

/* clang-format on */

bool km_output_is_error(const km_output *output) { return output->reduce == standard_error; }

static km_output output_of(const km_measure *measure, const km_measure_column *column) {
  static double (*const summaries[])(const reduction *) = {[KM_SUMMARY_MEAN] = mean,
                                                           [KM_SUMMARY_ERROR] = standard_error,
                                                           [KM_SUMMARY_MEDIAN] = median,
                                                           [KM_SUMMARY_SHARE] = share_with_code};
  const km_member member = {column->trial_name,
                            offsetof(km_trial_result, measured) + column->offset,
                            column->is_integer ? KM_CELL_INT64 : KM_CELL_FLOAT64};
  return (km_output){column->name,         column->label,
                     KM_CELL_FLOAT64,      .measure = measure->name,
                     .code = column->code, .reduce = summaries[column->summary],
                     .member = member,     .trial_label = column->trial_label};
}

km_outputs km_outputs_with(const km_measure_set *measures) {
  km_outputs outputs = {.count = KM_FIXED_OUTPUTS};
  memcpy(outputs.rows, km_fixed_outputs, sizeof km_fixed_outputs);
  for (size_t m = 0; measures && m < measures->count; m++)
    for (size_t k = 0; k < measures->rows[m]->column_count; k++)
      outputs.rows[outputs.count++] = output_of(measures->rows[m], &measures->rows[m]->columns[k]);
  outputs.rows[outputs.count++] = field_output;
  return outputs;
}

km_task_row km_task_row_pending(void) {
  km_task_row row;
  for (size_t k = 0; k < KM_MOST_OUTPUTS; k++) {
    const bool is_integer = k < KM_FIXED_OUTPUTS && km_fixed_outputs[k].cell != KM_CELL_FLOAT64;
    row.cells[k] = is_integer ? km_fixed_outputs[k].pending : NAN;
  }
  return row;
}

km_trial_result km_trial_pending(void) {
  km_trial_result trial = {NAN, 0, NAN, NAN, NAN, {NAN, NAN, .ending = -1, .nearest = -1}};
  for (size_t k = 0; k < KM_MOST_ADDED_MEASURES; k++) trial.measured.added[k] = NAN;
  return trial;
}

km_status km_task_row_of(const km_task *task, const km_task_record *record, km_task_row *row,
                         km_error *err) {
  const size_t count = km_task_trial_count(task);
  double *scratch = km_allocate_scratch(count, 3 * sizeof *scratch, err);
  if (!scratch) return KM_ERR_MEMORY;
  *row = km_task_row_pending();
  const km_outputs outputs = km_outputs_with(task->measures);
  for (size_t k = 0; k < outputs.count; k++) {
    const km_output *output = &outputs.rows[k];
    if (output->name && (!output->of_search || km_task_has_search(task)))
      row->cells[k] = output->reduce(&(reduction){output, task, record, count, scratch});
  }
  if (task->bisection.key)
    row->cells[KM_OUTPUT_CRITICAL] = km_bisection_edge(task, row->cells[KM_OUTPUT_RETRIEVED]);
  free(scratch);
  return KM_OK;
}
