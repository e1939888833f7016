#include "study/input_files.h"

#include "study/values/scalar.h"

#include <string.h>

bool km_study_next_input_file(const km_study *study, km_input_file *file) {
  while (file->position < KM_TASK_KEYS * study->point_count) {
    const km_key *key = &km_keys[file->position / study->point_count];
    const km_task *task = &study->points[file->position % study->point_count];
    file->position += key->is_path ? 1 : study->point_count;
    const char *path = key->is_path ? km_scalar_get(key, task).text : NULL;
    if (!path || !*path || (file->path && strcmp(path, file->path) == 0)) continue;
    file->key = key->name;
    file->path = path;
    return true;
  }
  return false;
}
