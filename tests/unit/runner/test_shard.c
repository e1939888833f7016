#include "runner/schedule/cost.h"
#include "runner/schedule/shard.h"
#include "runner/support.h"

#include <math.h>

static void every_task_is_in_exactly_one_shard_and_in_order(void) {
  for (int draw = 0; draw < 100; draw++) {
    km_study *study = draw_study();
    const size_t shards = km_test_between(1, 30);
    size_t *tasks = km_test_allocate(study->task_count, sizeof *tasks);
    size_t *holders = km_test_allocate(study->task_count, sizeof *holders), count, wrong = 0;
    for (size_t shard = 0; shard < shards; shard++) {
      ASSERT_OK(km_shard_select(study, shard, shards, tasks, &count, &km_test_error));
      for (size_t k = 0; k < count; k++) {
        holders[tasks[k]]++;
        wrong += k > 0 && tasks[k] <= tasks[k - 1];
      }
    }
    for (size_t t = 0; t < study->task_count; t++) wrong += holders[t] != 1;
    CU_ASSERT_EQUAL(wrong, 0);
    km_study_destroy(study);
  }
}

/* Returns the ratio of the largest shard's cost to the smallest's, with builds included. */
static double imbalance(const char *text, size_t shards) {
  km_study *study = study_of(text);
  size_t *tasks = km_test_allocate(study->task_count, sizeof *tasks), count;
  double least = INFINITY, most = 0;
  for (size_t shard = 0; shard < shards; shard++) {
    ASSERT_OK(km_shard_select(study, shard, shards, tasks, &count, &km_test_error));
    double cost = 0;
    for (size_t k = 0; k < count; k++) {
      const km_task *task = &study->tasks[tasks[k]];
      if (k == 0 || task->network != study->tasks[tasks[k - 1]].network)
        cost += km_build_cost(task, 0);
      cost += km_trial_cost(task, 0) * (double)km_task_trial_count(task);
    }
    least = fmin(least, cost);
    most = fmax(most, cost);
  }
  km_study_destroy(study);
  return most / least;
}

static void shards_cost_alike_when_networks_do_not(void) {
  ASSERT_AT_MOST(
      imbalance("N: [64, 256, 1024]\nC: [0.1, 0.3, 0.9]\nsigma: {from: 0, to: 2, count: 20}", 8),
      1.15);
}

static void one_network_is_split_if_its_trials_outweigh_its_build(void) {
  ASSERT_AT_MOST(imbalance("N: 484\nP: 100\nsigma: {from: 0, to: 2, count: 64}", 4), 1.15);
}

static void a_shard_that_cannot_exist_is_refused(void) {
  km_study *study = study_of("N: 8\nP: 1\nsigma: 1");
  size_t task, count;
  ASSERT_FAILS(km_shard_select(study, 2, 2, &task, &count, &km_test_error), KM_ERR_INPUT,
               "no shard 2 of 2");
  ASSERT_FAILS(km_shard_select(study, 0, KM_MOST_SHARDS + 1, &task, &count, &km_test_error),
               KM_ERR_INPUT, "up to 100000");
  km_study_destroy(study);
}

/* `owners` has a digit for each task: the shard that holds it. */
static void assert_split(const char *text, size_t shards, const char *owners) {
  km_study *study = study_of(text);
  size_t *tasks = km_test_allocate(study->task_count, sizeof *tasks), count;
  char *found = km_test_allocate(study->task_count + 1, 1);
  for (size_t shard = 0; shard < shards; shard++) {
    ASSERT_OK(km_shard_select(study, shard, shards, tasks, &count, &km_test_error));
    for (size_t k = 0; k < count; k++) found[tasks[k]] = (char)('0' + shard);
  }
  CU_ASSERT_STRING_EQUAL(found, owners);
  km_study_destroy(study);
}

/* These are the splits of release 1.0. If one moves, users' unfinished shards no longer resume or
 * merge with new ones, so mend the code and never these digits. */
static void splits_are_those_of_the_first_release(void) {
  assert_split("{rule: [hebbian, storkey, diederich-opper-1, diederich-opper-2, pseudoinverse], "
               "N: [64, 484], C: [0.02, 0.25, 0.4, 0.75, 1, 2.5], sigma: 1, trials: 3}",
               5, "424422434434244244433223222443423410222222442234242244232224");
  assert_split("{rule: [diederich-opper-2, pseudoinverse], N: 300, C: [0.1, 0.6, 2.5], sigma: 1,"
               " trials: 1, learning: {lambda: [0, 0.1], method: [iterate, limit], weight_bits: "
               "[exact, 4]}}",
               4, "222233333232323232221032223322332332333333323232");
  assert_split("{rule: [hebbian, pseudoinverse], N: [200, 20000], P: [50, 700], sigma: 1, "
               "targets: 10, patterns: {levels: [2, 8]}, learning: {order: [1, 2, 3]}}",
               3, "121121202102021021020022221221111102102102112110");
  assert_split("{N: 100, C: [0.2, 1], sigma: 1, dynamics: {integrator: [adaptive, euler, rk4], "
               "cycles: [1, 10], steps_per_cycle: 20, precision: [single, double], "
               "frequency_spread: [0, 0.2]}}",
               7, "000022222223334444466365666633333333110011145522");
  assert_split("{N: 484, P: 100, seed: [1, 2, 3], sigma: {from: 0, to: 2, count: 20}}", 6,
               "554433221100554433221100554433221100554433221100554433221100");
}

KM_SUITE(KM_TEST(splits_are_those_of_the_first_release),
         KM_TEST(every_task_is_in_exactly_one_shard_and_in_order),
         KM_TEST(shards_cost_alike_when_networks_do_not),
         KM_TEST(one_network_is_split_if_its_trials_outweigh_its_build),
         KM_TEST(a_shard_that_cannot_exist_is_refused))
