#include "fixture.h"

#include "results/row_batch.h"

#include <fcntl.h>
#include <hdf5_hl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define STUDY "N: 5\nP: 2\nsigma: [0.5, 1, 1.5]\ntrials: 3\n"

static km_writer *open_writer(const char *yaml) {
  enter_new_folder();
  start_mpi();
  ASSERT_OK(prepare_study(yaml, "a.h5"));
  km_writer *writer;
  ASSERT_OK(km_writer_open(MPI_COMM_WORLD, "a.h5", &(km_study){0}, &writer, &km_test_error));
  return writer;
}

static void a_new_file_holds_nan_and_no_results(void) {
  enter_new_folder();
  ASSERT_OK(prepare_study(STUDY SAVE_ALL, "a.h5"));
  const char *const floats[] = {"tasks/R",        "tasks/R_sem", "tasks/retrieved",
                                "tasks/seconds",  "trials/rho",  "networks/0/patterns",
                                "states/2/final", "overlaps/1",  "trials/overlaps/1"};
  for (size_t i = 0; i < sizeof floats / sizeof *floats; i++)
    CU_ASSERT(isnan(read_number("a.h5", floats[i], 2)));
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/done", 2), 0);
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/trial_start", 2), 12);
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/C", 2), 0.4);
  CU_ASSERT(!has_object("a.h5", "networks/1"));
}

static void every_value_lands_in_its_place(void) {
  enter_new_folder();
  job work = job_create(STUDY SAVE_ALL, 0, 1);
  ASSERT_OK(job_prepare(&work, "a.h5", false));
  CU_ASSERT_EQUAL(job_run(&work, "a.h5", ALL_TRIALS), 18);
  const km_task *task = &work.study->tasks[2];
  const double rho = fake_rho(task, 1, 1);
  CU_ASSERT_EQUAL(read_number("a.h5", "trials/rho", 12 + 4), rho);
  CU_ASSERT_EQUAL(read_number("a.h5", "trials/evaluations", 12 + 4), 11);
  CU_ASSERT_EQUAL(read_number("a.h5", "states/2/final", 4 * 5 + 3), (float)(rho + 3));
  CU_ASSERT_EQUAL(read_number("a.h5", "states/2/initial", 4 * 5 + 3), -(float)(rho + 3));
  CU_ASSERT_EQUAL(read_number("a.h5", "trials/overlaps/2", 4 * 2 + 1), (float)(rho / 2));
  CU_ASSERT_EQUAL(read_number("a.h5", "networks/0/patterns", 8), 1002.125);
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/evaluations", 2), 11);

  double sums[2] = {0};
  for (size_t i = 0; i < 6; i++) sums[i / 3] += fake_rho(task, i / 3, i % 3);
  ASSERT_AT_MOST(fabs(read_number("a.h5", "tasks/R", 2) - (sums[0] + sums[1]) / 6), 1e-15);
  ASSERT_AT_MOST(fabs(read_number("a.h5", "overlaps/2", 2) - sums[1] / 3), 1e-7);
  job_destroy(&work);
}

static void states_follow_the_precision(void) {
  enter_new_folder();
  run_study("N: 5\nP: 1\nsigma: 1\ntrials: 1\nsave: [states]\ndynamics: {precision: double}\n",
            "a.h5", ALL_TRIALS);
  CU_ASSERT_EQUAL(read_number("a.h5", "states/0/final", 3),
                  read_number("a.h5", "trials/rho", 0) + 3);
}

static void pictures_keep_their_shape(void) {
  enter_new_folder();
  ASSERT_OK(
      prepare_study("sigma: 1\npatterns: {source: file, path: a.csv}\nsave: [patterns]\n", "a.h5"));
  const hid_t file = H5Fopen("a.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
  int shape[2] = {0};
  H5LTget_attribute_int(file, "networks/0/patterns", "shape", shape);
  H5Fclose(file);
  CU_ASSERT(shape[0] == 3 && shape[1] == 2);
}

static void rows_finish_in_any_order_and_none_is_lost_on_closing(void) {
  km_writer *writer = open_writer(STUDY);
  km_task_row row = km_task_row_pending();
  ASSERT_OK(km_write_task(km_writer_columns(writer), 0, &row, &km_test_error));
  row.cells[KM_OUTPUT_DONE] = 1;
  row.cells[KM_OUTPUT_R] = 0.3;
  ASSERT_OK(km_write_task(km_writer_columns(writer), 2, &row, &km_test_error));
  row.cells[KM_OUTPUT_R] = 0.1;
  ASSERT_OK(km_write_task(km_writer_columns(writer), 0, &row, &km_test_error));
  ASSERT_OK(km_writer_close(writer, &km_test_error));
  for (size_t k = 0; k < 3; k++) CU_ASSERT_EQUAL(read_number("a.h5", "tasks/done", k), k != 1);
  CU_ASSERT(read_number("a.h5", "tasks/R", 0) == 0.1 && read_number("a.h5", "tasks/R", 2) == 0.3);
  CU_ASSERT(isnan(read_number("a.h5", "tasks/R", 1)));
}

/* Two columns with a gap between them, which is another rank's unless the file is exclusive. */
static void a_batch_changes_its_own_cells_and_nothing_else(void) {
  enter_new_folder();
  for (int draw = 0; draw < 20; draw++) {
    const size_t rows = (size_t)1 << km_test_between(3, 21), gap = km_test_between(0, 3000);
    const size_t cells = 2 * rows + gap;
    double *expected = calloc(cells, sizeof(double)), *found = calloc(cells, sizeof(double));
    REQUIRE(expected && found);
    for (size_t k = 0; k < cells; k++) expected[k] = -(double)k;
    const km_raw_file file = {open("raw", O_RDWR | O_CREAT | O_TRUNC, 0600), "raw",
                              .exclusive = draw % 2, .spans_nodes = draw % 3 == 0};
    ASSERT_OK(km_raw_write(&file, 0, expected, cells * sizeof(double), &km_test_error));
    km_raw_table table = {0};
    const km_cell cell = KM_CELL_FLOAT64;
    km_raw_table_add(&table, (km_raw_column){cell, cell, 8, .file_offset = 8 * (rows + gap)},
                     false);
    km_raw_table_add(&table, (km_raw_column){cell, cell, 0, .file_offset = 0}, draw % 3 == 0);
    km_row_batch batch = {0};
    for (int run = 0; run < 30; run++) {
      const size_t first = 4 * km_test_between(0, rows / 4 - 1);
      double records[8];
      for (size_t k = 0; k < 8; k++)
        expected[first + k / 2 + k % 2 * (rows + gap)] = records[k] = km_test_uniform();
      void *fresh = km_raw_table_cells(&table, records, 4, 2 * sizeof *records, &km_test_error);
      REQUIRE(fresh);
      ASSERT_OK(km_row_batch_add(&batch, first, 4, fresh, &km_test_error));
    }
    ASSERT_OK(km_row_batch_store(&batch, &table, &file, &km_test_error));
    ASSERT_OK(km_raw_read(&file, 0, found, cells * sizeof(double), &km_test_error));
    size_t wrong = 0;
    for (size_t k = 0; k < cells; k++) wrong += found[k] != expected[k];
    CU_ASSERT_EQUAL(wrong, 0);
    km_row_batch_clear(&batch);
    close(file.descriptor);
    free(expected);
    free(found);
  }
}

static void a_half_written_trial_is_read_as_not_run(void) {
  km_writer *writer = open_writer(STUDY);
  km_trial_result trials[] = {{.rho = 0.5, .evaluations = 40}, {.rho = NAN, .evaluations = 50}};
  ASSERT_OK(
      km_write_trials(km_writer_columns(writer), 8, 2, trials, sizeof *trials, &km_test_error));
  ASSERT_OK(km_writer_close(writer, &km_test_error));
  ASSERT_OK(km_writer_open(MPI_COMM_WORLD, "a.h5", &(km_study){0}, &writer, &km_test_error));
  double seconds;
  ASSERT_OK(km_read_trials(writer, 8, 2, trials, &km_test_error));
  ASSERT_OK(km_read_seconds(km_writer_columns(writer), 1, &seconds, &km_test_error));
  CU_ASSERT(trials[0].rho == 0.5 && trials[0].evaluations == 40);
  CU_ASSERT(isnan(trials[1].rho) && isnan(trials[1].energy) && trials[1].evaluations == 0);
  CU_ASSERT_EQUAL(seconds, 0);
  ASSERT_OK(km_writer_close(writer, &km_test_error));
}

static void no_array_is_written_after_a_failed_write(void) {
  km_writer *writer = open_writer(STUDY SAVE_ALL);
  const double phases[5] = {0};
  ASSERT_FAILS(km_write_array(writer, KM_ARRAY_INITIAL, 0, 6, 1, phases, &km_test_error), KM_ERR_IO,
               "/states/0/initial has 6 rows");
  ASSERT_FAILS(km_write_array(writer, KM_ARRAY_FINAL, 0, 0, 1, phases, &km_test_error), KM_ERR_IO,
               "/states/0/initial");
  ASSERT_FAILS(km_writer_close(writer, &km_test_error), KM_ERR_IO, "/states/0/initial");
  CU_ASSERT(isnan(read_number("a.h5", "states/0/final", 0)));
}

static void a_missing_file_is_named(void) {
  enter_new_folder();
  start_mpi();
  km_writer *writer;
  ASSERT_FAILS(km_writer_open(MPI_COMM_WORLD, "a.h5", &(km_study){0}, &writer, &km_test_error),
               KM_ERR_IO, "cannot read a.h5: No such file");
  CU_ASSERT_PTR_NULL(writer);
}

static void a_measure_added_at_run_time_gets_its_columns(void) {
  static const km_measure height = {"height",
                                    .column_count = 1,
                                    {{offsetof(km_measured, added[1]), false, "height",
                                      "of a trial", .name = "height", "mean", KM_SUMMARY_MEAN}}};
  enter_new_folder();
  start_mpi();
  job work = job_create("N: 5\nP: 1\nsigma: 1\ntrials: 2\nmeasure: [time]\n", 0, 1);
  ASSERT_OK(km_measure_set_add(&work.study->measures, &height, &km_test_error));
  ASSERT_OK(job_prepare(&work, "a.h5", false));
  CU_ASSERT(isnan(read_number("a.h5", "trials/height", 1)));
  CU_ASSERT(!has_object("a.h5", "trials/stability"));

  const km_trial_result trials[] = {{.rho = 1, .measured = {.time = 7, .added[1] = 2}},
                                    {.rho = 1, .measured = {.time = 7, .added[1] = 3}}};
  const km_task_record record = {trials, .trial_size = sizeof *trials};
  km_task_row row;
  km_writer *writer;
  ASSERT_OK(km_task_row_of(work.study->tasks, &record, &row, &km_test_error));
  ASSERT_OK(km_writer_open(MPI_COMM_WORLD, "a.h5", work.study, &writer, &km_test_error));
  km_column_writer *columns = km_writer_columns(writer);
  for (size_t k = 0; k < 2; k++)
    ASSERT_OK(
        km_write_trials(columns, k, 1, &trials[k], km_trial_size(work.study), &km_test_error));
  ASSERT_OK(km_write_task(columns, 0, &row, &km_test_error));
  ASSERT_OK(km_writer_close(writer, &km_test_error));
  CU_ASSERT_EQUAL(read_number("a.h5", "trials/height", 1), 3);
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/height", 0), 2.5);
  CU_ASSERT_EQUAL(read_number("a.h5", "tasks/time", 0), 7);
  job_destroy(&work);
}

static void paths_may_be_long_new_and_odd(void) {
  enter_new_folder();
  char folder[512], path[1024];
  snprintf(folder, sizeof folder, "nfs:new folder/%0200d/12:30", 0);
  snprintf(path, sizeof path, "%s/%0252d.h5", folder, 0);
  CU_ASSERT_EQUAL(run_study(STUDY, path, ALL_TRIALS), 18);
  CU_ASSERT_EQUAL(status_of(path).tasks_done, 3);
  CU_ASSERT_EQUAL(count_files(folder), 1);
}

KM_SUITE(KM_TEST(a_new_file_holds_nan_and_no_results), KM_TEST(every_value_lands_in_its_place),
         KM_TEST(states_follow_the_precision), KM_TEST(pictures_keep_their_shape),
         KM_TEST(rows_finish_in_any_order_and_none_is_lost_on_closing),
         KM_TEST(a_half_written_trial_is_read_as_not_run),
         KM_TEST(no_array_is_written_after_a_failed_write),
         KM_TEST(a_batch_changes_its_own_cells_and_nothing_else), KM_TEST(a_missing_file_is_named),
         KM_TEST(a_measure_added_at_run_time_gets_its_columns),
         KM_TEST(paths_may_be_long_new_and_odd))
