#include "runner/support.h"

#include <math.h>
#include <stdlib.h>

static void check_pools(const scheduled *s) {
  const km_schedule *schedule = &s->schedule;
  const int ranks = s->machine.ranks;
  const km_pool last = schedule->pools[schedule->pool_count - 1];
  REQUIRE(last.first_rank == 0 && last.team_ranks == 1 && last.team_count == ranks);
  int end = s->machine.rank_0_alone;
  for (size_t k = 0; k + 1 < schedule->pool_count; k++) {
    const km_pool pool = schedule->pools[k];
    REQUIRE(pool.team_count > 0 && pool.team_ranks > 1);
    if (k == 0 && pool.team_ranks == ranks) continue;
    REQUIRE(pool.first_rank >= end);
    end = pool.first_rank + pool.team_ranks * pool.team_count;
  }
  REQUIRE(end <= ranks);
}

static void check_placements(const scheduled *s) {
  for (size_t group = 0; group < s->work.group_count; group++) {
    const km_placement placement = s->schedule.placements[group];
    const km_task *task = km_group_task(&s->work, group);
    REQUIRE(s->schedule.pools[km_schedule_pool_of(&s->schedule, group)].team_ranks ==
            placement.ranks);
    REQUIRE(placement.ranks % placement.parts == 0);
    if (task->recipe.patterns.n <= 2048)
      REQUIRE(placement.ranks == 1);
    else if (task->layout != KM_LAYOUT_AUTO)
      REQUIRE((placement.parts > 1) == (task->layout == KM_LAYOUT_SPLIT && s->machine.ranks > 1));
  }
}

static void teams_lie_side_by_side_and_every_trial_is_simulated(void) {
  for (int draw = 0; draw < 100; draw++) {
    scheduled s;
    const int ranks = (int)km_test_between(1, draw % 2 ? 9 : 300);
    const int node_ranks = (int)km_test_between(1, 32);
    schedule_study(&s, draw_large_study(), ranks, node_ranks,
                   node_ranks * 0x1p27 * (double)km_test_between(2, 16));
    s.machine.rank_0_alone = draw % 3 == 0;
    schedule_again(&s);
    check_pools(&s);
    check_placements(&s);
    km_tally *tallies = km_test_allocate((size_t)ranks, sizeof *tallies);
    km_simulation simulation;
    ASSERT_OK(km_simulate(&s.work, &s.schedule, &s.machine, &simulation, tallies, &km_test_error));
    size_t trials = 0;
    for (int rank = 0; rank < ranks; rank++) trials += tallies[rank].trials;
    CU_ASSERT(trials == s.study->trial_count && isfinite(simulation.wall_seconds));
    scheduled_destroy(&s);
  }
}

static km_placement placement_of(const char *text, int ranks, int node_ranks, double node_bytes) {
  scheduled s;
  schedule_study(&s, study_of(text), ranks, node_ranks, node_bytes);
  double *bytes = km_schedule_node_bytes(&s.work, &s.schedule, &s.machine, &km_test_error);
  REQUIRE(bytes);
  for (size_t node = 0; node < s.machine.node_count; node++)
    ASSERT_AT_MOST(bytes[node], node_bytes);
  free(bytes);
  const km_placement placement = s.schedule.placements[0];
  scheduled_destroy(&s);
  return placement;
}

#define LARGE "N: 16384\nC: 0.25\nsigma: 1\ntrials: 1\n"

static void a_team_grows_only_where_ranks_would_idle(void) {
  CU_ASSERT_EQUAL(placement_of(LARGE "seed: {from: 1, to: 16}", 8, 8, INFINITY).ranks, 1);
  CU_ASSERT_EQUAL(placement_of(LARGE "seed: [1, 2]", 8, 8, INFINITY).ranks, 4);
}

static void a_team_is_the_smallest_that_fits(void) {
  CU_ASSERT_EQUAL(placement_of(LARGE "seed: {from: 1, to: 16}", 8, 8, 0x1p30 * 6).ranks, 4);
}

static void a_study_of_one_network_leaves_no_rank_out(void) {
  const char *study = "{N: 4096, P: 100, sigma: 1, trials: 1000000}";
  CU_ASSERT_EQUAL(placement_of(study, 1024, 64, INFINITY).ranks, 1024);
}

static void a_limit_on_a_ranks_address_space_makes_teams_larger(void) {
  scheduled s;
  schedule_study(&s, study_of(LARGE "seed: {from: 1, to: 16}"), 8, 8, INFINITY);
  s.machine.address_bytes = 0x1p30;
  schedule_again(&s);
  const km_placement placement = s.schedule.placements[0];
  const km_footprint memory = km_footprint_of(&s.work, 0, placement);
  CU_ASSERT(placement.ranks > 1);
  ASSERT_AT_MOST(km_network_bytes(&memory, 1), 0x1p30);
  scheduled_destroy(&s);
}

/* Each of the 200 tasks has 32 MB of results, and needs 24 MB more while it is summarised. */
static void long_tasks_that_ranks_share_are_not_all_held_at_once(void) {
  scheduled s;
  const char *study = "{N: 484, P: 100, sigma: {from: 0.01, to: 2, count: 200}, trials: 10000}";
  schedule_study(&s, study_of(study), 256, 64, INFINITY);
  const double bytes = km_collector_bytes(&s.work, &s.machine);
  CU_ASSERT(bytes >= 80e6 && bytes < 120e6);
  scheduled_destroy(&s);
}

static void auto_splits_for_few_trials_or_for_memory(void) {
  CU_ASSERT_EQUAL(placement_of(LARGE, 8, 2, INFINITY).parts, 1);
  CU_ASSERT_EQUAL(placement_of(LARGE "targets: 8", 8, 2, INFINITY).parts, 8);
  CU_ASSERT(placement_of(LARGE, 8, 2, 0x1p30).parts > 2);
}

static void a_split_that_is_asked_for_leaves_no_node_a_whole_copy(void) {
  const char *study = LARGE "seed: {from: 1, to: 16}\ncompute: {layout: split}";
  CU_ASSERT(placement_of(study, 16, 4, INFINITY).parts >= 8);
}

static void finished_work_frees_its_ranks(void) {
  scheduled s;
  schedule_study(&s, study_of(LARGE "seed: [1, 2, 3, 4]"), 4, 4, INFINITY);
  CU_ASSERT_EQUAL(s.schedule.placements[3].ranks, 1);
  s.prior.done[0] = s.prior.done[1] = s.prior.done[2] = true;
  schedule_again(&s);
  CU_ASSERT(s.schedule.placements[0].ranks == 0 && s.schedule.placements[3].ranks == 4);
  scheduled_destroy(&s);
}

/* Returns the simulated efficiency at the nominal pace, so nothing here is timed. */
static double efficiency_of(const char *text) {
  scheduled s;
  schedule_study(&s, study_of(text), 1024, 64, 0x1p37);
  km_walltime walltime;
  ASSERT_OK(km_walltime_estimate(&s.work, &s.schedule, &s.machine, (km_pace){1, 1}, &walltime,
                                 &km_test_error));
  scheduled_destroy(&s);
  return walltime.efficiency;
}

#define CURVES "C: {from: 0.125, to: 1, step: 0.125}\nsigma: {from: 0.25, to: 2.5, step: 0.125}\n"

static void a_thousand_simulated_ranks_are_kept_busy(void) {
  ASSERT_AT_MOST(
      0.8,
      efficiency_of(CURVES "N: [484, 1936, 7744]\nseed: [1, 2, 3, 4]\ntargets: 60\ntrials: 2"));
  ASSERT_AT_MOST(
      0.8, efficiency_of(
               "{N: 4096, C: 0.25, sigma: 1, seed: {from: 1, to: 1000}, targets: 200, trials: 1}"));
  ASSERT_AT_MOST(0.7, efficiency_of(CURVES "N: 48400\ntargets: 16\ntrials: 1"));
}

KM_SUITE(KM_TEST(teams_lie_side_by_side_and_every_trial_is_simulated),
         KM_TEST(a_team_grows_only_where_ranks_would_idle),
         KM_TEST(a_team_is_the_smallest_that_fits),
         KM_TEST(a_study_of_one_network_leaves_no_rank_out),
         KM_TEST(a_limit_on_a_ranks_address_space_makes_teams_larger),
         KM_TEST(long_tasks_that_ranks_share_are_not_all_held_at_once),
         KM_TEST(auto_splits_for_few_trials_or_for_memory),
         KM_TEST(a_split_that_is_asked_for_leaves_no_node_a_whole_copy),
         KM_TEST(finished_work_frees_its_ranks), KM_TEST(a_thousand_simulated_ranks_are_kept_busy))
