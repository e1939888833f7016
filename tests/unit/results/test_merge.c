#include "fixture.h"

#include "base/allocation.h"
#include "results/resume/merge.h"

#include <string.h>

#define STUDY "N: 5\nP: [2, 3]\nsigma: [0.5, 1]\ntrials: 2\n"
#define PARTS(...) (const char *[]){__VA_ARGS__}, KM_COUNT(((const char *[]){__VA_ARGS__}))

static km_error last_note;

static void keep_note(void *context, km_severity severity, const char *line) {
  (void)severity;
  km_error_set(context, "%s", line);
}

static km_status merge(const char *output, const char *const *parts, size_t count, bool overwrite) {
  last_note.message[0] = '\0';
  return km_results_merge(output, parts, count, overwrite, false, &(km_log){keep_note, &last_note},
                          &km_test_error);
}

/* Runs the shards into 0.h5, 1.h5 and so on. */
static void run_shards(const char *yaml, size_t count) {
  enter_new_folder();
  for (size_t shard = 0; shard < count; shard++) {
    char path[32];
    snprintf(path, sizeof path, "%zu.h5", shard);
    run_shard(yaml, path, shard, count, ALL_TRIALS);
  }
}

static void a_shard_holds_only_its_rows_and_networks(void) {
  run_shards(STUDY SAVE_ALL, 3);
  const km_results_status status = status_of("2.h5");
  CU_ASSERT(status.shard == 2 && status.shard_count == 3 && status.tasks == 1);
  CU_ASSERT_EQUAL(read_number("2.h5", "tasks/task", 0), 2);
  CU_ASSERT(has_object("2.h5", "networks/1") && !has_object("2.h5", "networks/0"));
  CU_ASSERT(has_object("2.h5", "states/0") && !has_object("2.h5", "states/2"));
}

static void shards_merge_into_the_unsharded_file(void) {
  run_shards(STUDY SAVE_ALL, 3);
  ASSERT_OK(merge("new/all.h5", PARTS("2.h5", "0.h5", "1.h5"), false));
  CU_ASSERT_STRING_EQUAL(last_note.message, "");
  CU_ASSERT_EQUAL(count_files("new"), 1);
  run_study(STUDY SAVE_ALL, "whole.h5", ALL_TRIALS);
  assert_same_results("new/all.h5", "whole.h5");
  CU_ASSERT_EQUAL(status_of("new/all.h5").seconds, 20);
}

static void empty_shards_and_absent_pattern_files_are_no_obstacle(void) {
  run_shards("sigma: [1, 2]\ntrials: 1\npatterns: {source: file, path: absent.csv}\n" SAVE_ALL, 3);
  CU_ASSERT_EQUAL(status_of("2.h5").tasks, 0);
  CU_ASSERT(strncmp(export_of("2.h5"), "task,rule,", 10) == 0);
  ASSERT_OK(merge("all.h5", PARTS("2.h5", "1.h5", "0.h5"), false));
  CU_ASSERT_EQUAL(status_of("all.h5").tasks_done, 2);
}

static void an_unfinished_merge_warns_and_can_be_finished(void) {
  enter_new_folder();
  run_shard(STUDY SAVE_ALL, "0.h5", 0, 2, ALL_TRIALS);
  run_shard(STUDY SAVE_ALL "compute: {kernel: generic}\n", "1.h5", 1, 2, 5);
  ASSERT_OK(merge("all.h5", PARTS("0.h5", "1.h5"), false));
  CU_ASSERT(strstr(last_note.message, "warning: 1.h5 (shard 1/2) is unfinished: it lacks 1 of its "
                                      "2 tasks and 5 of its 10 trials") != NULL);
  CU_ASSERT_EQUAL(run_study(STUDY SAVE_ALL, "all.h5", ALL_TRIALS), 5);
  run_study(STUDY SAVE_ALL, "whole.h5", ALL_TRIALS);
  assert_same_results("all.h5", "whole.h5");
}

static void missing_and_repeated_shards_are_named(void) {
  run_shards(STUDY, 4);
  ASSERT_FAILS(merge("all.h5", PARTS("2.h5", "1.h5"), false), KM_ERR_INPUT,
               "2 of the 4 shards are missing: 0, 3");
  ASSERT_FAILS(merge("all.h5", PARTS("1.h5", "0.h5", "./1.h5", "3.h5"), false), KM_ERR_INPUT,
               "shard 1/4 is given twice: as ./1.h5 and as 1.h5");
  ASSERT_FAILS(merge("all.h5", PARTS("0.h5", "9.h5"), false), KM_ERR_INPUT, "cannot read 9.h5");
  ASSERT_FAILS(merge("all.h5", NULL, 0, false), KM_ERR_INPUT, "no parts");
  CU_ASSERT_EQUAL(count_files("."), 4);
}

static void assert_foreign(const char *yaml, size_t shard_count, const char *words) {
  remove("other.h5");
  run_shard(yaml, "other.h5", 1, shard_count, 1);
  ASSERT_FAILS(merge("all.h5", PARTS("0.h5", "other.h5"), false), KM_ERR_INPUT, words);
}

static void parts_of_another_study_or_split_are_refused(void) {
  run_shards(STUDY, 2);
  assert_foreign(STUDY "seed: 2\n", 2,
                 "0.h5 and other.h5 are not parts of one study: seed differs");
  assert_foreign(STUDY "threshold: 0.5\n", 2, "threshold differs");
  assert_foreign(STUDY "save: [states]\n", 2, "save differs");
  assert_foreign(STUDY, 3, "one is of 2 shards, the other of 3");
  write_number("1.h5", "tasks/task", 0, 0);
  ASSERT_FAILS(merge("all.h5", PARTS("0.h5", "1.h5"), false), KM_ERR_INPUT, "task 0 is in 2");
  CU_ASSERT_EQUAL(count_files("."), 3);
}

static void nothing_is_replaced_unasked(void) {
  run_shards(STUDY, 2);
  const uint64_t digest = file_digest("0.h5");
  ASSERT_FAILS(merge("0.h5", PARTS("0.h5", "1.h5"), false), KM_ERR_INPUT, "0.h5 exists");
  km_lock *lock;
  ASSERT_OK(km_lock_create("0.h5", NULL, &lock, &km_test_error));
  ASSERT_FAILS(merge("0.h5", PARTS("0.h5", "1.h5"), true), KM_ERR_INPUT, "another job");
  km_lock_destroy(lock);
  CU_ASSERT_EQUAL(file_digest("0.h5"), digest);
  ASSERT_OK(merge("0.h5", PARTS("0.h5", "1.h5"), true));
  CU_ASSERT_EQUAL(status_of("0.h5").tasks_done, 4);
}

KM_SUITE(KM_TEST(a_shard_holds_only_its_rows_and_networks),
         KM_TEST(shards_merge_into_the_unsharded_file),
         KM_TEST(empty_shards_and_absent_pattern_files_are_no_obstacle),
         KM_TEST(an_unfinished_merge_warns_and_can_be_finished),
         KM_TEST(missing_and_repeated_shards_are_named),
         KM_TEST(parts_of_another_study_or_split_are_refused), KM_TEST(nothing_is_replaced_unasked))
