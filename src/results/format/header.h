/** The root attributes and /code, which say what a file is, and which study it holds. */
#ifndef KM_RESULTS_FORMAT_HEADER_H
#define KM_RESULTS_FORMAT_HEADER_H

#include "results/hdf5/dataset.h"
#include "results/records.h"

typedef struct {
  char *name, *study, *defaults;
  km_extent *extents;
  size_t extent_count;
  km_function *functions;
  km_arena *arena; /**< Holds the functions. */
  size_t shard, shard_count;
} km_header;

void km_header_write(km_h5_file *file, const km_selection *selection);

/** Fails the file if it is not ours or has a newer format. Destroy the header either way. */
km_header km_header_read(km_h5_file *file);
void km_header_destroy(km_header *header);

/** Whether the stored study has the same resolved text, pixels and code as this one. */
bool km_header_describes(const km_header *header, const km_study *study);

/** Rebuilds the stored study without opening a font or a pattern file, or running code. NULL after
 * a failure. */
km_study *km_header_parse(km_h5_file *file, const km_header *header);

/** Returns roughly the bytes that the header of this study takes. */
double km_header_size(const km_study *study);

/** Stores each function as a numbered subgroup of `group`. An empty list creates nothing. */
void km_code_write(km_h5_file *file, const char *group, const km_function *list);

/** Appends to `list` the functions that km_code_write stored in `group`, if that exists. */
void km_code_read(km_h5_file *file, const char *group, km_function **list, km_arena **arena);

#endif
