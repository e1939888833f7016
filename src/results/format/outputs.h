/** The output table: each row is a column of results in /tasks, and says how a task's trials reduce
 *  to it. The file's layout, writing, copying, merging, sizes and the manual all walk it. */
#ifndef KM_RESULTS_FORMAT_OUTPUTS_H
#define KM_RESULTS_FORMAT_OUTPUTS_H

#include "results/hdf5/file.h"
#include "results/records.h"

/** A member of km_trial_result or of km_task_record. */
typedef struct {
  const char *name;
  size_t offset;
  km_cell cell; /**< KM_CELL_FLOAT64 or KM_CELL_INT64. */
} km_member;

typedef struct km_output km_output;

/** `scratch` has room for three numbers for each trial. */
typedef double km_reduce_fn(const km_output *output, const km_task *task,
                            const km_task_record *record, double *scratch);

struct km_output {
  const char *name, *label; /**< NULL if only /trials has the column. */
  km_cell cell;
  bool of_search;   /**< Only the file of a study with a search has it. */
  unsigned measure; /**< Likewise, if this is a KM_MEASURE_ bit. */
  int ending;       /**< For a share of the trials. */
  km_reduce_fn *reduce;
  km_member member;
  const char *trial_label; /**< If set, `member` of every trial is stored in /trials too. */
  double pending;          /**< An unfinished task's or trial's integer cell. Floats hold NaN. */
  const char *(*code_name)(size_t code);
};

static inline bool km_output_applies(const km_output *output, const km_study *study) {
  return (!output->of_search || study->has_search) && !(output->measure & ~study->measure);
}

static inline bool km_output_is_optional(const km_output *output) {
  return output->of_search || output->measure;
}

/** The rows that other code refers to. */
enum {
  KM_OUTPUT_R,
  KM_OUTPUT_R_SEM,
  KM_OUTPUT_RETRIEVED,
  KM_OUTPUT_EVALUATIONS,
  KM_OUTPUT_SECONDS,
  KM_OUTPUT_DONE = 11,
  /** Every file has the rows before this. An older file may lack any of the others. */
  KM_FIRST_OPTIONAL_OUTPUT,
  KM_OUTPUT_R_HALF = KM_FIRST_OPTIONAL_OUTPUT,
  KM_OUTPUT_TRANSIENT = 14,
  KM_OUTPUT_CRITICAL = 17,
  KM_MOST_OUTPUTS = 25
};

extern const km_output km_outputs[];
extern const size_t km_output_count;

/** A task's cells, by row of the table. Until it is done, only its seconds mean anything. */
typedef struct {
  double cells[KM_MOST_OUTPUTS];
} km_task_row;

static inline bool km_task_row_is_done(const km_task_row *row) {
  return row->cells[KM_OUTPUT_DONE] != 0;
}

/** What a new file holds for every task, and for every trial. */
km_task_row km_task_row_pending(void);
km_trial_result km_trial_pending(void);

/** Finds the column `transient`. `overlaps` has rho_half and rho for each trial in turn, and after
 *  them room for one more number a trial. */
bool km_task_is_transient(const km_task *task, double *overlaps);

/** Reduces a finished task. Equal trials give equal bits. */
km_status km_task_row_of(const km_task *task, const km_task_record *record, km_task_row *row,
                         km_error *err);

#endif
