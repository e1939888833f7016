#include "study/study.h"

#include "base/arena.h"

#include <stdlib.h>

void km_study_destroy(km_study *study) {
  if (!study) return;
  free(study->tasks);
  free(study->extents);
  free(study->resolved);
  free(study->defaults);
  km_arena_destroy(study->strings);
  free(study);
}
