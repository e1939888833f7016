/** Gives the data files of a study their places beside the extracted study, and lists them. */
#ifndef KM_RESULTS_EXTRACT_DATA_H
#define KM_RESULTS_EXTRACT_DATA_H

#include "results/extract/bundle.h"
#include "study/study.h"

#include <stdio.h>

#define KM_CHECKSUM_FILE "data.sha256"

/** Set `bundle` and `study`, and zero the rest. The owner frees `items`. */
typedef struct {
  km_bundle *bundle;
  const km_study *study;
  struct km_data_file {
    const km_key *key;
    const char *path, *name; /**< Where the file was, and its name in the folder. */
  } * items;
  size_t count, capacity;
} km_data_files;

/** Returns the name in the folder for the file that `key` had at `path`. No other file has it. */
const char *km_data_files_place(km_data_files *files, const km_key *key, const char *path);

/** Returns the stored checksums of the placed files, under their new names, for sha256sum -c. The
 *  caller frees the text, which is NULL after a failure. */
char *km_data_files_checksums(const km_data_files *files);

/** Prints each placed file and each installed font that the study needs, with their hashes. */
void km_data_files_describe(const km_data_files *files, const char *folder, FILE *out);

#endif
