/** The output table has a row for each column of results, which says how a task's trials reduce to
 *  it. The file's layout, writing, copying, merging, sizes and the manual all walk this table. */
#ifndef KM_RESULTS_FORMAT_OUTPUTS_H
#define KM_RESULTS_FORMAT_OUTPUTS_H

#include "results/hdf5/file.h"
#include "results/records.h"

/** The place of a value in km_trial_result or in km_task_record. */
typedef struct {
  const char *name;
  size_t offset;
  km_cell cell; /**< KM_CELL_FLOAT64 or KM_CELL_INT64. */
} km_member;

struct km_reduction;

/** One result, which may have a column in /tasks, in /trials, or in both. */
typedef struct {
  const char *name, *label; /**< The name and long_name in /tasks; NULL if it has no such column. */
  km_cell cell;
  bool of_search;      /**< Only the file of a study with a search has this output. */
  const char *measure; /**< The name of the measure that brings this output, or NULL. */
  int code;            /**< An output that is a fraction counts the trials with this value. */
  double (*reduce)(const struct km_reduction *); /**< Computes a task's value from its trials. */
  km_member member;
  const char *trial_label; /**< If this is set, /trials stores `member` for every trial. */
  double pending; /**< The value of an integer cell that is not finished. A float then holds NaN. */
  const char *(*code_name)(size_t code); /**< Names the values of a column of codes; else NULL. */
} km_output;

static inline bool km_output_applies(const km_output *output, const km_study *study) {
  return !output->of_search || study->has_search;
}

/** Tells whether the output is the standard error of another. */
bool km_output_is_error(const km_output *output);

/** The positions in the output table of the rows that other code refers to. */
enum {
  KM_OUTPUT_R,
  KM_OUTPUT_R_SEM,
  KM_OUTPUT_RETRIEVED,
  KM_OUTPUT_EVALUATIONS,
  KM_OUTPUT_SECONDS,
  KM_OUTPUT_DONE = 11,
  /** Every file has the rows before this one. An older file may lack any of the others. */
  KM_FIRST_OPTIONAL_OUTPUT,
  KM_OUTPUT_R_HALF = KM_FIRST_OPTIONAL_OUTPUT,
  KM_OUTPUT_ENERGY,
  KM_OUTPUT_TRANSIENT,
  KM_OUTPUT_CRITICAL = 17,
  KM_FIXED_OUTPUTS = 19,
  KM_MOST_OUTPUTS = KM_FIXED_OUTPUTS + KM_MOST_MEASURE_COLUMNS + 1
};

/** The outputs that do not depend on a study's measures. */
extern const km_output km_fixed_outputs[KM_FIXED_OUTPUTS];

typedef struct {
  km_output rows[KM_MOST_OUTPUTS];
  size_t count;
} km_outputs;

/** Returns the fixed outputs, then those of the measures, which may be NULL, and last `field`. */
km_outputs km_outputs_with(const km_measure_set *measures);

/** A task's results, indexed as the output table is. Until it is done, only `seconds` is valid. */
typedef struct {
  double cells[KM_MOST_OUTPUTS];
} km_task_row;

static inline bool km_task_row_is_done(const km_task_row *row) {
  return row->cells[KM_OUTPUT_DONE] != 0;
}

/** These return what a new file holds for every task, and for every trial. */
km_task_row km_task_row_pending(void);
km_trial_result km_trial_pending(void);

/** Reduces a finished task's trials to its row. Equal trials give equal bits. */
km_status km_task_row_of(const km_task *task, const km_task_record *record, km_task_row *row,
                         km_error *err);

#endif
