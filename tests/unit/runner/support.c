#include "runner/support.h"

#include "base/allocation.h"
#include "runner/survey.h"
#include "study/read.h"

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

km_study *draw_large_study(void) {
  const size_t n = km_test_between(2049, 9000), sigmas = km_test_between(1, 6);
  const size_t seeds = km_test_between(1, 12), targets = km_test_between(1, 40);
  const size_t trials = km_test_between(1, km_test_uniform() < 0.7 ? 2 : 30);
  const size_t cycles = km_test_between(1, 2), layout = km_test_between(0, 2);
  char text[256];
  snprintf(text, sizeof text,
           "N: [300, 2500, %zu]\nC: [0.1, 0.4]\nsigma: {from: 1, to: %zu, step: 1}\n"
           "seed: {from: 1, to: %zu}\ntargets: %zu\ntrials: %zu\n"
           "dynamics: {cycles: {from: 1, to: %zu, step: 1}}\ncompute: {layout: %s}\n",
           n, sigmas, seeds, targets, trials, cycles, km_layout_name(layout));
  return study_of(text);
}

void schedule_study(scheduled *s, km_study *study, int ranks, int node_ranks, double node_bytes) {
  const size_t count = km_divide_up((size_t)ranks, (size_t)node_ranks);
  km_machine_node *nodes = km_test_allocate(count, sizeof *nodes);
  for (int node = 0, left = ranks; left > 0; node++, left -= node_ranks)
    nodes[node] = (km_machine_node){left < node_ranks ? left : node_ranks, node_bytes};
  *s = (scheduled){.study = study,
                   .machine = km_machine_of(nodes, count),
                   .prior = {km_test_allocate(study->task_count, sizeof(bool)),
                             km_test_allocate(study->task_count, sizeof(size_t))}};
  s->machine.lanes = 32;
  s->machine.vector_lanes = 8;
  ASSERT_OK(km_task_groups_create(study, 0, 1, &s->work, &km_test_error));
  schedule_again(s);
}

void schedule_again(scheduled *s) {
  km_schedule_destroy(&s->schedule);
  ASSERT_OK(km_schedule_create(&s->work, &s->prior, &s->machine, &s->schedule, &km_test_error));
}

void scheduled_destroy(scheduled *s) {
  km_schedule_destroy(&s->schedule);
  km_task_groups_destroy(&s->work);
  km_study_destroy(s->study);
}
