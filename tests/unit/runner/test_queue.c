#include "runner/support.h"

#include <math.h>

typedef struct {
  scheduled s;
  km_queue *queue;
  unsigned char *handed_out; /* How often, for each trial. */
} fixture;

static void check_block(fixture *f, const km_block *block, size_t pool) {
  const km_task_groups *work = &f->s.work;
  const km_task_group *group = &work->groups[block->group];
  REQUIRE(block->count > 0 && block->first + block->count <= km_row_trials(work, block->row));
  REQUIRE(km_row_task(work, block->row)->network == km_group_task(work, block->group)->network);
  REQUIRE(km_schedule_pool_of(&f->s.schedule, block->group) == pool);
  bool stored = false;
  for (size_t k = 0; k < group->row_count; k++)
    stored |= f->s.prior.finished_trials[group->rows[k]] > 0;
  REQUIRE(block->stored == stored);
  REQUIRE(block->resumed == (f->s.prior.finished_trials[block->row] > 0));
  for (size_t k = 0; k < block->count; k++)
    f->handed_out[work->trial_start[block->row] + block->first + k]++;
}

/* Executors ask in a random order, and like a worker each leaves at its first empty reply. */
static void run_trials(fixture *f, km_request request, int first_rank, int executors, int parts) {
  bool *left = km_test_allocate((size_t)executors, sizeof *left);
  for (int working = executors; working > 0;) {
    const int executor = (int)km_test_between(0, (size_t)executors - 1);
    if (left[executor]) continue;
    request.want = km_test_uniform() < 0.3 ? KM_WANTS_TRIALS_AHEAD : KM_WANTS_TRIALS;
    km_block blocks[KM_MOST_BLOCKS];
    const size_t count = km_queue_take(f->queue, first_rank + executor * parts, request, blocks);
    REQUIRE(count <= KM_MOST_BLOCKS);
    for (size_t k = 0; k < count; k++) check_block(f, &blocks[k], request.pool);
    left[executor] = count == 0 && request.want == KM_WANTS_TRIALS;
    working -= left[executor];
  }
}

static void run_pools(fixture *f) {
  const km_schedule *schedule = &f->s.schedule;
  ASSERT_OK(km_queue_create(&f->s.work, &f->s.prior, schedule, 1, &f->queue, &km_test_error));
  for (size_t k = 0; k + 1 < schedule->pool_count; k++) {
    const km_pool pool = schedule->pools[k];
    for (km_block reply[KM_MOST_BLOCKS];;) {
      const int team = (int)km_test_between(0, (size_t)pool.team_count - 1);
      const int first = pool.first_rank + team * pool.team_ranks;
      if (!km_queue_take(f->queue, first, (km_request){KM_WANTS_NETWORK, k, .group = 0}, reply))
        break;
      const km_placement placement = schedule->placements[reply->group];
      run_trials(f, (km_request){.pool = k, .group = reply->group}, first,
                 km_executor_count(placement), placement.parts);
    }
  }
  run_trials(f, (km_request){.pool = schedule->pool_count - 1}, 0, f->s.machine.ranks, 1);
  km_queue_destroy(f->queue);
}

static void finish_some_work(scheduled *s, double share) {
  for (size_t row = 0; row < s->study->task_count; row++) {
    if (km_test_uniform() >= share) continue;
    const size_t trials = km_row_trials(&s->work, row);
    s->prior.done[row] = km_test_uniform() < 0.7;
    s->prior.finished_trials[row] = s->prior.done[row] ? trials : km_test_between(1, trials);
  }
  schedule_again(s);
}

static void every_trial_of_an_unfinished_task_is_handed_out_exactly_once(void) {
  for (int draw = 0; draw < 200; draw++) {
    fixture f;
    km_study *study = draw % 4 < 2 ? draw_study() : draw_large_study();
    schedule_study(&f.s, study, (int)km_test_between(1, draw % 2 ? 4 : 70), 16, INFINITY);
    f.handed_out = km_test_allocate(study->trial_count, 1);
    if (draw % 3) finish_some_work(&f.s, km_test_uniform());
    run_pools(&f);

    size_t wrong = 0;
    for (size_t row = 0; row < study->task_count; row++)
      for (size_t k = f.s.work.trial_start[row]; k < f.s.work.trial_start[row + 1]; k++)
        wrong += f.handed_out[k] != !f.s.prior.done[row];
    CU_ASSERT_EQUAL(wrong, 0);
    scheduled_destroy(&f.s);
  }
}

static void assert_shared_evenly(const char *text, int ranks) {
  scheduled s;
  schedule_study(&s, study_of(text), ranks, ranks, INFINITY);
  km_tally *tallies = km_test_allocate((size_t)ranks, sizeof *tallies);
  km_simulation simulation;
  ASSERT_OK(km_simulate(&s.work, &s.schedule, &s.machine, &simulation, tallies, &km_test_error));
  for (int rank = 0; rank < ranks; rank++)
    ASSERT_AT_MOST((double)tallies[rank].trials, 1.2 * (double)s.study->trial_count / ranks);
  scheduled_destroy(&s);
}

static void one_long_task_keeps_all_ranks_busy(void) {
  assert_shared_evenly("N: 484\nP: 100\nsigma: 1\ntrials: 5000\n", 16);
}

static void the_few_trials_of_a_copied_network_are_spread_over_the_ranks(void) {
  assert_shared_evenly("N: 64\nP: 8\nsigma: [1, 2]\ntrials: 8\ncompute: {builder: distributed}", 8);
}

static void asking_ahead_takes_no_network_from_an_idle_rank(void) {
  scheduled s;
  schedule_study(&s, study_of("{N: 2000, P: 500, sigma: 1, seed: [1, 2], targets: 1, trials: 1}"),
                 2, 2, INFINITY);
  km_queue *queue;
  ASSERT_OK(km_queue_create(&s.work, NULL, &s.schedule, 1, &queue, &km_test_error));
  km_block blocks[KM_MOST_BLOCKS];
  CU_ASSERT_EQUAL(km_queue_take(queue, 0, (km_request){.want = KM_WANTS_TRIALS}, blocks), 1);
  CU_ASSERT_EQUAL(km_queue_take(queue, 0, (km_request){.want = KM_WANTS_TRIALS_AHEAD}, blocks), 0);
  CU_ASSERT_EQUAL(km_queue_take(queue, 1, (km_request){.want = KM_WANTS_TRIALS}, blocks), 1);
  km_queue_destroy(queue);
  scheduled_destroy(&s);
}

KM_SUITE(KM_TEST(every_trial_of_an_unfinished_task_is_handed_out_exactly_once),
         KM_TEST(one_long_task_keeps_all_ranks_busy),
         KM_TEST(the_few_trials_of_a_copied_network_are_spread_over_the_ranks),
         KM_TEST(asking_ahead_takes_no_network_from_an_idle_rank))
