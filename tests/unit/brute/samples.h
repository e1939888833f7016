/** Patterns, matrices and networks to test with. */
#ifndef KM_TESTS_BRUTE_SAMPLES_H
#define KM_TESTS_BRUTE_SAMPLES_H

#include "brute/algebra.h"
#include "learn/learn.h"

/** Phases, a pattern a row. They last until the test ends. */
typedef struct {
  size_t count, n;
  double *phases;
} sample;

/** On the half circle, or with 0 levels anywhere on the whole circle. */
sample random_sample(size_t count, size_t n, int levels);

/** Like letters: each pixel is the first pattern's with probability `copy`. */
sample correlated_sample(size_t count, size_t n, int levels, double likeness);

/** Makes pattern `to` a copy of `from`, turned by `turn`, with each phase off by up to `noise`. */
void copy_pattern(sample s, size_t from, size_t to, double turn, double noise);

/** X */
table spins_of(sample s);

/** The rule's usual settings. */
km_learn_settings rule_named(const char *name);

/** Ends the test on failure. `report` may be NULL. The caller destroys the coupling. */
km_coupling learn_on(const km_grid *grid, sample s, km_learn_settings settings,
                     km_learn_report *report);

/** J, learned on one rank. */
table learned_weights(sample s, km_learn_settings settings, km_learn_report *report);

/** Random numbers in the shape that `shape` gives, with a complex diagonal at order 1. */
km_coupling random_coupling(km_coupling_shape shape);

#endif
