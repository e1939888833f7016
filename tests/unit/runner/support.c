#include "runner/support.h"

#include <stdio.h>
#include <string.h>

km_study *study_of(const char *text) {
  km_study *study;
  ASSERT_OK(km_study_parse(text, strlen(text), "study.yaml", &(km_study_options){0}, &study,
                           &km_test_error));
  return study;
}

km_study *draw_study(void) {
  const size_t n = (size_t)8 << km_test_between(0, 8), count = km_test_between(1, 7);
  const size_t sigmas = km_test_between(1, 40), seeds = km_test_between(1, 5);
  const size_t trials = km_test_between(1, km_test_uniform() < 0.5 ? 3 : 300);
  char text[256];
  snprintf(text, sizeof text,
           "N: [8, %zu]\nP: %zu\nsigma: {from: 1, to: %zu, step: 1}\n"
           "seed: {from: 1, to: %zu, step: 1}\ntrials: %zu\ncompute: {builder: %s}\n",
           n + 1, count, sigmas, seeds, trials, km_test_uniform() < 0.3 ? "distributed" : "local");
  return study_of(text);
}
