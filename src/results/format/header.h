/** A file's header is its root attributes and /code, which identify the format and the study. */
#ifndef KM_RESULTS_FORMAT_HEADER_H
#define KM_RESULTS_FORMAT_HEADER_H

#include "results/hdf5/file.h"
#include "results/records.h"

typedef struct {
  char *name, *study, *defaults;
  km_extent *extents;
  size_t extent_count;
  km_function *functions;
  km_arena *arena; /**< The arena owns the functions. */
  size_t shard, shard_count;
} km_header;

void km_header_write(km_h5_file *file, const km_selection *selection);

/** Reads the header. A foreign or newer file is a failure. Destroy the header in any case. */
km_header km_header_read(km_h5_file *file);
void km_header_destroy(km_header *header);

/** Tells whether `study` has the stored resolved text, input sizes and digests, and code. */
bool km_header_describes(const km_header *header, const km_study *study);

/** Rebuilds the stored study without opening its input files or running its code. The caller
 *  destroys it. Returns NULL after a failure. */
km_study *km_header_parse(km_h5_file *file, const km_header *header);

/** Returns roughly the bytes that the header of this study takes. */
double km_header_size(const km_study *study);

/** Stores each function as a numbered subgroup of `group`. An empty list creates nothing. */
void km_code_write(km_h5_file *file, const char *group, const km_function *list);

/** Appends to `list` the functions that km_code_write stored in `group`, if that exists. */
void km_code_read(km_h5_file *file, const char *group, km_function **list, km_arena **arena);

#endif
