/* Locks, odd paths, and files that cannot be used. None of it needs MPI_Init. */
#include "fixture.h"

#include "results/format/header.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define STUDY "N: 5\nP: 2\nsigma: [0.5, 1]\ntrials: 3\n"

static void assert_left_alone(const char *path, const char *words) {
  const uint64_t digest = file_digest(path);
  char *defaults;
  km_results_status status;
  ASSERT_FAILS(km_results_defaults(path, &defaults, &km_test_error), KM_ERR_INPUT, words);
  ASSERT_FAILS(km_results_status_read(path, &status, &km_test_error), KM_ERR_INPUT, words);
  ASSERT_FAILS(km_results_export(path, stdout, &km_test_error), KM_ERR_INPUT, words);
  ASSERT_FAILS(prepare_study(STUDY, path), KM_ERR_INPUT, words);
  CU_ASSERT_EQUAL(file_digest(path), digest);
}

static struct stat stat_of(const char *path) {
  struct stat file;
  REQUIRE(lstat(path, &file) == 0);
  return file;
}

static void a_second_job_is_refused_until_the_first_ends(void) {
  enter_new_folder();
  km_lock *first, *second;
  ASSERT_OK(km_lock_create("new/a.h5", NULL, &first, &km_test_error));
  ASSERT_OK(prepare_study(STUDY, "new/a.h5"));
  REQUIRE(symlink("new/a.h5", "link.h5") == 0);
  CU_ASSERT(status_of("link.h5").running);
  ASSERT_FAILS(km_lock_create("link.h5", NULL, &second, &km_test_error), KM_ERR_INPUT,
               "another job is writing link.h5");
  km_lock_destroy(first);
  CU_ASSERT(!status_of("new/a.h5").running);
  CU_ASSERT_EQUAL(count_files("new"), 1);
}

static void a_killed_job_leaves_nothing_in_the_way(void) {
  enter_new_folder();
  ASSERT_OK(prepare_study(STUDY, "a.h5"));
  km_lock *lock;
  const pid_t child = fork();
  if (child == 0) {
    km_lock_create("a.h5", NULL, &lock, &km_test_error);
    write_file("a.h5.kuramem-draft", "half a file");
    raise(SIGKILL);
  }
  REQUIRE(child > 0 && waitpid(child, NULL, 0) == child);
  CU_ASSERT_EQUAL(count_files("."), 3);
  CU_ASSERT(!status_of("a.h5").running);
  ASSERT_OK(km_lock_create("a.h5", NULL, &lock, &km_test_error));
  km_lock_destroy(lock);
  CU_ASSERT_EQUAL(count_files("."), 1);
}

static void links_and_permissions_outlive_a_replacement(void) {
  enter_new_folder();
  REQUIRE(mkdir("links", 0777) == 0 && symlink("../real.h5", "links/a.h5") == 0);
  ASSERT_OK(prepare_study(STUDY, "links/a.h5"));
  REQUIRE(chmod("real.h5", 0660) == 0);
  ASSERT_OK(prepare_study(STUDY "seed: [1, 2]\n", "links/a.h5"));
  CU_ASSERT(S_ISLNK(stat_of("links/a.h5").st_mode));
  CU_ASSERT_EQUAL(stat_of("real.h5").st_mode & 0777, 0660);
  CU_ASSERT_EQUAL(status_of("real.h5").tasks, 4);
}

static void only_an_ordinary_file_will_do(void) {
  enter_new_folder();
  REQUIRE(mkdir("folder", 0777) == 0 && mkfifo("pipe", 0666) == 0 && symlink("loop", "loop") == 0);
  ASSERT_FAILS(prepare_study(STUDY, "folder"), KM_ERR_INPUT, "folder is a folder");
  ASSERT_FAILS(prepare_study(STUDY, "new/"), KM_ERR_INPUT, "new/ is a folder");
  ASSERT_FAILS(prepare_study(STUDY, "pipe"), KM_ERR_INPUT, "not an ordinary file");
  ASSERT_FAILS(prepare_study(STUDY, "pipe/a.h5"), KM_ERR_INPUT, "Not a directory");
  ASSERT_FAILS(prepare_study(STUDY, "loop"), KM_ERR_INPUT, "symbolic links");
  ASSERT_FAILS(prepare_study(STUDY, ""), KM_ERR_INPUT, "name is empty");
  CU_ASSERT_EQUAL(count_files("."), 3);
}

static void foreign_truncated_and_newer_files_are_left_alone(void) {
  enter_new_folder();
  write_file("text.h5", STUDY);
  assert_left_alone("text.h5", "text.h5 is not a kuramem result file");
  H5Fclose(H5Fcreate("other.h5", H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT));
  assert_left_alone("other.h5", "other.h5 is not a kuramem result file");

  ASSERT_OK(prepare_study(STUDY, "short.h5"));
  /* Padding may follow the end that HDF5 records. */
  km_h5_file whole;
  haddr_t end;
  km_h5_open(&whole, "short.h5", "short.h5", KM_H5_READ);
  REQUIRE(H5Fget_eoa(whole.id, &end) >= 0);
  km_h5_close(&whole);
  REQUIRE(truncate("short.h5", (off_t)end - 8) == 0);
  assert_left_alone("short.h5", "short.h5 is damaged: truncated");

  ASSERT_OK(prepare_study(STUDY, "newer.h5"));
  km_h5_file file;
  km_h5_open(&file, "newer.h5", "newer.h5", KM_H5_UPDATE);
  H5Adelete(file.id, "format_version");
  km_attribute_write_integer(&file, "/", "format_version", 2);
  km_h5_close(&file);
  assert_left_alone("newer.h5", "has format 2 and needs a newer kuramem");
}

static void a_file_that_contradicts_its_study_is_refused(void) {
  enter_new_folder();
  ASSERT_OK(prepare_study(STUDY, "a.h5"));
  write_number("a.h5", "tasks/task", 1, 2);
  ASSERT_FAILS(prepare_study(STUDY, "a.h5"), KM_ERR_INPUT, "damaged: /tasks/task");

  ASSERT_OK(prepare_study(STUDY SAVE_ALL, "b.h5"));
  const hid_t file = H5Fopen("b.h5", H5F_ACC_RDWR, H5P_DEFAULT);
  H5Ldelete(file, "states/1/final", H5P_DEFAULT);
  H5Fclose(file);
  ASSERT_FAILS(prepare_study(STUDY SAVE_ALL, "b.h5"), KM_ERR_INPUT, "/states/1/final");
}

static void overwriting_replaces_a_file_only_with_a_whole_one(void) {
  enter_new_folder();
  write_file("a.h5", "old");
  const uint64_t digest = file_digest("a.h5");
  job work = job_create("N: 1000000\nP: 1\nsigma: 1\ntrials: 100000000\nsave: [states]\n", 0, 1);
  ASSERT_FAILS(job_prepare(&work, "a.h5", true), KM_ERR_IO,
               "not enough space for a.h5: it needs 728 TiB");
  CU_ASSERT_EQUAL(file_digest("a.h5"), digest);
  job_destroy(&work);

  work = job_create(STUDY, 0, 1);
  ASSERT_OK(job_prepare(&work, "a.h5", true));
  CU_ASSERT_EQUAL(status_of("a.h5").trials, 12);
  CU_ASSERT_EQUAL(count_files("."), 1);
  job_destroy(&work);
}

static void the_size_is_foretold(void) {
  enter_new_folder();
  const char *const studies[] = {
      STUDY, "N: 200\nP: 20\nsigma: [1, 2]\ntrials: 10\n" SAVE_ALL,
      "N: 2\nP: 1\nsigma: {from: 1, to: 2, count: 100}\ntrials: 1\n" SAVE_ALL};
  for (size_t i = 0; i < 3; i++) {
    job work = job_create(studies[i], 0, 1);
    ASSERT_OK(job_prepare(&work, "a.h5", true));
    const double size = (double)stat_of("a.h5").st_size,
                 foretold = km_results_size(&work.selection);
    ASSERT_AT_MOST(size, foretold);
    ASSERT_AT_MOST(foretold, 1.5 * size);
    job_destroy(&work);
  }
}

static void a_header_of_any_size_reads_back(void) {
  enter_new_folder();
  static char text[100000];
  static km_extent extents[3000];
  memset(text, '#', sizeof text - 1);
  extents[2999].patterns = fake_extent;
  const km_study study = {
      .name = "big", .resolved = text, .defaults = "", .extents = extents, .extent_count = 3000};
  km_h5_file file;
  km_h5_open(&file, "a.h5", "a.h5", KM_H5_CREATE);
  km_header_write(&file, &(km_selection){.study = &study, .shard_count = 1});
  km_header header = km_header_read(&file);
  km_h5_close(&file);
  ASSERT_OK(km_h5_status(&file, &km_test_error));
  CU_ASSERT(km_header_describes(&header, &study));
  km_header_destroy(&header);
}

static void a_file_hands_on_its_defaults(void) {
  enter_new_folder();
  char *defaults;
  ASSERT_OK(km_results_defaults("new/a.h5", &defaults, &km_test_error));
  CU_ASSERT_PTR_NULL(defaults);
  job work = job_create(STUDY, 0, 1);
  ASSERT_OK(job_prepare(&work, "new/a.h5", false));
  ASSERT_OK(km_results_defaults("new/a.h5", &defaults, &km_test_error));
  CU_ASSERT_STRING_EQUAL(defaults, work.study->defaults);
  free(defaults);
  job_destroy(&work);
}

static herr_t count_call(hid_t stack, void *calls) {
  (void)stack;
  ++*(int *)calls;
  return 0;
}

static void the_callers_error_printer_is_spared_and_restored(void) {
  enter_new_folder();
  write_file("a.h5", "text");
  int calls = 0;
  H5Eset_auto2(H5E_DEFAULT, count_call, &calls);
  assert_left_alone("a.h5", "not a kuramem result file");
  CU_ASSERT_EQUAL(calls, 0);
  H5Fopen("a.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
  CU_ASSERT_EQUAL(calls, 1);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

KM_SUITE(KM_TEST(a_second_job_is_refused_until_the_first_ends),
         KM_TEST(a_killed_job_leaves_nothing_in_the_way),
         KM_TEST(links_and_permissions_outlive_a_replacement),
         KM_TEST(only_an_ordinary_file_will_do),
         KM_TEST(foreign_truncated_and_newer_files_are_left_alone),
         KM_TEST(a_file_that_contradicts_its_study_is_refused),
         KM_TEST(overwriting_replaces_a_file_only_with_a_whole_one), KM_TEST(the_size_is_foretold),
         KM_TEST(a_header_of_any_size_reads_back), KM_TEST(a_file_hands_on_its_defaults),
         KM_TEST(the_callers_error_printer_is_spared_and_restored))
