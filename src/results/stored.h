/** An existing result file, open for reading. A job may be writing it. Failures go to `file`. */
#ifndef KM_RESULTS_STORED_H
#define KM_RESULTS_STORED_H

#include "results/header.h"
#include "results/table.h"
#include "results/window.h"

typedef struct {
  km_h5 file;
  km_header header;
  size_t row_count;
  size_t *tasks, *trial_start, *trial_count; /**< The columns of these names. */

  const km_study *study; /**< Set by km_stored_find_study. */
  km_study *parsed;      /**< The same, if it is owned. */

  km_outcome *outcomes; /**< Set by km_stored_find_work, as are the next two. */
  size_t *finished;     /**< Trials, for each row. */
  km_window rho;
} km_stored;

/** Fails if the file is missing, damaged, newer or not ours. Close it either way. */
void km_stored_open(km_stored *stored, const char *path);

/** Keeps the file's status. Accepts all 0, and may be called again. */
void km_stored_close(km_stored *stored);

/** Rebuilds the file's study, and checks the rows and arrays against it. `likely`, which may be
 *  NULL, is borrowed instead if it is the very same. */
void km_stored_find_study(km_stored *stored, const km_study *likely);

/** Finds what is finished. A row whose trials are not all there is not `done`, whatever its flag
 *  says: a node that crashes takes its unsynced writes with it. */
void km_stored_find_work(km_stored *stored);

static inline const km_task *km_stored_task(const km_stored *stored, size_t row) {
  return &stored->study->tasks[stored->tasks[row]];
}

typedef struct {
  size_t tasks_done, trials, trials_done;
} km_stored_totals;

/** After km_stored_find_work has succeeded. */
km_stored_totals km_stored_count(const km_stored *stored);

#endif
