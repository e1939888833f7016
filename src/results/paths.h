/** These functions find the real path of a result file, and name its lock and staging files. */
#ifndef KM_RESULTS_PATHS_H
#define KM_RESULTS_PATHS_H

#include "base/error.h"

#include <limits.h>
#include <stdbool.h>

typedef struct {
  char file[PATH_MAX]; /**< Symbolic links are followed, so that a rename leaves them in place. */
  char folder[PATH_MAX], lock[PATH_MAX], staging[PATH_MAX];
  bool exists;
} km_paths;

/** Fills in `paths`. The file need not exist, but a folder or a device is KM_ERR_INPUT. */
km_status km_paths_find(const char *path, km_paths *paths, km_error *err);

/** Makes the file's folder and those above it. */
km_status km_paths_create_folder(const km_paths *paths, km_error *err);

#endif
