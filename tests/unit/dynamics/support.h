/** Runs trials through an engine. */
#ifndef KM_TESTS_DYNAMICS_SUPPORT_H
#define KM_TESTS_DYNAMICS_SUPPORT_H

#include "brute/motion.h"
#include "brute/samples.h"
#include "dynamics/engine.h"

enum { FREQUENCY_SEED = 11 };

typedef struct {
  sample starts, ends;
  const size_t *order; /**< The trials to feed to the engine; NULL is all of them in turn. */
  size_t count, started, finished;
  double *rho; /**< The overlap of each end with its start. */
  int64_t *evaluations;
} trials;

/** A study's defaults. */
km_dynamics_settings usual_dynamics(void);

km_dynamics_settings fixed_steps(int integrator, int64_t steps_per_cycle, double cycles);

/** The next kernel after `kernel` that this CPU runs, or KM_KERNEL_AUTO after the last. */
int next_kernel(int kernel);

#define FOR_EACH_KERNEL(kernel)                                                                    \
  for (int(kernel) = next_kernel(KM_KERNEL_AUTO); (kernel) != KM_KERNEL_AUTO;                      \
       (kernel) = next_kernel(kernel))

/** Lasts until the test ends. */
km_packed_harmonics pack(const km_harmonics *harmonics, int precision);

/** Returns a network whose only harmonic is this coupling, which it borrows. */
km_harmonics only(const km_coupling *coupling);

km_engine *engine_for(const km_coupling *coupling, km_dynamics_settings settings, int kernel);

trials trials_from(sample starts);
km_trial_source source_of(trials *t);

/** Runs every start to its end on a new engine. */
trials run_trials(const km_coupling *coupling, km_dynamics_settings settings, int kernel,
                  sample starts);

/** Cue k is a noisy copy of pattern k modulo P. */
sample cues_for(sample patterns, double sigma, size_t count);

/** The overlap of each end with the pattern that cues_for() started it from. */
double *retrieval_of(sample patterns, sample ends);

double mean_of(const double *values, size_t count);

#endif
