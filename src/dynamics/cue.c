#include "dynamics/cue.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/random.h"

#include <math.h>

/* The nudge rounds a decimal half, such as 0.145 x 100, upwards whatever its binary form. */
size_t km_cue_count(double share, size_t n) {
  const double exact = share * (double)n * (1 + 1e-15);
  return km_min((size_t)(exact + 0.5), n);
}

void km_cue_phases(const km_cue *cue, const double *pattern, size_t n, double *phases) {
  km_cue_phases_with(cue, &cue->settings, pattern, n, phases);
}

void km_cue_phases_with(const km_cue *cue, const km_cue_settings *settings, const double *pattern,
                        size_t n, double *phases) {
  const double sigma = settings->sigma;
  km_random_key key = {KM_RANDOM_NOISE, cue->seed, n, cue->target, cue->trial, cue->settings.sigma};
  km_random_normal(&key, n, phases);
  for (size_t i = 0; i < n; i++) phases[i] = km_modest_phase(pattern[i] + sigma * phases[i]);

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
