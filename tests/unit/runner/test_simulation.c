/* Compares real runs with their simulations, in what does not depend on timing. Fixed steps make
 * the count of evaluations exact. Which team of a pool takes a network does depend on timing, so
 * ranks with the same place in their teams are counted together. */
#include "runner/estimate/simulation.h"
#include "runner/jobs.h"
#include "runner/run.h"

#include <math.h>
#include <stdio.h>

#define EULER "\ndynamics: {integrator: euler, cycles: 1, steps_per_cycle: 40}"
#define RK4 "\ndynamics: {integrator: rk4, cycles: 0.3, steps_per_cycle: 8}"

typedef struct {
  int teams, split_networks; /* Only teams of several ranks count. */
  km_tally real, simulated;  /* These are totals over all ranks. */
} comparison;

static void add_to(km_tally *sum, km_tally tally) {
  sum->requests += tally.requests;
  sum->trials += tally.trials;
  sum->evaluations += tally.evaluations;
}

/* Returns the rank at this one's place in its pool's first team, or 0 if it only works alone. */
static int counterpart(const km_schedule *schedule, int rank) {
  for (size_t k = schedule->pool_count - 1; k-- > 0;) {
    const km_pool *pool = &schedule->pools[k];
    if (km_pool_has_rank(pool, rank))
      return pool->first_rank + (rank - pool->first_rank) % pool->team_ranks;
  }
  return 0;
}

static const km_tally *by_place(const km_job *job, const km_tally *tallies, km_tally *total) {
  km_tally *sums = km_test_allocate((size_t)job->team.size, sizeof *sums);
  for (int rank = 0; rank < job->team.size; rank++) {
    add_to(&sums[counterpart(&job->schedule, rank)], tallies[rank]);
    add_to(total, tallies[rank]);
  }
  return sums;
}

static void check_recorded_teams(const test_job *t, comparison *c) {
  const km_job *job = &t->job;
  const double *ranks = test_job_column(t, "team_ranks"), *layouts = test_job_column(t, "layout");
  for (size_t g = 0; g < job->work.group_count; g++) {
    const km_task_group *group = &job->work.groups[g];
    const km_placement placement = job->schedule.placements[g];
    c->split_networks += placement.parts > 1;
    for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
      CU_ASSERT_EQUAL(ranks[*row], placement.ranks);
      CU_ASSERT_EQUAL(layouts[*row], placement.parts > 1 ? KM_LAYOUT_SPLIT : KM_LAYOUT_COPIED);
    }
  }
  for (size_t k = 0; k + 1 < job->schedule.pool_count; k++)
    c->teams += job->schedule.pools[k].team_count;
}

static void check_tallies(const km_job *job, bool in_total, comparison *c) {
  km_tally *tallies = km_test_allocate((size_t)job->team.size, sizeof *tallies);
  km_simulation simulation;
  ASSERT_OK(km_simulate(&job->work, &job->schedule, &job->survey.machine, &simulation, tallies,
                        &km_test_error));
  const km_tally *real = by_place(job, job->tallies, &c->real);
  const km_tally *simulated = by_place(job, tallies, &c->simulated);
  printf("\n    %d teams; run and simulated: %zu and %zu requests, %.0f and %.0f evaluations ",
         c->teams, c->real.requests, c->simulated.requests, c->real.evaluations,
         c->simulated.evaluations);
  CU_ASSERT_EQUAL(c->real.trials, job->study->trial_count);
  CU_ASSERT_EQUAL(c->real.trials, c->simulated.trials);
  CU_ASSERT_EQUAL(c->real.evaluations, c->simulated.evaluations);
  for (int rank = 0; rank < job->team.size && !in_total; rank++) {
    CU_ASSERT_EQUAL(real[rank].requests, simulated[rank].requests);
    CU_ASSERT_EQUAL(real[rank].trials, simulated[rank].trials);
    CU_ASSERT_EQUAL(real[rank].evaluations, simulated[rank].evaluations);
  }
}

/* Collective. */
static comparison compare(const char *study, bool in_total) {
  test_job t = {0};
  comparison c = {0};
  test_job_open(&t, study);
  ASSERT_OK(km_job_run(&t.job, &km_test_error));
  if (t.job.team.rank == 0) {
    check_recorded_teams(&t, &c);
    check_tallies(&t.job, in_total, &c);
  }
  MPI_Bcast(&c, sizeof c, MPI_BYTE, 0, t.job.team.all);
  test_job_remove(&t);
  return c;
}

static void teams_side_by_side_run_as_simulated(void) {
  const comparison c = compare("N: 2100\nP: 64\nsigma: [0.5, 1]\nseed: [1, 2]\ntargets: 61\n"
                               "trials: 1\ncompute: {layout: copied}" EULER,
                               false);
  CU_ASSERT(c.teams > 1 && c.split_networks == 0);
}

static void split_copies_run_as_simulated(void) {
  const comparison c = compare("N: 600\nP: 10\nsigma: 1\nseed: {from: 1, to: 3}\ntrials: 7\n"
                               "compute: {builder: distributed, layout: split}" RK4,
                               false);
  CU_ASSERT(c.teams == 1 && c.split_networks == 3);
}

static void split_teams_that_take_networks_in_turn_run_as_simulated(void) {
  const comparison c = compare("N: 2100\nP: 10\nsigma: 1\nseed: {from: 1, to: 16}\ntrials: 2\n"
                               "compute: {layout: split}" RK4,
                               false);
  CU_ASSERT(c.teams > 1 && c.split_networks == 16);
}

/* Each network is one block, so the chunks are the same whoever asks for them. */
static void ranks_alone_run_as_simulated(void) {
  const comparison c =
      compare("N: 100\nP: 8\nsigma: 1\nseed: {from: 1, to: 300}\ntrials: 2" EULER, false);
  CU_ASSERT_EQUAL(c.teams, 0);
}

/* The order of the requests decides who joins a network, and whose last request ahead finds
 * nothing. That can cost each rank one more. */
static void check_totals(const char *study) {
  const comparison c = compare(study, true);
  int ranks;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  ASSERT_AT_MOST(fabs((double)c.real.requests - (double)c.simulated.requests), ranks);
}

static void ranks_that_share_a_network_run_as_simulated_in_total(void) {
  check_totals("N: 100\nP: 10\nsigma: [0.5, 1]\ntrials: 3000" EULER);
}

/* So many tasks fill the replies, which leaves enough work to ask ahead for. */
static void ranks_that_ask_ahead_run_as_simulated_in_total(void) {
  check_totals("N: 16\nP: 2\nsigma: {from: 0.0001, to: 1.2, step: 0.0001}\ntrials: 1" RK4);
}

KM_SUITE(KM_TEST(teams_side_by_side_run_as_simulated), KM_TEST(split_copies_run_as_simulated),
         KM_TEST(split_teams_that_take_networks_in_turn_run_as_simulated),
         KM_TEST(ranks_alone_run_as_simulated),
         KM_TEST(ranks_that_share_a_network_run_as_simulated_in_total),
         KM_TEST(ranks_that_ask_ahead_run_as_simulated_in_total))
