/* Runs on three ranks, of which two form the communicator and one stays out. */
#include "suite.h"

#include "results/status.h"

#include <kuramem/run.h>

#include <stdlib.h>
#include <unistd.h>

static bool always(void *context) { return ++*(int *)context > 0; }

static void run_and_stop(MPI_Comm pair, int rank, const char *study, const char *output) {
  km_run *run;
  int asked = 0;
  ASSERT_OK(km_run_create(study, &run, &km_test_error));
  ASSERT_OK(km_run_set_output(run, output, false, &km_test_error));
  ASSERT_OK(km_run_override(run, "trials=500", &km_test_error));
  km_run_set_shard(run, 2, 2);
  ASSERT_FAILS(km_run_execute(run, pair, &km_test_error), KM_ERR_INPUT, "no shard 2 of 2");
  km_run_set_shard(run, 0, 1);
  km_run_set_stop(run, rank == 0 ? always : NULL, &asked);
  ASSERT_FAILS(km_run_execute(run, pair, &km_test_error), KM_STOPPED, "stopped");
  km_run_set_stop(run, NULL, NULL);
  ASSERT_OK(km_run_execute(run, pair, &km_test_error));
  km_run_destroy(run);
}

static void a_study_stops_and_goes_on_within_its_communicator(void) {
  MPI_Init(NULL, NULL); /* Without threads, so rank 0 must serve between its own evaluations. */
  int rank;
  MPI_Comm pair;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_split(MPI_COMM_WORLD, rank > 0 ? 0 : MPI_UNDEFINED, rank, &pair);

  char study[] = "study-XXXXXX", output[32] = "";
  if (rank == 1) {
    const int file = mkstemp(study);
    REQUIRE(dprintf(file, "{N: 20, P: 3, sigma: [0.5, 1], cases: [{seed: 1}, "
                          "{seed: 2, compute: {builder: distributed}}]}") > 0);
    close(file);
    snprintf(output, sizeof output, "%s.h5", study);
  }
  if (rank > 0) {
    run_and_stop(pair, rank - 1, study, output);
    MPI_Comm_free(&pair);
  }
  if (rank == 1) {
    km_results_status status;
    ASSERT_OK(km_results_status_read(output, &status, &km_test_error));
    CU_ASSERT(status.tasks_done == 4 && status.trials_done == 6000);
    CU_ASSERT(unlink(study) == 0 && unlink(output) == 0);
  }
  MPI_Finalize();
}

KM_SUITE(KM_TEST(a_study_stops_and_goes_on_within_its_communicator))
