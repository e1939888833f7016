/* Both halves of the library: one memory in this process, and then a whole study on all ranks.
 *
 *     recall [STUDY.yaml OUT.h5] */
#include <kuramem/memory.h>
#include <kuramem/run.h>
#include <kuramem/version.h>

#include <stdio.h>
#include <stdlib.h>

enum { N = 64, PATTERNS = 3 };

static km_status recall_a_damaged_pattern(km_error *err) {
  double patterns[PATTERNS][N], state[N];
  for (int p = 0; p < PATTERNS; p++)
    for (int i = 0; i < N; i++) patterns[p][i] = 3.14159265358979 / 6 * (i * (i + p + 1) / 3 % 7);
  for (int i = 0; i < N; i++) state[i] = i < 3 * N / 4 ? patterns[1][i] : 0;
  const double before = km_overlap(state, patterns[1], N);

  const char *const settings[] = {"rule=pseudoinverse", "dynamics.cycles=20", NULL};
  km_memory *memory;
  km_status status = km_memory_create(patterns[0], PATTERNS, N, settings, &memory, err);
  if (status == KM_OK) status = km_memory_retrieve(memory, state, 1, state, err);
  km_memory_destroy(memory);
  if (status == KM_OK)
    printf("kuramem %s: overlap %.3f, then %.3f\n", km_version(), before,
           km_overlap(state, patterns[1], N));
  return status;
}

static km_status run_a_study(const char *study, const char *output, km_error *err) {
  MPI_Init(NULL, NULL);
  km_run *run;
  km_status status = km_run_create(study, &run, err);
  if (status == KM_OK) status = km_run_override(run, "trials=2", err);
  if (status == KM_OK) status = km_run_set_output(run, output, false, err);
  if (status != KM_OK) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE); /* The others would wait for us. */
  status = km_run_execute(run, MPI_COMM_WORLD, err);
  km_run_destroy(run);
  MPI_Finalize();
  return status;
}

int main(int argc, char **argv) {
  km_error err;
  km_status status = recall_a_damaged_pattern(&err);
  if (status == KM_OK && argc == 3) status = run_a_study(argv[1], argv[2], &err);
  if (status != KM_OK) fprintf(stderr, "%s\n", err.message);
  return status == KM_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
