/** Where a trial starts. */
#ifndef KM_CUE_CUE_H
#define KM_CUE_CUE_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/** Which oscillators are occluded. */
enum { KM_HOLE_BOTTOM, KM_HOLE_SCATTERED, KM_HOLE_BLOCK };

typedef struct {
  double sigma, occlude, flip;
  int hole;
} km_cue_settings;

typedef struct {
  km_cue_settings settings;
  uint64_t seed;
  size_t target, trial;
  size_t
      columns; /**< Of the picture. If 0, a square N is a square picture, and any other one row. */
} km_cue;

/** NULL past the last. */
const char *km_hole_name(size_t index);

/** The same angle, within a few turns of zero, so that single precision keeps its digits. */
static inline double km_modest_phase(double phase) {
  return fabs(phase) > 32 ? remainder(phase, 2 * M_PI) : phase;
}

/** The n phases of `pattern`, with the cue's flips, noise and occlusion. */
void km_cue_phases(const km_cue *cue, const double *pattern, size_t n, double *phases);

/** The same with the random draws of `cue`, but the amounts of `settings`. */
void km_cue_phases_with(const km_cue *cue, const km_cue_settings *settings, const double *pattern,
                        size_t n, double *phases);

/** How many of n oscillators make up a share of them. */
size_t km_cue_count(double share, size_t n);

/** The `lane_key` of a km_trial_id. Consecutive trials get consecutive keys. */
size_t km_cue_lane_key(const km_cue *cue);

#endif
