/** A reader has an existing result file open, perhaps while a job writes it. Its functions record
 *  failures in its member `file`, and km_h5_status returns the first of them. */
#ifndef KM_RESULTS_READER_H
#define KM_RESULTS_READER_H

#include "results/format/fingerprints.h"
#include "results/format/header.h"
#include "results/format/tables.h"

typedef struct {
  km_h5_file file;
  km_header header;
  size_t row_count, trial_total;
  size_t *tasks, *trial_start, *trial_count; /**< These columns of /tasks index tasks and trials. */
  size_t *points;                            /**< /tasks/point; NULL if the file lacks it. */

  const km_study *study; /**< The file's study, once km_reader_find_study has found it. */
  km_study *parsed;      /**< Equals `study` if the reader owns that, and is NULL otherwise. */

  km_task_row *rows;            /**< Each row's results, read by km_reader_find_work. */
  size_t *finished;             /**< The number of finished trials in each row. */
  km_fingerprint *fingerprints; /**< One per network; NULL without stored ones or a `study`. */
  km_row_cache rho;
  bool lacks_outputs; /**< The file is from an earlier release, and lacks some current columns. */
} km_reader;

/** Opens a file and reads its header and index columns. It fails if the file is missing, damaged,
 *  of a newer format or not a result file. Close the reader in any case. */
void km_reader_open(km_reader *reader, const char *path);

/** Frees all but the file's status and message. Accepts a zeroed or an already closed reader. */
void km_reader_close(km_reader *reader);

/** Rebuilds the file's study, and checks the rows and arrays against it. If the file holds exactly
 *  the study `likely`, which may be NULL, the reader borrows that instead. */
void km_reader_find_study(km_reader *reader, const km_study *likely);

/** Reads the tasks' results and counts their finished trials. A task that lacks a trial counts as
 *  unfinished even if its `done` is set, because a node that crashes loses its unsynced writes. */
void km_reader_find_work(km_reader *reader);

/** Calls km_reader_open, km_reader_find_study and km_reader_find_work in turn. */
void km_reader_load(km_reader *reader, const char *path, const km_study *likely);

static inline const km_task *km_reader_task(const km_reader *reader, size_t row) {
  return &reader->study->tasks[reader->tasks[row]];
}

typedef struct {
  size_t tasks, tasks_done, trials, trials_done;
} km_reader_totals;

/** Counts the tasks and trials in the file. km_reader_find_work must have succeeded. */
km_reader_totals km_reader_count(const km_reader *reader);

#endif
