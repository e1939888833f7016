/** Jobs on all ranks, with their files in the working folder. MPI starts with the first. */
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

/** Collective, for tests that do without km_job_run. The file is up to date once writing ends. */
void test_job_begin_writing(test_job *t);
void test_job_end_writing(test_job *t);

/** A column of /tasks, which lasts until the test ends. */
const double *test_job_column(const test_job *t, const char *name);

/** For trials that only pretend to run: a result that follows from the trial's place. */
km_trial_result pretended_result(size_t row, size_t trial);

#endif
