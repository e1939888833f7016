/** A bundle collects files in memory, so that all are checked before any is written. Its names come
 *  from a result file, which may be damaged, and its functions record failures in that file. */
#ifndef KM_RESULTS_EXTRACT_BUNDLE_H
#define KM_RESULTS_EXTRACT_BUNDLE_H

#include "base/arena.h"
#include "results/hdf5/file.h"

typedef struct km_bundle_entry {
  const char *name, *text;
  size_t size;
  struct km_bundle_entry *next;
} km_bundle_entry;

/** Set `file`, and zero the rest. Destroying `arena` frees the bundle. */
typedef struct {
  km_h5_file *file;
  km_arena *arena;
  km_bundle_entry *entries;
} km_bundle;

/** Formats a text that lives as long as the bundle. It is empty if memory runs out. */
const char *km_bundle_text(km_bundle *bundle, const char *format, ...) KM_PRINTF(2);

/** Tells whether a path is printable and relative, and has no part that is empty, "." or "..". */
bool km_is_inner_path(const char *path);

/** Returns an entry that has this name, lies under it, or is where it needs a folder; else NULL. */
const km_bundle_entry *km_bundle_find(const km_bundle *bundle, const char *name);

/** Adds a file, whose name and text are borrowed. Adding the same file twice does nothing. It fails
 *  for a name that is no inner path, or that another file has. */
void km_bundle_add(km_bundle *bundle, const char *name, const char *text, size_t size);

/** Writes the files into a folder, which it creates if need be. It follows no symbolic link inside
 *  the folder, and writes nothing if one of the files exists with other contents. */
void km_bundle_write(const km_bundle *bundle, const char *folder);

#endif
