#include "suite.h"

#include <kuramem/memory.h>
#include <kuramem/run.h>

#include <complex.h>
#include <math.h>
#include <string.h>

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

static void a_memory_s_weights_make_another_that_moves_alike(void) {
  static double complex weights[N][N], again[N][N];
  static double frames[3][CUES][N];
  draw();
  km_memory *learned, *given;
  ASSERT_OK(create("dynamics.precision=double", NULL, &learned));
  ASSERT_OK(km_memory_weights(learned, (double *)weights, &km_test_error));
  for (size_t i = 0; i < N; i++) {
    double complex field = 0;
    for (size_t j = 0; j < N; j++) field += weights[i][j] * cexp(-I * patterns[0][j]);
    ASSERT_AT_MOST(cabs(field - cexp(-I * patterns[0][i])), 1e-12);
  }
  ASSERT_OK(km_memory_from_weights((double *)weights, N, NULL, NULL, &given, &km_test_error));
  ASSERT_OK(km_memory_weights(given, (double *)again, &km_test_error));
  for (size_t k = 0; k < (size_t)N * N; k++)
    CU_ASSERT(weights[k / N][k % N] == again[k / N][k % N]);

  ASSERT_OK(km_memory_retrieve(learned, cues[0], CUES, states[0], &km_test_error));
  ASSERT_OK(km_memory_trajectory(given, cues[0], CUES, 2, 0, NULL, frames[0][0], &km_test_error));
  for (size_t k = 0; k < CUES; k++) {
    ASSERT_AT_MOST(1 - km_overlap(frames[0][k], cues[k], N), 1e-9);
    ASSERT_AT_MOST(1 - km_overlap(frames[1][k], states[k], N), 1e-4);
    ASSERT_AT_MOST(1 - km_overlap(frames[2][k], states[k], N), 1e-5);
  }
  km_memory_destroy(learned);
  km_memory_destroy(given);
}

static bool yes(void *context) { return context != NULL; }

static void keep_line(void *context, const char *line) { km_error_set(context, "%s", line); }

static void callbacks_hear_warnings_and_stop_a_call(void) {
  draw();
  km_error heard = {""};
  const km_callbacks stop = {yes, keep_line, &heard}, listen = {NULL, keep_line, &heard};
  const char *const settings[] = {"rule=diederich-opper-2", "learning.max_sweeps=2", NULL};
  km_memory *memory;
  ASSERT_FAILS(km_memory_learn(patterns[0], COUNT, N, settings, &stop, &memory, &km_test_error),
               KM_STOPPED, "stopped while learning");
  CU_ASSERT(memory == NULL);
  ASSERT_OK(km_memory_learn(patterns[0], COUNT, N, settings, &listen, &memory, &km_test_error));
  CU_ASSERT(strstr(heard.message, "did not converge in 2 sweeps") != NULL);
  ASSERT_FAILS(km_memory_trajectory(memory, cues[0], CUES, 0, 0, &stop, states[0], &km_test_error),
               KM_STOPPED, "stopped while retrieving");
  km_memory_destroy(memory);
}

static km_status adopt(double weight, const char *setting) {
  km_memory *memory;
  const km_status status = km_memory_from_weights(
      (double[8]){[5] = weight}, 2, (const char *[]){setting, NULL}, NULL, &memory, &km_test_error);
  km_memory_destroy(memory);
  return status;
}

static void given_weights_are_checked_and_take_no_rule_or_file(void) {
  ASSERT_OK(adopt(1, "rule=given"));
  ASSERT_FAILS(adopt(NAN, NULL), KM_ERR_INPUT, "row 1, column 0 is not finite");
  ASSERT_FAILS(adopt(1, "rule=hebbian"), KM_ERR_INPUT, "nothing to learn");
  ASSERT_FAILS(adopt(1, "learning.weights=J.npy"), KM_ERR_INPUT, "learning.weights belongs to");
  ASSERT_FAILS(adopt(1, "learning.weights_dataset=J"), KM_ERR_INPUT, "weights_dataset belongs to");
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

static void harmonics_that_are_added_move_as_those_that_are_learned(void) {
  static double weights[2 * N * N], again[CUES][N];
  const char *const settings[] = {"dynamics.precision=double", "dynamics.integrator=rk4",
                                  "dynamics.cycles=0.02", "learning.harmonics=3", NULL};
  const char *const single[] = {settings[0], settings[1], settings[2], NULL};
  draw();
  km_memory *learned, *parts[3];
  ASSERT_OK(km_memory_create(patterns[0], COUNT, N, settings, &learned, &km_test_error));
  for (size_t k = 1; k <= 3; k++) {
    ASSERT_OK(km_memory_harmonic_weights(learned, k, weights, &km_test_error));
    ASSERT_OK(km_memory_from_weights(weights, N, single, NULL, &parts[k - 1], &km_test_error));
  }
  ASSERT_FAILS(km_memory_harmonic_weights(learned, 4, weights, &km_test_error), KM_ERR_INPUT,
               "from 1 to 3");
  ASSERT_FAILS(km_memory_add_harmonic(*parts, learned, 1, &km_test_error), KM_ERR_INPUT, "one J");
  ASSERT_FAILS(km_memory_add_harmonic(*parts, parts[1], NAN, &km_test_error), KM_ERR_INPUT,
               "strength");
  ASSERT_OK(km_memory_add_harmonic(*parts, parts[1], 1.0 / 4, &km_test_error));
  ASSERT_OK(km_memory_add_harmonic(*parts, parts[2], 1.0 / 9, &km_test_error));
  CU_ASSERT(km_memory_harmonics(*parts) == 3);
  ASSERT_OK(km_memory_retrieve(learned, cues[0], CUES, states[0], &km_test_error));
  ASSERT_OK(km_memory_retrieve(*parts, cues[0], CUES, again[0], &km_test_error));
  for (size_t k = 0; k < CUES; k++) ASSERT_AT_MOST(1 - km_overlap(states[k], again[k], N), 1e-12);
  km_memory_destroy(learned);
  km_memory_destroy(*parts);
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
         KM_TEST(the_seed_decides_what_a_dilution_cuts),
         KM_TEST(a_memory_s_weights_make_another_that_moves_alike),
         KM_TEST(harmonics_that_are_added_move_as_those_that_are_learned),
         KM_TEST(callbacks_hear_warnings_and_stop_a_call),
         KM_TEST(given_weights_are_checked_and_take_no_rule_or_file), KM_TEST(mistakes_are_named),
         KM_TEST(a_run_without_mpi_is_an_error_and_no_abort))
