#include "runner/jobs.h"

#include "results/status.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void end_mpi(void) { MPI_Finalize(); }

static int start_mpi(void) {
  int is_started, level, rank;
  MPI_Initialized(&is_started);
  if (!is_started) {
    km_writer_configure_mpi();
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &level);
    REQUIRE(atexit(end_mpi) == 0);
  }
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

void test_job_open(test_job *t, const char *study) {
  if (start_mpi() == 0) {
    snprintf(t->study_path, sizeof t->study_path, "study-XXXXXX");
    const int file = mkstemp(t->study_path);
    REQUIRE(dprintf(file, "%s\n", study) > 0 && close(file) == 0);
    snprintf(t->output, sizeof t->output, "%s.h5", t->study_path);
  }
  t->options.study_path = t->study_path;
  t->options.output = t->output;
  t->options.shard_count = 1;
  ASSERT_OK(km_job_open(MPI_COMM_WORLD, &t->options, &t->job, &km_test_error));
}

void test_job_reopen(test_job *t) {
  km_job_close(&t->job);
  ASSERT_OK(km_job_open(MPI_COMM_WORLD, &t->options, &t->job, &km_test_error));
}

void test_job_remove(test_job *t) {
  const bool is_first = t->job.team.rank == 0;
  km_job_close(&t->job);
  if (is_first) CU_ASSERT(unlink(t->study_path) == 0 && unlink(t->output) == 0);
}

void test_job_begin_writing(test_job *t) {
  km_job *job = &t->job;
  ASSERT_OK(km_writer_open(job->team.all, job->output, job->study, &job->writer, &km_test_error));
}

void test_job_end_writing(test_job *t) {
  ASSERT_OK(km_writer_close(t->job.writer, &km_test_error));
  t->job.writer = NULL;
}

const double *test_job_column(const test_job *t, const char *name) {
  const size_t rows = t->job.work.selection.row_count;
  double *values = km_test_allocate(rows, sizeof *values);
  ASSERT_OK(km_results_read_column(t->job.output, name, rows, values, &km_test_error));
  return values;
}

km_trial_result pretended_result(size_t row, size_t trial) {
  const double rho = 1 / (1 + 0.01 * (double)((7 * trial + row) % 23));
  return (km_trial_result){rho, (int64_t)(10 + trial), rho / 2, -rho, .critical = NAN};
}
