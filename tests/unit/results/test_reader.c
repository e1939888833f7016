#include "base/clock.h"
#include "fixture.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define STUDY "N: 5\nP: 2\nsigma: [0.5, 1]\ntrials: 3\n"

static size_t count_lines(const char *text) {
  size_t lines = 0;
  for (; *text; text++) lines += *text == '\n';
  return lines;
}

static void the_export_has_the_finished_rows_exactly(void) {
  enter_new_folder();
  run_study(
      "N: 3\nP: 1\nsigma: 0.1\nseed: 9223372036854775807\ntrials: 1\ndynamics: {cycles: [2, 3]}\n",
      "a.h5", 1);
  write_number("a.h5", "tasks/R", 0, 0.1 + 0.2);
  write_number("a.h5", "tasks/retrieved", 0, 0);
  CU_ASSERT_STRING_EQUAL(
      export_of("a.h5"),
      "task,rule,N,P,C,sigma,seed,dynamics.cycles,R,R_sem,retrieved,evaluations,seconds,rank,"
      "sweeps,converged,residual,builder,kernel,done,network,trial_start,trial_count,"
      "R_half,energy,transient,team_ranks,layout,field\n"
      "0,pseudoinverse,3,1,0.3333333333333333,0.1,9223372036854775807,2,0.30000000000000004,NaN,0,"
      "10,1,1,7,1,0.25,local,avx2,1,0,0,1,0.5,-0.25,1,1,copied,0\n");
}

static void text_is_quoted_and_never_a_formula(void) {
  enter_new_folder();
  run_study("sigma: 1\ntrials: 1\npatterns:\n  source: file\n  path: a.h5\n"
            "  dataset: ['=1+1', '@a,b', '-x', '+x', 'say \"x\"', 'a-b']\n",
            "a.h5", ALL_TRIALS);
  const char *const cells[] = {",'=1+1,", ",\"'@a,b\",",         ",'-x,",
                               ",'+x,",   ",\"say \"\"x\"\"\",", ",a-b,"};
  const char *csv = export_of("a.h5");
  for (size_t i = 0; i < sizeof cells / sizeof *cells; i++)
    CU_ASSERT(strstr(csv, cells[i]) != NULL);
}

static void a_table_of_several_batches_is_whole(void) {
  enter_new_folder();
  run_study("N: 1\nP: 1\nsigma: 1\nseed: {from: 1, to: 1100, step: 1}\ntrials: 1\n", "a.h5", 1099);
  const char *csv = export_of("a.h5");
  CU_ASSERT_EQUAL(count_lines(csv), 1100);
  CU_ASSERT(strstr(csv, "\n1098,pseudoinverse,1,1,1,1,1099,") != NULL);
}

static void a_failed_write_is_noticed(void) {
  enter_new_folder();
  run_study(STUDY, "a.h5", ALL_TRIALS);
  char room[200];
  FILE *out = fmemopen(room, sizeof room, "w");
  REQUIRE(out);
  ASSERT_FAILS(km_results_export("a.h5", out, &km_test_error), KM_ERR_IO, "cannot write the table");
  fclose(out);
}

static void the_status_counts_trials_of_unfinished_tasks(void) {
  enter_new_folder();
  run_study(STUDY, "a.h5", 8);
  const km_results_status status = status_of("a.h5");
  CU_ASSERT_STRING_EQUAL(status.name, "demo");
  CU_ASSERT(status.tasks == 2 && status.tasks_done == 1);
  CU_ASSERT(status.trials == 12 && status.trials_done == 8 && status.seconds == 8);
  CU_ASSERT(status.shard == 0 && status.shard_count == 1 && !status.running);
}

static void a_file_in_use_can_be_read(void) {
  enter_new_folder();
  run_study(STUDY, "a.h5", 6);
  km_writer *writer;
  ASSERT_OK(km_writer_open(MPI_COMM_WORLD, "a.h5", &(km_study){0}, &writer, &km_test_error));
  ASSERT_OK(km_write_trials(km_writer_columns(writer), 6, 1, &(km_trial_result){.rho = 1},
                            sizeof(km_trial_result), &km_test_error));
  const int holder = open("a.h5", O_RDWR);
  REQUIRE(holder >= 0 && flock(holder, LOCK_EX | LOCK_NB) == 0); /* The lock that HDF5 takes. */
  for (const double since = km_now(); status_of("a.h5").trials_done < 7; km_nap(since))
    REQUIRE(km_now() < since + 60);
  CU_ASSERT_EQUAL(count_lines(export_of("a.h5")), 2);
  close(holder);
  ASSERT_OK(km_writer_close(writer, &km_test_error));
}

static void a_missing_file_is_bad_input(void) {
  enter_new_folder();
  ASSERT_FAILS(km_results_export("a.h5", stdout, &km_test_error), KM_ERR_INPUT,
               "cannot read a.h5: No such file");
}

KM_SUITE(KM_TEST(the_export_has_the_finished_rows_exactly),
         KM_TEST(text_is_quoted_and_never_a_formula), KM_TEST(a_table_of_several_batches_is_whole),
         KM_TEST(a_failed_write_is_noticed), KM_TEST(the_status_counts_trials_of_unfinished_tasks),
         KM_TEST(a_file_in_use_can_be_read), KM_TEST(a_missing_file_is_bad_input))
