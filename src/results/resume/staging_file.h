/** A staging file is a new result file that is built beside its final path, and moved there once it
 *  is complete. Its name is fixed, so the caller must hold the result file's lock. */
#ifndef KM_RESULTS_RESUME_STAGING_FILE_H
#define KM_RESULTS_RESUME_STAGING_FILE_H

#include "results/format/provenance.h"
#include "results/paths.h"
#include "results/reader.h"

typedef struct {
  km_h5_file file;
  const km_selection *selection;
  size_t *trial_start;          /**< Each task's first row in /trials. */
  km_task_row *rows;            /**< Each task's results, which the commit stores. */
  bool *has_network;            /**< Tells for each network whether its arrays have been copied. */
  km_fingerprint *fingerprints; /**< One per network, or NULL. The commit stores them. */
  km_paths paths;
  int descriptor; /**< The open staging file, or -1 if there is none on disk. */
} km_staging_file;

/** Creates a file with no finished work. Borrows `path` and `selection`. The caller destroys
 *  `staging` even after a failure. */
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

/** Frees the members, and removes a file that was not committed. Accepts a zeroed struct. */
void km_staging_file_destroy(km_staging_file *staging);

/** Returns an upper estimate of the bytes that a file with `run_count` runs will take. */
double km_staging_file_size(const km_selection *selection, size_t run_count);

#endif
