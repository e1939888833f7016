/** These functions read and write a file's bytes in place, without HDF5 or MPI. */
#ifndef KM_RESULTS_RAW_FILE_H
#define KM_RESULTS_RAW_FILE_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  int descriptor;
  const char *name; /**< The file's name in messages. */
  bool exclusive;   /**< No other rank writes any part of the file. */
  bool spans_nodes; /**< The job has several nodes, and so may outlive this one. */
} km_raw_file;

km_status km_raw_read(const km_raw_file *file, size_t offset, void *bytes, size_t size,
                      km_error *err);
km_status km_raw_write(const km_raw_file *file, size_t offset, const void *bytes, size_t size,
                       km_error *err);

/** Call this between writing data and the flag that declares it complete. A node that dies loses
 *  its cached writes in any order, so if the job spans nodes this syncs them to the server. */
km_status km_raw_order_writes(const km_raw_file *file, km_error *err);

#endif
