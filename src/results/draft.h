/** A new result file, built beside its final place and moved there only once it is whole. The
 *  caller holds the lock, which is what makes the draft's fixed name safe. */
#ifndef KM_RESULTS_DRAFT_H
#define KM_RESULTS_DRAFT_H

#include "results/paths.h"
#include "results/runs.h"
#include "results/table.h"

typedef struct {
  km_h5 file;
  const km_selection *selection;
  size_t *trial_start;  /**< For each row. */
  km_outcome *outcomes; /**< For each row. Stored on commit. */
  bool *has_network;    /**< For each network of the study: its arrays are filled in. */
  km_paths paths;
  int descriptor; /**< Not negative while there is a draft on disk. */
} km_draft;

/** Lays out a file in which nothing is finished. Borrows `path` and `selection`. */
km_status km_draft_create(const char *path, const km_selection *selection, const km_runs *runs,
                          km_draft **out, km_error *err);

/** Syncs the draft, and puts it in place of whatever is at the path. */
km_status km_draft_commit(km_draft *draft, km_error *err);

/** Removes a draft that was not committed. Accepts NULL. */
void km_draft_destroy(km_draft *draft);

/** Bytes that a file with so many runs will take, erring on the high side. */
double km_draft_size(const km_selection *selection, size_t run_count);

#endif
