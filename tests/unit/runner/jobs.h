/** These run jobs on all ranks, with files in the working folder. The first job starts MPI. */
#ifndef KM_TESTS_RUNNER_JOBS_H
#define KM_TESTS_RUNNER_JOBS_H

#include "runner/job.h"
#include "suite.h"

/** Set any callbacks in `options`; the rest starts zeroed. It must not be moved. */
typedef struct {
  km_job_options options;
  km_job job;
  char study_path[32], output[40];
} test_job;

/** All are collective. Reopening goes on with the same result file, and removing deletes it. */
void test_job_open(test_job *t, const char *study);
void test_job_reopen(test_job *t);
void test_job_remove(test_job *t);

/** Collective. These open and close the writer without km_job_run. Closing completes the file. */
void test_job_begin_writing(test_job *t);
void test_job_end_writing(test_job *t);

/** Returns a column of /tasks, in memory that lasts until the test ends. */
const double *test_job_column(const test_job *t, const char *name);

/** Returns a made-up result that depends only on the row and the trial's index. */
km_trial_result pretended_result(size_t row, size_t trial);

#endif
