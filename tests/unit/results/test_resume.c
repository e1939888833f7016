#include "fixture.h"

#include "results/format/provenance.h"
#include "results/version.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define NETWORK "N: 5\nP: 3\n"
#define STUDY NETWORK "sigma: [0.5, 1]\ntrials: 4\ntargets: 2\n"
#define PICTURES(name) "sigma: 1\ntrials: 2\npatterns: {source: file, path: " name "}\n"

/* Resuming a.h5 runs this many trials, and gives the results of an uninterrupted run. */
static void assert_finishes(const char *yaml, size_t trials) {
  CU_ASSERT_EQUAL(run_study(yaml, "a.h5", ALL_TRIALS), trials);
  remove("fresh.h5");
  run_study(yaml, "fresh.h5", ALL_TRIALS);
  assert_same_results("a.h5", "fresh.h5");
  CU_ASSERT_EQUAL(status_of("a.h5").seconds, status_of("fresh.h5").seconds);
}

static void assert_refused(const char *yaml, size_t shard, size_t shard_count, const char *words) {
  const uint64_t digest = file_digest("a.h5");
  job work = job_create(yaml, shard, shard_count);
  ASSERT_FAILS(job_prepare(&work, "a.h5", false), KM_ERR_INPUT, words);
  CU_ASSERT(strstr(km_test_error.message, "--overwrite") != NULL);
  CU_ASSERT_EQUAL(file_digest("a.h5"), digest);
  CU_ASSERT_EQUAL(count_files("."), 1);
  job_destroy(&work);
}

static ino_t inode_of(const char *path) {
  struct stat file;
  REQUIRE(stat(path, &file) == 0);
  return file.st_ino;
}

static km_provenance runs_of(const char *path) {
  km_provenance runs = {0};
  km_h5_file file;
  km_h5_open(&file, path, path, KM_H5_READ);
  km_provenance_read(&file, &runs);
  km_h5_close(&file);
  ASSERT_OK(km_h5_status(&file, &km_test_error));
  return runs;
}

static void an_unchanged_study_goes_on_in_place(void) {
  enter_new_folder();
  run_study(STUDY SAVE_ALL, "a.h5", 11);
  const ino_t inode = inode_of("a.h5");
  job work = job_create(STUDY SAVE_ALL, 0, 1);
  ASSERT_OK(job_prepare(&work, "a.h5", false));
  CU_ASSERT(work.prior.done[0] && work.prior.finished_trials[0] == 8);
  CU_ASSERT(!work.prior.done[1] && work.prior.finished_trials[1] == 3);
  job_destroy(&work);
  CU_ASSERT_EQUAL(inode_of("a.h5"), inode);
  assert_finishes(STUDY SAVE_ALL, 5);

  const uint64_t digest = file_digest("a.h5");
  ASSERT_OK(prepare_study(STUDY SAVE_ALL, "a.h5"));
  CU_ASSERT_EQUAL(file_digest("a.h5"), digest);
}

static void new_tasks_leave_finished_ones_as_they_were(void) {
  enter_new_folder();
  run_study(STUDY SAVE_ALL, "a.h5", 11);
  const char *grown =
      NETWORK "sigma: [1, 0.7, 0.5]\nseed: [2, 1]\ntrials: 4\ntargets: 2\n" SAVE_ALL;
  job work = job_create(grown, 0, 1);
  ASSERT_OK(job_prepare(&work, "a.h5", false));
  const size_t finished[] = {0, 0, 0, 3, 0, 8};
  for (size_t row = 0; row < 6; row++)
    CU_ASSERT(work.prior.finished_trials[row] == finished[row] &&
              work.prior.done[row] == (row == 5));
  job_destroy(&work);
  CU_ASSERT_EQUAL(read_number("a.h5", "networks/1/patterns", 0), 1003);
  CU_ASSERT(isnan(read_number("a.h5", "networks/0/patterns", 0)));
  assert_finishes(grown, 48 - 11);
}

static void any_growth_of_trials_and_targets_equals_an_unbroken_run(void) {
  enter_new_folder();
  for (int round = 0; round < 4; round++) {
    remove("a.h5");
    char yaml[256];
    size_t trials = 1, targets = 1, ran = 0;
    for (int step = 0; step < 3; step++) {
      trials += km_test_between(0, 2);
      targets += km_test_between(0, 1);
      snprintf(yaml, sizeof yaml, "N: 4\nP: 4\nsigma: [1, 2]\ntrials: %zu\ntargets: %zu\n" SAVE_ALL,
               trials, targets);
      ran += run_study(yaml, "a.h5", km_test_between(1, 2 * trials * targets));
    }
    assert_finishes(yaml, 2 * trials * targets - ran);
  }
}

static void arrays_larger_than_the_copy_buffer_survive(void) {
  enter_new_folder();
  run_study("N: 60\nP: 2\nsigma: 1\ntrials: 40\n" SAVE_ALL, "a.h5", ALL_TRIALS);
  assert_finishes("N: 60\nP: 2\nsigma: 1\ntrials: 41\n" SAVE_ALL, 2);
}

static void threshold_kernel_and_name_may_change(void) {
  enter_new_folder();
  run_study(STUDY SAVE_ALL, "a.h5", ALL_TRIALS);
  const char *changed = STUDY SAVE_ALL "threshold: 0.4\nname: other\ncompute: {kernel: generic}\n";
  ASSERT_OK(prepare_study(changed, "a.h5"));
  CU_ASSERT_EQUAL(status_of("a.h5").tasks_done, 2);
  CU_ASSERT(read_number("a.h5", "tasks/retrieved", 0) > 0.25);
  assert_finishes(changed, 0);
}

static void work_not_begun_may_be_dropped(void) {
  enter_new_folder();
  run_study(STUDY, "a.h5", 3);
  assert_finishes(NETWORK "sigma: 0.5\ntrials: 3\ntargets: 1\n", 0);
}

static void loads_that_round_alike_keep_their_own_rows(void) {
  enter_new_folder();
  run_study("N: 5\nC: [0.4, 0.41]\nsigma: 1\ntrials: 2\n", "a.h5", 5);
  const char *grown = "N: 5\nC: [0.39, 0.41, 0.4]\nsigma: 1\ntrials: 2\n";
  ASSERT_OK(prepare_study(grown, "a.h5"));
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/seconds", 1), 1);
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/seconds", 2), 4);
  assert_finishes(grown, 7);
}

static void a_change_that_loses_work_is_refused_by_name(void) {
  enter_new_folder();
  run_study(STUDY, "a.h5", 9);
  assert_refused(STUDY "dynamics: {cycles: 3}\n", 0, 1,
                 "its dynamics.cycles is 10, where the study's nearest task has 3");
  assert_refused(NETWORK "sigma: 0.5\ntrials: 4\n", 0, 1, "its sigma is 1,");
  assert_refused(NETWORK "sigma: [0.5, 1]\ntrials: 3\n", 0, 1, "trials of at least 4, not 3");
  assert_refused(NETWORK "sigma: [0.5, 1]\ntargets: 1\n", 0, 1, "targets of at least 2, not 1");
  assert_refused(STUDY "save: [states]\n", 0, 1, "save has changed");
  assert_refused(STUDY, 1, 2, "holds shard 0/1, but this run is --shard 1/2");
}

static void pattern_files_may_move_but_not_change(void) {
  enter_new_folder();
  run_study(PICTURES("a.csv"), "a.h5", 4);
  fake_extent.digest++;
  assert_refused(PICTURES("a.csv"), 0, 1, "the pixels that patterns.path gives have changed");
  fake_extent.digest--;
  assert_finishes(PICTURES("b.csv"), 2);
}

static void a_shard_does_not_grow(void) {
  enter_new_folder();
  run_shard(STUDY, "a.h5", 1, 2, 3);
  assert_refused(NETWORK "sigma: [0.5, 1]\ntrials: 5\n", 1, 2, "merge it first");
  CU_ASSERT_EQUAL(run_shard(STUDY "threshold: 0.5\n", "a.h5", 1, 2, ALL_TRIALS), 5);
}

static void a_trial_lost_with_a_node_is_run_again(void) {
  enter_new_folder();
  run_study(STUDY, "a.h5", ALL_TRIALS);
  write_number("a.h5", "trials/rho", 9, NAN);
  write_number("a.h5", "tasks/seconds", 1, 7);
  CU_ASSERT_EQUAL(status_of("a.h5").tasks_done, 1);
  assert_finishes(STUDY, 1);
}

static void every_run_is_on_record(void) {
  enter_new_folder();
  setenv("SLURM_JOB_ID", "4711", 1);
  job work = job_create(STUDY, 0, 1);
  for (int i = 0; i < 103; i++) ASSERT_OK(job_prepare(&work, "a.h5", false));
  unsetenv("SLURM_JOB_ID");
  job_destroy(&work);
  run_study(STUDY, "a.h5", 1);

  const km_provenance runs = runs_of("a.h5");
  REQUIRE(runs.count == 104);
  const km_provenance_entry *killed = &runs.entries[0], *last = &runs.entries[103];
  CU_ASSERT_STRING_EQUAL(killed->slurm_job, "4711");
  CU_ASSERT_STRING_EQUAL(killed->ended, "");
  CU_ASSERT_STRING_EQUAL(last->slurm_job, "");
  CU_ASSERT_STRING_EQUAL(last->kernel, "generic");
  CU_ASSERT_STRING_EQUAL(last->commit, km_commit());
  CU_ASSERT(last->ranks == 3 && strstr(last->libraries, "HDF5 "));
  CU_ASSERT(strlen(last->started) == 20 && strcmp(last->ended, last->started) >= 0);
  free(runs.entries);
}

KM_SUITE(KM_TEST(an_unchanged_study_goes_on_in_place),
         KM_TEST(new_tasks_leave_finished_ones_as_they_were),
         KM_TEST(any_growth_of_trials_and_targets_equals_an_unbroken_run),
         KM_TEST(arrays_larger_than_the_copy_buffer_survive),
         KM_TEST(threshold_kernel_and_name_may_change), KM_TEST(work_not_begun_may_be_dropped),
         KM_TEST(loads_that_round_alike_keep_their_own_rows),
         KM_TEST(a_change_that_loses_work_is_refused_by_name),
         KM_TEST(pattern_files_may_move_but_not_change), KM_TEST(a_shard_does_not_grow),
         KM_TEST(a_trial_lost_with_a_node_is_run_again), KM_TEST(every_run_is_on_record))
