/** Where a result file really is, and the names of the two files that may stand beside it. */
#ifndef KM_RESULTS_PATHS_H
#define KM_RESULTS_PATHS_H

#include "base/error.h"

#include <limits.h>
#include <stdbool.h>

typedef struct {
  char file[PATH_MAX]; /**< Never a symbolic link, so that a rename leaves links in place. */
  char folder[PATH_MAX], lock[PATH_MAX], staging[PATH_MAX];
  bool exists;
} km_paths;

/** The file need not exist. KM_ERR_INPUT if `path` names a folder, a device or the like. */
km_status km_paths_find(const char *path, km_paths *paths, km_error *err);

/** Makes the file's folder and those above it. */
km_status km_paths_create_folder(const km_paths *paths, km_error *err);

#endif
