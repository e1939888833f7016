#include "runner/dispatch/collector.h"
#include "runner/jobs.h"

#include "results/format/outputs.h"

#include <math.h>
#include <string.h>

enum { TARGETS = 3, REPEATS = 10, TRIALS = TARGETS * REPEATS, PATTERNS = 4 };

#define TASKS "N: 16\nP: 4\ntargets: 3\ntrials: 10\nsigma: [1, 2]\nsave: [overlaps]\n"

typedef struct {
  test_job t;
  km_collector *collector;
  km_run_progress progress;
  int notes, warnings;
} fixture;

static void count_line(void *context, km_severity severity, const char *line) {
  (void)line;
  fixture *f = context;
  ++*(severity == KM_WARNING ? &f->warnings : &f->notes);
}

static void keep_progress(void *context, const km_run_progress *progress) {
  ((fixture *)context)->progress = *progress;
}

static void begin(fixture *f) {
  test_job_begin_writing(&f->t);
  ASSERT_OK(km_collector_create(&f->t.job, &f->collector, &km_test_error));
}

static void open_fixture(fixture *f, const char *study) {
  *f = (fixture){.t.options = {.log = {count_line, f}, .progress = keep_progress, .context = f}};
  test_job_open(&f->t, study);
  begin(f);
}

static void end(fixture *f) {
  ASSERT_OK(km_collector_publish(f->collector, true, &km_test_error));
  km_collector_destroy(f->collector);
  test_job_end_writing(&f->t);
}

static int64_t overlap_of(size_t trial, size_t pattern) {
  return (int64_t)(1000003 * (trial + 1) + 77 * pattern);
}

static km_report_entry block_of(size_t row, size_t first, size_t count) {
  return (km_report_entry){.row = row,
                           .first = first,
                           .count = count,
                           .is_finished = true,
                           .fresh = count,
                           .seconds = 0.25 * (double)count,
                           .learning = {.field = 1},
                           .network = {.rank = PATTERNS, .converged = true, .team_ranks = 1}};
}

/* An unfinished entry has results for its first `fresh` trials. The arrays are not aligned. */
static void add(fixture *f, km_report_entry entry) {
  km_trial_result trials[TRIALS];
  int64_t sums[TARGETS][PATTERNS] = {0};
  for (size_t k = 0; k < entry.count; k++) {
    const size_t trial = entry.first + k;
    const bool has_run = entry.is_finished || k < entry.fresh;
    trials[k] = has_run ? pretended_result(entry.row, trial) : km_trial_pending();
    for (size_t pattern = 0; pattern < PATTERNS; pattern++)
      sums[trial / REPEATS - entry.first / REPEATS][pattern] += overlap_of(trial, pattern);
  }
  char bytes[1 + sizeof trials + sizeof sums];
  char *end = bytes + 1;
  for (size_t k = 0; k < entry.count; k++)
    end = mempcpy(end, &trials[k], km_trial_size(f->t.job.study));
  memcpy(end, sums, sizeof sums);
  ASSERT_OK(km_collector_add(f->collector, &entry, bytes + 1, &km_test_error));
}

static void check_overlap_means(fixture *f, size_t row) {
  double means[TARGETS][PATTERNS];
  test_job_begin_writing(&f->t);
  ASSERT_OK(
      km_read_array(f->t.job.writer, KM_ARRAY_OVERLAPS, row, 0, TARGETS, means, &km_test_error));
  test_job_end_writing(&f->t);
  for (size_t target = 0; target < TARGETS; target++)
    for (size_t pattern = 0; pattern < PATTERNS; pattern++) {
      int64_t sum = 0;
      for (size_t k = 0; k < REPEATS; k++) sum += overlap_of(target * REPEATS + k, pattern);
      CU_ASSERT_EQUAL(means[target][pattern], (double)sum * KM_OVERLAP_UNIT / REPEATS);
    }
}

/* Checks that the row is bit for bit what summarising all its trials at once gives. */
static void check_row(fixture *f, size_t row) {
  km_trial_result trials[TRIALS];
  for (size_t k = 0; k < TRIALS; k++) trials[k] = pretended_result(row, k);
  const km_report_entry whole = block_of(row, 0, TRIALS);
  const km_task_record record = {trials, sizeof *trials, whole.seconds, whole.network};
  km_task_row wanted;
  ASSERT_OK(km_task_row_of(km_row_task(&f->t.job.work, row), &record, &wanted, &km_test_error));
  for (size_t k = 0; k < KM_FIXED_OUTPUTS; k++)
    if (!km_fixed_outputs[k].code_name && !km_fixed_outputs[k].of_search) {
      const double got = test_job_column(&f->t, km_fixed_outputs[k].name)[row];
      CU_ASSERT(got == wanted.cells[k] || (isnan(got) && isnan(wanted.cells[k])));
    }
  check_overlap_means(f, row);
}

static void blocks_in_any_order_give_the_same_rows_and_overlap_means(void) {
  for (int draw = 0; draw < 5; draw++) {
    km_report_entry blocks[2 * TRIALS];
    size_t count = 0;
    for (size_t row = 0; row < 2; row++)
      for (size_t first = 0; first < TRIALS; first += blocks[count++].count)
        blocks[count] = block_of(row, first, km_test_between(1, (TRIALS - first + 1) / 2));
    fixture f;
    open_fixture(&f, TASKS);
    while (count > 0) {
      CU_ASSERT(!km_collector_is_complete(f.collector));
      const size_t k = km_test_between(0, --count);
      add(&f, blocks[k]);
      blocks[k] = blocks[count];
    }
    CU_ASSERT(km_collector_is_complete(f.collector));
    end(&f);
    CU_ASSERT(f.progress.trials_done == f.progress.trials && f.progress.share_done == 1);
    check_row(&f, 0);
    check_row(&f, 1);
    test_job_remove(&f.t);
  }
}

/* Returns the whole first task as one block, in which `fresh` trials have just run. */
static km_report_entry part_of_task(size_t fresh, bool is_finished) {
  km_report_entry entry = block_of(0, 0, fresh);
  entry.count = TRIALS;
  entry.is_finished = is_finished;
  return entry;
}

static void an_unfinished_entry_is_stored_but_finishes_no_task(void) {
  fixture f;
  open_fixture(&f, TASKS);
  add(&f, part_of_task(12, false));
  end(&f);
  CU_ASSERT(f.progress.trials_done == 12 && f.progress.tasks_done == 0);
  CU_ASSERT(test_job_column(&f.t, "done")[0] == 0 && isnan(test_job_column(&f.t, "R")[0]));
  test_job_reopen(&f.t);
  CU_ASSERT(f.t.job.prior.finished_trials[0] == 12 && !f.t.job.prior.done[0]);
  test_job_remove(&f.t);
}

static void a_block_that_is_reported_twice_counts_once(void) {
  fixture f;
  open_fixture(&f, TASKS);
  add(&f, part_of_task(12, false));
  add(&f, part_of_task(TRIALS - 12, true));
  end(&f);
  CU_ASSERT(f.progress.trials_done == TRIALS && f.progress.tasks_done == 1);
  check_row(&f, 0);
  test_job_remove(&f.t);
}

static void seconds_carry_over_a_resume(void) {
  fixture f;
  open_fixture(&f, TASKS);
  add(&f, part_of_task(12, false));
  end(&f);
  CU_ASSERT_EQUAL(test_job_column(&f.t, "seconds")[0], 3);
  test_job_reopen(&f.t);
  begin(&f);
  add(&f, part_of_task(TRIALS - 12, true));
  end(&f);
  CU_ASSERT_EQUAL(test_job_column(&f.t, "seconds")[0], 7.5);
  CU_ASSERT_EQUAL(f.progress.trials_done, TRIALS);
  check_row(&f, 0);
  test_job_remove(&f.t);
}

/* Reports two blocks of every task, all with the same problem, and counts the logged lines. */
static void check_lines(const char *study, bool converged, int64_t safer_steps, int warnings,
                        int notes) {
  fixture f;
  open_fixture(&f, study);
  for (size_t k = 0; k < 2 * f.t.job.study->task_count; k++) {
    km_report_entry entry = block_of(k / 2, k % 2 * TRIALS / 2, TRIALS / 2);
    entry.learning.rank = PATTERNS;
    entry.learning.converged = converged;
    entry.safer_steps = safer_steps;
    add(&f, entry);
  }
  end(&f);
  CU_ASSERT_EQUAL(f.warnings, warnings);
  CU_ASSERT_EQUAL(f.notes, notes);
  test_job_remove(&f.t);
}

static void a_warning_comes_once_and_a_note_tells_of_further_networks(void) {
  check_lines(TASKS "seed: [1, 2]", true, 0, 0, 0);
  check_lines(TASKS "seed: 1", false, 0, 1, 0);
  check_lines(TASKS "seed: {from: 1, to: 8}", false, 0, 1, 1);
  check_lines(TASKS "seed: [1, 2]", true, 50, 1, 0);
}

KM_SUITE(KM_TEST(blocks_in_any_order_give_the_same_rows_and_overlap_means),
         KM_TEST(an_unfinished_entry_is_stored_but_finishes_no_task),
         KM_TEST(a_block_that_is_reported_twice_counts_once), KM_TEST(seconds_carry_over_a_resume),
         KM_TEST(a_warning_comes_once_and_a_note_tells_of_further_networks))
