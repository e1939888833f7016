/** An existing result file, open for reading. A job may be writing it. Failures go to `file`. */
#ifndef KM_RESULTS_READER_H
#define KM_RESULTS_READER_H

#include "results/format/fingerprints.h"
#include "results/format/header.h"
#include "results/format/tables.h"

typedef struct {
  km_h5_file file;
  km_header header;
  size_t row_count, trial_total;
  size_t *tasks, *trial_start, *trial_count; /**< The columns of these names. */
  size_t *points;                            /**< Likewise. NULL unless seeds are sampled. */

  const km_study *study; /**< Set by km_reader_find_study. */
  km_study *parsed;      /**< The same, if it is owned. */

  km_task_row *rows;            /**< Set by km_reader_find_work, as are the others. */
  size_t *finished;             /**< Trials, for each row. */
  km_fingerprint *fingerprints; /**< For each network. NULL if the file has none, or no study. */
  km_row_cache rho;
  bool lacks_outputs; /**< An earlier release wrote it, without some of today's columns. */
} km_reader;

/** Fails if the file is missing, damaged, newer or not ours. Close it either way. */
void km_reader_open(km_reader *reader, const char *path);

/** Keeps the file's status. Accepts all 0, and may be called again. */
void km_reader_close(km_reader *reader);

/** Rebuilds the file's study, and checks the rows and arrays against it. `likely`, which may be
 *  NULL, is borrowed instead if it is the very same. */
void km_reader_find_study(km_reader *reader, const km_study *likely);

/** Finds what is finished. A row whose trials are not all there is not `done`, whatever its flag
 *  says: a node that crashes takes its unsynced writes with it. */
void km_reader_find_work(km_reader *reader);

/** Calls km_reader_open, km_reader_find_study and km_reader_find_work in turn. */
void km_reader_load(km_reader *reader, const char *path, const km_study *likely);

static inline const km_task *km_reader_task(const km_reader *reader, size_t row) {
  return &reader->study->tasks[reader->tasks[row]];
}

typedef struct {
  size_t tasks, tasks_done, trials, trials_done;
} km_reader_totals;

/** After km_reader_find_work has succeeded. */
km_reader_totals km_reader_count(const km_reader *reader);

#endif
