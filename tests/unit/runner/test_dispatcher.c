/* Runs on three ranks, whose clients only pretend to run their trials. */
#include "runner/dispatch/client.h"
#include "runner/jobs.h"

#include "base/clock.h"
#include "ranks/agree.h"

/* The study's expected cost is high, so that it comes in many chunks. */
static const char study[] = "{N: 400, P: 40, sigma: [1, 2, 3], seed: [1, 2], targets: 10, "
                            "trials: 30, dynamics: {cycles: 1000}}";

static const km_request trials_alone = {.want = KM_WANTS_TRIALS};

typedef struct {
  test_job t;
  int rank;
  km_client client;
  int *runs; /* How often this rank has had each trial. */
} fixture;

static void begin(fixture *f) {
  *f = (fixture){0};
  test_job_open(&f->t, study);
  test_job_begin_writing(&f->t);
  km_job *job = f->client.job = &f->t.job;
  REQUIRE(job->team.size == 3 && job->schedule.pool_count == 1);
  f->rank = job->team.rank;
  f->runs = km_test_allocate(job->study->trial_count, sizeof *f->runs);
  if (f->rank == 0) ASSERT_OK(km_dispatcher_create(job, &f->client.dispatcher, &km_test_error));
}

/* Every rank gets the dispatcher's status. */
static km_status end(fixture *f) {
  const MPI_Comm comm = f->t.job.team.all;
  km_client_drop_reply(&f->client);
  km_client_close(&f->client);
  CU_ASSERT(f->rank == 0 || f->client.halted);
  km_status status =
      f->rank == 0 ? km_dispatcher_finish(f->client.dispatcher, &km_test_error) : KM_OK;
  status = km_agree(comm, status, &km_test_error);
  test_job_end_writing(&f->t);

  /* Messages between two ranks keep their order, so one left over would come before these. */
  enum { LAST_TAG = 99 };
  for (int peer = 0; peer < f->t.job.team.size; peer++) {
    MPI_Status got;
    MPI_Sendrecv(NULL, 0, MPI_BYTE, peer, LAST_TAG, NULL, 0, MPI_BYTE, peer, MPI_ANY_TAG, comm,
                 &got);
    CU_ASSERT_EQUAL(got.MPI_TAG, LAST_TAG);
  }
  return status;
}

/* Waits for all ranks, while rank 0 serves. */
static void meet(fixture *f) { km_client_wait_for(&f->client, f->t.job.team.all); }

static void wait_for_halt(fixture *f) {
  while (!km_client_poll(&f->client)) km_sleep(0.001);
}

static void pretend(fixture *f, km_block block) {
  km_trial_result *trials = km_test_allocate(block.count, sizeof *trials);
  for (size_t k = 0; k < block.count; k++) {
    trials[k] = pretended_result(block.row, block.first + k);
    f->runs[f->t.job.work.trial_start[block.row] + block.first + k]++;
  }
  const km_report_entry entry = {.row = block.row,
                                 .first = block.first,
                                 .count = block.count,
                                 .is_finished = true,
                                 .fresh = block.count,
                                 .network = {.rank = -1, .converged = true}};
  ASSERT_OK(km_client_add(&f->client, &entry, trials, NULL, &km_test_error));
}

/* Returns false if there was no chunk. */
static bool run_chunk(fixture *f, bool may_ask_ahead) {
  km_block blocks[KM_MOST_BLOCKS];
  const size_t count = km_client_fetch(&f->client, trials_alone, blocks);
  for (size_t k = 0; k < count; k++) {
    if (may_ask_ahead && blocks[k].ask_ahead) km_client_ask_ahead(&f->client, trials_alone);
    pretend(f, blocks[k]);
  }
  km_client_poll(&f->client);
  return count > 0;
}

/* Every rank has a chunk before any has two. */
static void run_all(fixture *f, bool may_ask_ahead) {
  CU_ASSERT(run_chunk(f, may_ask_ahead));
  CU_ASSERT(f->rank == 0 || f->client.awaits_reply == may_ask_ahead);
  meet(f);
  while (run_chunk(f, may_ask_ahead)) continue;
}

static void check_every_trial_ran_once(fixture *f) {
  const km_job *job = &f->t.job;
  const size_t trials = job->study->trial_count;
  MPI_Allreduce(MPI_IN_PLACE, f->runs, (int)trials, MPI_INT, MPI_SUM, job->team.all);
  size_t once = 0;
  for (size_t k = 0; k < trials; k++) once += f->runs[k] == 1;
  CU_ASSERT_EQUAL(once, trials);
  if (f->rank > 0) return;
  const double *done = test_job_column(&f->t, "done");
  for (size_t row = 0; row < job->study->task_count; row++) CU_ASSERT_EQUAL(done[row], 1);
}

static void every_trial_is_handed_out_once(void) {
  for (int way = 0; way < 4; way++) {
    const bool asks_ahead = way % 2, has_thread = way / 2;
    fixture f;
    begin(&f);
    if (f.rank == 0 && has_thread) km_dispatcher_start_thread(f.client.dispatcher);
    run_all(&f, asks_ahead);
    ASSERT_OK(end(&f));
    check_every_trial_ran_once(&f);
    test_job_remove(&f.t);
  }
}

static void a_chunk_that_was_asked_for_ahead_needs_no_second_request(void) {
  fixture f;
  begin(&f);
  CU_ASSERT(run_chunk(&f, false));
  km_client_ask_ahead(&f.client, trials_alone);
  CU_ASSERT(run_chunk(&f, false));
  km_client_ask_ahead(&f.client, trials_alone); /* This reply is never used. */
  km_client_drop_reply(&f.client);
  meet(&f);
  if (f.rank == 1) km_client_halt_all(&f.client, KM_STOPPED, &(km_error){"stopped"});
  ASSERT_FAILS(end(&f), KM_STOPPED, "stopped");
  for (int rank = 0; f.rank == 0 && rank < 3; rank++)
    CU_ASSERT_EQUAL(f.t.job.tallies[rank].requests, 3);
  test_job_remove(&f.t);
}

static void a_stop_on_any_rank_halts_all_and_keeps_their_results(void) {
  for (int stopper = 0; stopper < 3; stopper++) {
    fixture f;
    begin(&f);
    CU_ASSERT(run_chunk(&f, true));
    meet(&f);
    if (f.rank == stopper) km_client_halt_all(&f.client, KM_STOPPED, &(km_error){"stopped"});
    wait_for_halt(&f);
    km_client_drop_reply(&f.client);
    CU_ASSERT(!run_chunk(&f, true));
    ASSERT_FAILS(end(&f), KM_STOPPED, "stopped");

    int unstored = 0;
    for (size_t k = 0; k < f.t.job.study->trial_count; k++) unstored += f.runs[k];
    test_job_reopen(&f.t);
    for (size_t row = 0; f.rank == 0 && row < f.t.job.study->task_count; row++)
      unstored -= (int)f.t.job.prior.finished_trials[row];
    MPI_Allreduce(MPI_IN_PLACE, &unstored, 1, MPI_INT, MPI_SUM, f.t.job.team.all);
    CU_ASSERT_EQUAL(unstored, 0);
    test_job_remove(&f.t);
  }
}

/* Rank 1 reports first, and rank 2 once it has been halted. */
static km_status outcome_of(km_status first, km_status second) {
  fixture f;
  begin(&f);
  if (f.rank == 1) km_client_halt_all(&f.client, first, &(km_error){"the first"});
  wait_for_halt(&f);
  if (f.rank == 2) km_client_halt_all(&f.client, second, &(km_error){"the second"});
  const km_status status = end(&f);
  test_job_remove(&f.t);
  return status;
}

static void a_failure_replaces_a_stop_but_no_earlier_failure(void) {
  ASSERT_FAILS(outcome_of(KM_STOPPED, KM_ERR_IO), KM_ERR_IO, "the second");
  ASSERT_FAILS(outcome_of(KM_ERR_IO, KM_STOPPED), KM_ERR_IO, "the first");
  ASSERT_FAILS(outcome_of(KM_ERR_MEMORY, KM_ERR_IO), KM_ERR_MEMORY, "the first");
}

static void a_stop_after_the_last_trial_leaves_the_run_finished(void) {
  fixture f;
  begin(&f);
  run_all(&f, true);
  meet(&f);
  if (f.rank == 2) km_client_halt_all(&f.client, KM_STOPPED, &(km_error){"stopped"});
  wait_for_halt(&f);
  ASSERT_OK(end(&f));
  check_every_trial_ran_once(&f);
  test_job_remove(&f.t);
}

KM_SUITE(KM_TEST(every_trial_is_handed_out_once),
         KM_TEST(a_chunk_that_was_asked_for_ahead_needs_no_second_request),
         KM_TEST(a_stop_on_any_rank_halts_all_and_keeps_their_results),
         KM_TEST(a_failure_replaces_a_stop_but_no_earlier_failure),
         KM_TEST(a_stop_after_the_last_trial_leaves_the_run_finished))
