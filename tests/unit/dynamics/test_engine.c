#include "base/allocation.h"
#include "base/random.h"
#include "dynamics/stepper.h"
#include "suite.h"
#include "support.h"

#include <math.h>

static km_coupling learn(sample patterns, const char *rule) {
  return learn_on(&km_local_grid, patterns, rule_named(rule), NULL);
}

static equation equation_for(const km_coupling *coupling, km_dynamics_settings settings) {
  equation e = equation_of(coupling);
  double *frequencies = km_test_allocate(e.n, sizeof *frequencies);
  const km_random_key key = {.purpose = KM_RANDOM_FREQUENCY, .seed = FREQUENCY_SEED, .n = e.n};
  km_random_normal(&key, e.n, frequencies);
  for (size_t i = 0; i < e.n; i++) frequencies[i] *= settings.frequency_spread;
  e.frequencies = frequencies;
  e.second_harmonic = settings.second_harmonic;
  return e;
}

static sample brute_ends(const km_coupling *coupling, km_dynamics_settings settings,
                         sample starts) {
  const equation e = equation_for(coupling, settings);
  const sample ends = trials_from(starts).ends;
  for (size_t k = 0; k < starts.count * e.n; k++) ends.phases[k] = starts.phases[k];
  for (size_t k = 0; k < starts.count; k++)
    brute_integrate(&e, settings.integrator == KM_RK4, 2 * M_PI * settings.cycles,
                    2 * M_PI / (double)settings.steps_per_cycle, ends.phases + k * e.n);
  return ends;
}

static double gap_between(sample a, sample b) {
  return largest_gap(a.phases, b.phases, a.count * a.n);
}

static void fixed_steps_match_brute_force(void) {
  /* Of 20 steps: none, part of one, one, one and a part, seven in inexact decimals, and more. */
  const double cycles[] = {0, 0.02, 0.05, 0.07, 0.35, 1, 1.33};
  const sample patterns = random_sample(5, 17, 8), cues = cues_for(patterns, 0.6, 3);
  km_learn_settings unfinished = rule_named("diederich-opper-2"); /* Its diagonal is complex. */
  unfinished.max_sweeps = 2;
  km_coupling coupling = learn_on(&km_local_grid, patterns, unfinished, NULL);
  for (int integrator = KM_EULER; integrator <= KM_RK4; integrator++)
    for (size_t k = 0; k < KM_COUNT(cycles); k++) {
      km_dynamics_settings settings = fixed_steps(integrator, 20, cycles[k]);
      settings.second_harmonic = k % 2 ? 0.2 : 0;
      settings.frequency_spread = k % 3 ? 0.1 : 0;
      const sample expected = brute_ends(&coupling, settings, cues);
      FOR_EACH_KERNEL(kernel) {
        for (settings.precision = KM_SINGLE; settings.precision <= KM_DOUBLE;
             settings.precision++) {
          const trials t = run_trials(&coupling, settings, kernel, cues);
          ASSERT_AT_MOST(gap_between(t.ends, expected),
                         settings.precision == KM_SINGLE ? 1e-5 : 1e-12);
          CU_ASSERT(t.evaluations[0] ==
                    (integrator == KM_RK4 ? 4 : 1) * lround(ceil(20 * cycles[k])));
          ASSERT_AT_MOST(fabs(t.rho[0] - brute_overlap(t.ends.phases, cues.phases, cues.n)), 1e-14);
        }
      }
    }
  km_coupling_destroy(&coupling);
}

static void a_tight_tolerance_converges_on_the_true_path(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++) {
    const sample patterns = random_sample(4, 15, 8), cues = cues_for(patterns, 0.6, 2);
    km_coupling coupling = learn(patterns, km_rule_name(rule));
    km_dynamics_settings settings = fixed_steps(KM_RK4, 2000, 0.4);
    const sample expected = brute_ends(&coupling, settings, cues);
    settings.integrator = KM_ADAPTIVE;
    settings.tolerance = 1e-8;
    ASSERT_AT_MOST(
        gap_between(run_trials(&coupling, settings, KM_KERNEL_AUTO, cues).ends, expected), 1e-7);
    km_coupling_destroy(&coupling);
  }
}

static void uncoupled_oscillators_turn_at_their_own_frequencies(void) {
  const sample patterns = random_sample(9, 9, 8), cues = cues_for(patterns, 1, 3);
  km_coupling coupling = learn(patterns, "pseudoinverse");
  for (int integrator = KM_ADAPTIVE; integrator <= KM_RK4; integrator++)
    for (int spread = 0; spread <= 1; spread++) {
      km_dynamics_settings settings = fixed_steps(integrator, 10, 2.5);
      settings.tolerance = 1e-3;
      settings.frequency_spread = 0.4 * spread;
      const double *frequencies = equation_for(&coupling, settings).frequencies;
      const sample ends = run_trials(&coupling, settings, KM_KERNEL_AUTO, cues).ends;
      for (size_t k = 0; k < cues.count * cues.n; k++)
        ASSERT_AT_MOST(fabs(ends.phases[k] - cues.phases[k] - 5 * M_PI * frequencies[k % cues.n]),
                       1e-12);
    }
  km_coupling_destroy(&coupling);
}

static void check_same_bits(km_engine *engine, const trials *all, size_t count) {
  size_t *order = km_test_allocate(all->count, sizeof *order);
  for (size_t k = 0; k < all->count; k++) {
    const size_t other = km_test_between(0, k);
    order[k] = order[other];
    order[other] = k;
  }
  trials some = trials_from(all->starts);
  some.order = order;
  some.count = count;
  const km_trial_source source = source_of(&some);
  ASSERT_OK(km_engine_run(engine, &source, &km_test_error));
  CU_ASSERT(some.finished == count);
  for (size_t turn = 0, n = all->ends.n; turn < count; turn++) {
    const size_t k = order[turn];
    CU_ASSERT(some.rho[k] == all->rho[k] && some.evaluations[k] == all->evaluations[k]);
    CU_ASSERT(largest_gap(some.ends.phases + k * n, all->ends.phases + k * n, n) == 0);
  }
}

static void bits_depend_on_neither_lane_nor_neighbours_nor_order(void) {
  static const struct {
    const char *rule;
    size_t count, n;
    int levels, order, integrator;
  } cases[] = {{"pseudoinverse", 9, 101, 8, 1, KM_ADAPTIVE},
               {"storkey", 7, 19, 2, 1, KM_ADAPTIVE},
               {"diederich-opper-1", 5, 23, 8, 1, KM_RK4},
               {"pseudoinverse", 15, 13, 8, 2, KM_ADAPTIVE}};
  for (size_t k = 0; k < KM_COUNT(cases); k++) {
    const sample patterns = random_sample(cases[k].count, cases[k].n, cases[k].levels);
    const sample cues = cues_for(patterns, 1, 83);
    km_learn_settings learning = rule_named(cases[k].rule);
    learning.order = cases[k].order;
    km_coupling coupling = learn_on(&km_local_grid, patterns, learning, NULL);
    km_dynamics_settings settings = fixed_steps(cases[k].integrator, 10, 0.8);
    settings.tolerance = 1e-3;
    settings.second_harmonic = k % 2 ? 0.1 : 0;
    FOR_EACH_KERNEL(kernel) {
      for (settings.precision = KM_SINGLE; settings.precision < KM_PRECISIONS;
           settings.precision++) {
        const trials all = run_trials(&coupling, settings, kernel, cues);
        km_engine *engine = engine_for(&coupling, settings, kernel);
        const size_t counts[] = {1, 83, 0, 21};
        for (size_t j = 0; j < KM_COUNT(counts); j++) check_same_bits(engine, &all, counts[j]);
        km_engine_destroy(engine);
      }
    }
    km_coupling_destroy(&coupling);
  }
}

static void blas_runs_a_long_queue_for_one_seat(void) {
  const sample patterns = random_sample(2, 6, 8), cues = cues_for(patterns, 1, 1);
  km_coupling coupling = learn(patterns, "hebbian");
  km_engine *engine = engine_for(&coupling, fixed_steps(KM_EULER, 20, 0.1), KM_KERNEL_BLAS);
  trials t = trials_from(cues);
  t.count = 1200;
  t.order = km_test_allocate(t.count, sizeof *t.order);
  const km_trial_source source = source_of(&t);
  ASSERT_OK(km_engine_run(engine, &source, &km_test_error));
  CU_ASSERT(t.finished == t.count);
  km_engine_destroy(engine);
  km_coupling_destroy(&coupling);
}

static km_status refuse(void *context, km_error *err) {
  (void)context;
  return km_fail(err, KM_STOPPED, "time is up");
}

static void an_engine_is_as_new_after_a_stop_or_a_breakdown(void) {
  const sample patterns = random_sample(3, 12, 8), cues = cues_for(patterns, 1, 5);
  km_coupling coupling = learn(patterns, "pseudoinverse");
  km_dynamics_settings settings = usual_dynamics();
  settings.frequency_spread = 0.05;
  const trials fresh = run_trials(&coupling, settings, KM_KERNEL_AUTO, cues);
  km_engine *engine = engine_for(&coupling, settings, KM_KERNEL_AUTO);

  trials t = trials_from(cues);
  km_trial_source source = source_of(&t);
  source.tick = refuse;
  ASSERT_FAILS(km_engine_run(engine, &source, &km_test_error), KM_STOPPED, "time is up");
  check_same_bits(engine, &fresh, cues.count);

  t = trials_from(cues_for(patterns, 1, 5));
  t.starts.phases[20] = NAN;
  source = source_of(&t);
  ASSERT_FAILS(km_engine_run(engine, &source, &km_test_error), KM_ERR_NUMERIC, "broke down");
  check_same_bits(engine, &fresh, cues.count);
  km_engine_destroy(engine);
  km_coupling_destroy(&coupling);
}

/* A stable step ends where a much shorter one does, but for an error in following a J that is not
 * Hermitian and never quite rests. Returns whether any advice was given. */
static bool check_safer_step(const km_coupling *coupling, km_dynamics_settings settings,
                             sample rest) {
  const int64_t safer = km_safer_steps_per_cycle(&settings, &coupling->spectrum, 0);
  if (safer > 0) settings.steps_per_cycle = safer;
  CU_ASSERT(km_safer_steps_per_cycle(&settings, &coupling->spectrum, 0) == 0);
  settings.cycles = 200 / (double)settings.steps_per_cycle;
  const sample nudged = cues_for(rest, 1e-6, rest.count);
  const sample ends = run_trials(coupling, settings, KM_KERNEL_AUTO, nudged).ends;
  settings.steps_per_cycle *= 8;
  const sample truth = run_trials(coupling, settings, KM_KERNEL_AUTO, nudged).ends;
  ASSERT_AT_MOST(gap_between(ends, truth), 1e-3 + 0.1 * gap_between(nudged, truth));
  return safer > 0;
}

static int64_t longest_step_without_advice(const km_coupling *coupling,
                                           km_dynamics_settings settings) {
  while (km_safer_steps_per_cycle(&settings, &coupling->spectrum, 0) > 0)
    settings.steps_per_cycle++;
  return settings.steps_per_cycle;
}

static void check_steps_for(sample patterns, km_learn_settings learning, double second_harmonic) {
  km_coupling coupling = learn_on(&km_local_grid, patterns, learning, NULL);
  km_dynamics_settings settings = usual_dynamics();
  CU_ASSERT(km_safer_steps_per_cycle(&settings, &coupling.spectrum, 0) == 0);
  settings.second_harmonic = second_harmonic;
  settings.cycles = 40;
  const sample rest =
      run_trials(&coupling, settings, KM_KERNEL_AUTO, cues_for(patterns, 0.3, 4)).ends;
  for (int integrator = KM_EULER; integrator <= KM_RK4; integrator++) {
    settings = fixed_steps(integrator, 1, 1);
    settings.second_harmonic = second_harmonic;
    CU_ASSERT(check_safer_step(&coupling, settings, rest));
    settings.steps_per_cycle = longest_step_without_advice(&coupling, settings);
    CU_ASSERT(!check_safer_step(&coupling, settings, rest));
  }
  km_coupling_destroy(&coupling);
}

static void steps_that_are_advised_or_let_pass_are_stable(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++) {
    km_learn_settings learning = rule_named(km_rule_name(rule));
    learning.max_sweeps = 300;
    check_steps_for(random_sample(8, 40, 2), learning, 0);
    check_steps_for(correlated_sample(8, 40, 2, 0.6), learning, 0);
    check_steps_for(random_sample(4, 40, 8), learning, 1);
    learning.weight_bits = 3;
    check_steps_for(random_sample(6, 40, 2), learning, 0);
    if (!(km_rule_reads(learning.rule) & KM_READS_ORDER)) continue;
    learning.weight_bits = 0;
    learning.order = 3;
    check_steps_for(correlated_sample(8, 40, 8, 0.6), learning, 0);
  }
}

static void single_precision_gives_way_where_it_cannot_hold_the_coupling(void) {
  const km_dynamics_settings settings = usual_dynamics();
  const sample patterns = random_sample(6, 20, 8);
  km_learn_settings learning = rule_named("pseudoinverse");
  learning.order = 2;
  for (int close = 0; close <= 1; close++) {
    if (close) copy_pattern(patterns, 0, 1, 0, 1e-2);
    km_coupling coupling = learn_on(&km_local_grid, patterns, learning, NULL);
    CU_ASSERT(km_working_precision(&settings, &coupling.spectrum) ==
              (close ? KM_DOUBLE : KM_SINGLE));
    km_coupling_destroy(&coupling);
  }
}

KM_SUITE(KM_TEST(fixed_steps_match_brute_force),
         KM_TEST(a_tight_tolerance_converges_on_the_true_path),
         KM_TEST(uncoupled_oscillators_turn_at_their_own_frequencies),
         KM_TEST(bits_depend_on_neither_lane_nor_neighbours_nor_order),
         KM_TEST(blas_runs_a_long_queue_for_one_seat),
         KM_TEST(an_engine_is_as_new_after_a_stop_or_a_breakdown),
         KM_TEST(steps_that_are_advised_or_let_pass_are_stable),
         KM_TEST(single_precision_gives_way_where_it_cannot_hold_the_coupling))
