#include "suite.h"

#include <kuramem/memory.h>
#include <kuramem/run.h>

#include <math.h>

enum { N = 90, COUNT = 12, CUES = 70 };

static double patterns[COUNT][N], cues[CUES][N], states[CUES][N];

static void draw(void) {
  for (size_t p = 0; p < COUNT; p++)
    for (size_t i = 0; i < N; i++) patterns[p][i] = M_PI * km_test_uniform();
  for (size_t k = 0; k < CUES; k++)
    for (size_t i = 0; i < N; i++)
      cues[k][i] =
          patterns[k % COUNT][i] + 2 * (km_test_uniform() - 0.5) + 2e6 * M_PI * (double)(k % 2);
}

static km_status create(const char *first, const char *second, km_memory **memory) {
  return km_memory_create(patterns[0], COUNT, N, (const char *[]){first, second, NULL}, memory,
                          &km_test_error);
}

static void noisy_cues_return_to_their_patterns_also_in_place(void) {
  draw();
  km_memory *memory;
  ASSERT_OK(km_memory_create(patterns[0], COUNT, N, NULL, &memory, &km_test_error));
  ASSERT_OK(km_memory_retrieve(memory, cues[0], CUES, states[0], &km_test_error));
  for (size_t k = 0; k < CUES; k++) {
    ASSERT_AT_MOST(km_overlap(cues[k], patterns[k % COUNT], N), 0.92);
    ASSERT_AT_MOST(1 - km_overlap(states[k], patterns[k % COUNT], N), 1e-5);
  }
  ASSERT_OK(km_memory_retrieve(memory, cues[5], 1, cues[5], &km_test_error));
  for (size_t i = 0; i < N; i++) CU_ASSERT(cues[5][i] == states[5][i]);
  ASSERT_OK(km_memory_retrieve(memory, NULL, 0, NULL, &km_test_error));
  CU_ASSERT(km_memory_converged(memory));
  km_memory_destroy(memory);
}

static void settings_reach_the_rule_and_the_dynamics(void) {
  draw();
  km_memory *memory;
  ASSERT_OK(create("rule=diederich-opper-2", "learning.max_sweeps=2", &memory));
  CU_ASSERT(!km_memory_converged(memory));
  km_memory_destroy(memory);
  ASSERT_OK(create("dynamics.cycles=0", "dynamics.precision=double", &memory));
  ASSERT_OK(km_memory_retrieve(memory, cues[0], 1, states[0], &km_test_error));
  for (size_t i = 0; i < N; i++) CU_ASSERT(cues[0][i] == states[0][i]);
  km_memory_destroy(memory);
}

static void the_seed_decides_what_a_dilution_cuts(void) {
  draw();
  const char *const seeds[] = {"seed=1", "seed=1", "seed=2"};
  for (size_t k = 0; k < 3; k++) {
    km_memory *memory;
    ASSERT_OK(create("learning.dilution=0.3", seeds[k], &memory));
    ASSERT_OK(km_memory_retrieve(memory, cues[0], 1, states[k], &km_test_error));
    km_memory_destroy(memory);
  }
  ASSERT_AT_MOST(1 - km_overlap(states[0], states[1], N), 1e-12);
  ASSERT_AT_MOST(km_overlap(states[0], states[2], N), 0.999);
}

static void mistakes_are_named(void) {
  draw();
  km_memory *memory;
  ASSERT_FAILS(create("rule=hebian", NULL, &memory), KM_ERR_INPUT, "hebbian");
  ASSERT_FAILS(create("rule=given", "learning.weights=J.npy", &memory), KM_ERR_INPUT,
               "only a study");
  ASSERT_FAILS(create("sigma=1", NULL, &memory), KM_ERR_INPUT, "sigma belongs to studies");
  ASSERT_FAILS(create("search.key=sigma", NULL, &memory), KM_ERR_INPUT, "search.key belongs to");
  ASSERT_FAILS(create("search.steps=4", NULL, &memory), KM_ERR_INPUT, "search.steps belongs to");
  ASSERT_FAILS(create("dynamics.cycles=[1, 2]", NULL, &memory), KM_ERR_INPUT, "one value");
  ASSERT_FAILS(km_memory_create(NULL, 2, 3, NULL, &memory, &km_test_error), KM_ERR_INPUT,
               "no array");
  CU_ASSERT(memory == NULL);
  ASSERT_OK(create(NULL, NULL, &memory));
  cues[2][7] = NAN;
  ASSERT_FAILS(km_memory_retrieve(memory, cues[0], CUES, states[0], &km_test_error), KM_ERR_INPUT,
               "phase 7 of cue 2");
  km_memory_destroy(memory);
}

static void a_run_without_mpi_is_an_error_and_no_abort(void) {
  km_run *run;
  ASSERT_OK(km_run_create("study.yaml", &run, &km_test_error));
  ASSERT_OK(km_run_override(run, "trials=1", &km_test_error));
  ASSERT_FAILS(km_run_execute(run, MPI_COMM_WORLD, &km_test_error), KM_ERR_INPUT, "MPI_Init");
  km_run_destroy(run);
}

KM_SUITE(KM_TEST(noisy_cues_return_to_their_patterns_also_in_place),
         KM_TEST(settings_reach_the_rule_and_the_dynamics),
         KM_TEST(the_seed_decides_what_a_dilution_cuts), KM_TEST(mistakes_are_named),
         KM_TEST(a_run_without_mpi_is_an_error_and_no_abort))
