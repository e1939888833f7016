/** Studies, and a stand-in for the runner whose every number is a known function of the trial.
 *  Tests work in a scratch folder, which is removed at exit. */
#ifndef KM_TESTS_RESULTS_FIXTURE_H
#define KM_TESTS_RESULTS_FIXTURE_H

#include "results/export.h"
#include "results/lock.h"
#include "results/resume/prepare.h"
#include "results/status.h"
#include "results/writer.h"
#include "suite.h"

#define SAVE_ALL "save: [patterns, weights, states, overlaps, trajectories]\n"
#define ALL_TRIALS SIZE_MAX

/** What every font and pattern file is said to hold. */
extern km_pattern_extent fake_extent;

/** Moves to a new, empty folder. */
void enter_new_folder(void);

void start_mpi(void);

/** A shard takes every `shard_count`th task. */
typedef struct {
  km_study *study;
  size_t *tasks;
  km_selection selection;
  km_prior_work prior;
} job;

job job_create(const char *yaml, size_t shard, size_t shard_count);
void job_destroy(job *work);
km_status job_prepare(job *work, const char *path, bool overwrite);

/** Runs at most `budget` of the trials that a prepared file lacks, in order. Returns how many. */
size_t job_run(const job *work, const char *path, size_t budget);

/** Calls the four functions above in turn. */
size_t run_shard(const char *yaml, const char *path, size_t shard, size_t shard_count,
                 size_t budget);
size_t run_study(const char *yaml, const char *path, size_t budget);
km_status prepare_study(const char *yaml, const char *path);

double fake_rho(const km_task *task, size_t target, size_t trial);

/** Returns a hash of the bytes of a file. */
uint64_t file_digest(const char *path);
size_t count_files(const char *folder);
void write_file(const char *path, const char *text);
km_results_status status_of(const char *path);

/** These read with HDF5 itself, not with the code under test. */
double read_number(const char *path, const char *dataset, size_t index);
void write_number(const char *path, const char *dataset, size_t index, double value);
bool has_object(const char *path, const char *name);

/** Asserts that every dataset but `seconds` and the provenance has equal bits in both files. */
void assert_same_results(const char *a, const char *b);

/** Returns the file's CSV export, which is valid until the next call. */
const char *export_of(const char *path);

#endif
