#include "cue/cue.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/random.h"

#include <math.h>

/* The nudge rounds a decimal half, such as 0.145 x 100, upwards whatever its binary form. */
size_t km_cue_count(double share, size_t n) {
  const double exact = share * (double)n * (1 + 1e-15);
  return km_min((size_t)(exact + 0.5), n);
}

/* A level with `count` of the n draws below it. They lie in [0, 1). */
static double level_above(const double *draws, size_t n, size_t count) {
  double low = 0, high = 1, level = 1;
  for (size_t below = n, halvings = 0; below != count && halvings < 53; halvings++) {
    *(below > count ? &high : &low) = level;
    level = (low + high) / 2;
    below = 0;
    for (size_t i = 0; i < n; i++) below += draws[i] < level;
  }
  return level;
}

/* Every oscillator has a draw, and the lowest are flipped: so a larger share extends a smaller. */
static void flip_below(const km_random_key *order, double level, size_t n, double *phases) {
  double draws[256];
  for (size_t first = 0; first < n; first += KM_COUNT(draws)) {
    const size_t count = km_min(KM_COUNT(draws), n - first);
    km_random_uniform(order, first, count, draws);
    for (size_t i = 0; i < count; i++) phases[first + i] += draws[i] < level ? M_PI : 0;
  }
}

void km_cue_phases(const km_cue *cue, const double *pattern, size_t n, double *phases) {
  km_cue_phases_with(cue, &cue->settings, pattern, n, phases);
}

void km_cue_phases_with(const km_cue *cue, const km_cue_settings *settings, const double *pattern,
                        size_t n, double *phases) {
  const km_random_key order = {KM_RANDOM_FLIP, cue->seed, n, cue->target, cue->trial, 0};
  const size_t flipped = km_cue_count(settings->flip, n);
  if (flipped) km_random_uniform(&order, 0, n, phases);
  const double level = flipped ? level_above(phases, n, flipped) : 0;

  const double sigma = settings->sigma;
  km_random_key key = {KM_RANDOM_NOISE, cue->seed, n, cue->target, cue->trial, cue->settings.sigma};
  km_random_normal(&key, n, phases);
  for (size_t i = 0; i < n; i++) phases[i] = km_modest_phase(pattern[i] + sigma * phases[i]);
  if (flipped) flip_below(&order, level, n, phases);

  const size_t hidden = km_cue_count(settings->occlude, n);
  key.purpose = KM_RANDOM_OCCLUSION;
  km_random_uniform(&key, n - hidden, hidden, phases + n - hidden);
  for (size_t i = n - hidden; i < n; i++) phases[i] *= 2 * M_PI;
}

size_t km_cue_lane_key(const km_cue *cue) {
  const double sigma = cue->settings.sigma + 0.0;
  return (size_t)(km_hash(KM_HASH_START, &sigma, sizeof sigma) >> 32) + 39 * cue->target +
         cue->trial;
}
