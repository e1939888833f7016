#include "study/input_files.h"

#include "base/allocation.h"

#include <string.h>

static const struct {
  const char *name;
  size_t offset;
} keys[] = {{"patterns.path", offsetof(km_task, patterns.path)},
            {"patterns.font", offsetof(km_task, patterns.font)},
            {"learning.weights", offsetof(km_task, weights.path)},
            {"graph.path", offsetof(km_task, graph.path)}};

bool km_study_next_input_file(const km_study *study, km_input_file *file) {
  while (file->position < KM_COUNT(keys) * study->point_count) {
    const size_t key = file->position / study->point_count;
    const km_task *task = &study->points[file->position++ % study->point_count];
    const char *path = *(const char *const *)((const char *)task + keys[key].offset);
    if (!path || !*path || (file->path && strcmp(path, file->path) == 0)) continue;
    file->key = keys[key].name;
    file->path = path;
    return true;
  }
  return false;
}
