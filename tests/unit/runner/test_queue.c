#include "runner/schedule/queue.h"
#include "runner/support.h"

typedef struct {
  km_task_groups work;
  km_prior_work prior;
  int ranks;
  unsigned char *handed_out; /* How often, for each trial. */
  size_t *taken;             /* Trials, for each rank. */
} fixture;

static fixture create_fixture(const km_study *study, int ranks) {
  fixture f = {.prior = {km_test_allocate(study->task_count, sizeof(bool)),
                         km_test_allocate(study->task_count, sizeof(size_t))},
               .ranks = ranks,
               .handed_out = km_test_allocate(study->trial_count, 1),
               .taken = km_test_allocate((size_t)ranks, sizeof(size_t))};
  ASSERT_OK(km_task_groups_create(study, 0, 1, ranks, &f.work, &km_test_error));
  return f;
}

static void enter_block(fixture *f, int rank, const km_block *block) {
  const km_task_group *group = &f->work.groups[block->group];
  REQUIRE(block->count > 0);
  REQUIRE(block->first + block->count <= km_row_trials(&f->work, block->row));
  REQUIRE(km_row_task(&f->work, block->row)->network ==
          km_row_task(&f->work, group->rows[0])->network);
  bool stored = false;
  for (size_t k = 0; k < group->row_count; k++)
    stored |= f->prior.finished_trials[group->rows[k]] > 0;
  REQUIRE(block->stored == stored);
  REQUIRE(block->resumed == (f->prior.finished_trials[block->row] > 0));
  for (size_t k = 0; k < block->count; k++)
    f->handed_out[f->work.trial_start[block->row] + block->first + k]++;
  f->taken[rank] += block->count;
}

/* Ranks ask in turn or at random, and like a worker each leaves at its first empty chunk. */
static void run_round(fixture *f, const size_t *groups, size_t group_count, bool in_turn) {
  km_queue *queue;
  ASSERT_OK(
      km_queue_create(&f->work, &f->prior, groups, group_count, f->ranks, &queue, &km_test_error));
  bool *left = km_test_allocate((size_t)f->ranks, sizeof *left);
  for (int working = f->ranks, turn = 0; working > 0; turn++) {
    const int rank = in_turn ? turn % f->ranks : (int)km_test_between(0, (size_t)f->ranks - 1);
    if (left[rank]) continue;
    km_block blocks[KM_MOST_BLOCKS];
    const size_t count = km_queue_take(queue, rank, blocks);
    REQUIRE(count <= KM_MOST_BLOCKS);
    for (size_t k = 0; k < count; k++) enter_block(f, rank, &blocks[k]);
    left[rank] = count == 0;
    working -= left[rank];
  }
  km_queue_destroy(queue);
}

static void run_rounds(fixture *f, bool in_turn) {
  size_t *alone = km_test_allocate(f->work.group_count, sizeof *alone), alone_count = 0;
  for (size_t k = 0; k < f->work.group_count; k++) {
    if (f->work.groups[k].builder == KM_BUILDER_DISTRIBUTED)
      run_round(f, &k, 1, in_turn);
    else
      alone[alone_count++] = k;
  }
  run_round(f, alone, alone_count, in_turn);
}

static void every_trial_of_an_unfinished_task_is_handed_out_exactly_once(void) {
  for (int draw = 0; draw < 200; draw++) {
    km_study *study = draw_study();
    fixture f = create_fixture(study, (int)km_test_between(1, draw % 2 ? 4 : 70));
    const double share_begun = draw % 3 ? km_test_uniform() : 0;
    for (size_t row = 0; row < study->task_count; row++) {
      if (km_test_uniform() >= share_begun) continue;
      const size_t trials = km_row_trials(&f.work, row);
      f.prior.done[row] = km_test_uniform() < 0.7;
      f.prior.finished_trials[row] = f.prior.done[row] ? trials : km_test_between(1, trials);
    }
    run_rounds(&f, false);

    size_t wrong = 0;
    for (size_t row = 0; row < study->task_count; row++)
      for (size_t k = f.work.trial_start[row]; k < f.work.trial_start[row + 1]; k++)
        wrong += f.handed_out[k] != !f.prior.done[row];
    CU_ASSERT_EQUAL(wrong, 0);
    km_task_groups_destroy(&f.work);
    km_study_destroy(study);
  }
}

static void assert_shared_evenly(const char *text, int ranks) {
  km_study *study = study_of(text);
  fixture f = create_fixture(study, ranks);
  run_rounds(&f, true);
  for (int rank = 0; rank < ranks; rank++)
    ASSERT_AT_MOST((double)f.taken[rank], 1.2 * (double)study->trial_count / ranks);
  km_task_groups_destroy(&f.work);
  km_study_destroy(study);
}

static void one_long_task_keeps_all_ranks_busy(void) {
  assert_shared_evenly("N: 484\nP: 100\nsigma: 1\ntrials: 5000\n", 16);
}

static void the_few_trials_of_a_shared_network_are_spread_over_the_ranks(void) {
  assert_shared_evenly("N: 64\nP: 8\nsigma: [1, 2]\ntrials: 8\ncompute: {builder: distributed}", 8);
}

KM_SUITE(KM_TEST(every_trial_of_an_unfinished_task_is_handed_out_exactly_once),
         KM_TEST(one_long_task_keeps_all_ranks_busy),
         KM_TEST(the_few_trials_of_a_shared_network_are_spread_over_the_ranks))
