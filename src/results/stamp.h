/** Proof that a rank has opened the file that rank 0 prepared, and not an older one that its node
 *  still finds under the same name. */
#ifndef KM_RESULTS_STAMP_H
#define KM_RESULTS_STAMP_H

#include "results/format/provenance.h"

/** The bytes of the file's last provenance row, and their offset. A run adds a row, with its host,
 *  process and time, whenever it prepares a file for work. So no older file has these bytes there.
 *  Inode numbers would not serve: they are reused, and on some file systems differ between nodes.
 */
typedef struct {
  size_t offset;
  char bytes[sizeof(km_provenance_entry)];
} km_stamp;

/** Reads the stamp of the file that this node finds at `path`. */
km_status km_stamp_read(const char *path, km_stamp *stamp, km_error *err);

/** Opens `path` for writing, and waits until the name leads to the file with this stamp. The caller
 *  closes `*descriptor`, which is negative after a failure. */
km_status km_stamp_open(const km_stamp *stamp, const char *path, int *descriptor, km_error *err);

/** Fails a file that is open through MPI-IO unless it has this stamp. Local. */
void km_stamp_verify(const km_stamp *stamp, km_h5_file *file);

#endif
