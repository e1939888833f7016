/** A new result file, built beside its final place and moved there only once it is whole. The
 *  caller holds the lock, which is what makes the staging file's fixed name safe. */
#ifndef KM_RESULTS_RESUME_STAGING_FILE_H
#define KM_RESULTS_RESUME_STAGING_FILE_H

#include "results/format/provenance.h"
#include "results/paths.h"
#include "results/reader.h"

typedef struct {
  km_h5_file file;
  const km_selection *selection;
  size_t *trial_start;          /**< For each row. */
  km_task_row *rows;            /**< For each row. Stored on commit. */
  bool *has_network;            /**< For each network of the study: its arrays are filled in. */
  km_fingerprint *fingerprints; /**< For each network, if there are functions. Stored on commit. */
  km_paths paths;
  int descriptor; /**< Not negative while there is a staging file on disk. */
} km_staging_file;

/** Lays out a file in which nothing is finished. Borrows `path` and `selection`. */
km_status km_staging_file_create(const char *path, const km_selection *selection,
                                 const km_provenance *provenance, km_staging_file *staging,
                                 km_error *err);

/** Copies the finished trials of each row r of `source` to row `destination[r]`, which must be that
 *  task with room for them. A finished task stays finished unless it gains trials or targets. The
 *  source must be loaded as by km_reader_load, and must have the staging file's `save`. */
km_status km_staging_file_copy(km_staging_file *staging, km_reader *source,
                               const size_t *destination, km_error *err);

/** Syncs the staging file, and moves it to the path. Without `may_replace`, it fails if a file is
 *  there, even one that this node's cache of names has hidden. */
km_status km_staging_file_commit(km_staging_file *staging, bool may_replace, km_error *err);

/** Removes a staging file that was not committed. Accepts NULL. */
void km_staging_file_destroy(km_staging_file *staging);

/** Bytes that a file with so many runs will take, erring on the high side. */
double km_staging_file_size(const km_selection *selection, size_t run_count);

#endif
