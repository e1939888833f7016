/** The data files that a study's tasks read. */
#ifndef KM_STUDY_INPUT_FILES_H
#define KM_STUDY_INPUT_FILES_H

#include "study/study.h"

typedef struct {
  const char *key, *path; /**< The key that names the file, such as "graph.path", and its value. */
  size_t position;        /**< The state of the iteration, for km_study_next_input_file. */
} km_input_file;

/** Steps through the files, starting from a zeroed `file`, and returns false past the last. A file
 *  may come more than once, and for patterns.font `path` may be the name of a font family. */
bool km_study_next_input_file(const km_study *study, km_input_file *file);

#endif
