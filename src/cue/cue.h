/** The cue: a trial's initial phases, which are a corrupted copy of its target pattern. */
#ifndef KM_CUE_CUE_H
#define KM_CUE_CUE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The shapes of the occluded region. */
enum { KM_HOLE_BOTTOM, KM_HOLE_SCATTERED, KM_HOLE_BLOCK };

typedef struct {
  double sigma, occlude, flip;
  int hole;
} km_cue_settings;

typedef struct {
  km_cue_settings settings;
  uint64_t seed;
  size_t target, trial;
  size_t columns; /**< The picture's width. 0 means sqrt(N) if that is whole, and otherwise N. */
} km_cue;

/** Returns the name of a KM_HOLE_ shape, or NULL past the last. */
const char *km_hole_name(size_t index);

/** Returns `phase`, reduced modulo 2 pi if it is beyond 32, so that a float keeps its digits. */
static inline double km_modest_phase(double phase) {
  return fabs(phase) > 32 ? remainder(phase, 2 * M_PI) : phase;
}

/** Writes the n phases of `pattern` to `phases`, with the cue's noise, flips and occlusion. */
void km_cue_phases(const km_cue *cue, const double *pattern, size_t n, double *phases);

/** Writes a cue that has the random draws of `cue`, but the amounts of corruption in `settings`. */
void km_cue_phases_with(const km_cue *cue, const km_cue_settings *settings, const double *pattern,
                        size_t n, double *phases);

/** Marks the oscillators that km_cue_phases_with occludes. `scratch` has room for n numbers. */
void km_cue_find_hidden(const km_cue *cue, const km_cue_settings *settings, size_t n,
                        double *scratch, bool *hidden);

/** Returns `share` times n, rounded to the nearest whole number and at most n. */
size_t km_cue_count(double share, size_t n);

/** Returns the cue's `lane_key` for a km_trial_id. Consecutive trials get consecutive keys. */
size_t km_cue_lane_key(const km_cue *cue);

#endif
