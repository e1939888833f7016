#include "cue/cue.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/random.h"

#include <math.h>

const char *km_hole_name(size_t index) {
  static const char *const names[] = {"bottom", "scattered", "block"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

/* The nudge rounds a decimal half, such as 0.145 x 100, upwards whatever its binary form. */
size_t km_cue_count(double share, size_t n) {
  const double exact = share * (double)n * (1 + 1e-15);
  return km_min((size_t)(exact + 0.5), n);
}

/* Returns a level that `count` of the n draws, which lie in [0, 1), are below. */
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

/* A random subset: the oscillators whose score in [0, 1) is below `level`. So a larger subset
 * contains a smaller one. Scores are computed twice, as there is no room to keep them. */
typedef struct {
  km_random_key draws;
  size_t columns;     /* The picture's width if the subset is a block, and 0 if it is scattered. */
  size_t row, column; /* The block's centre. Scores rise with distance, and draws break ties. */
  double level;       /* A level of 0 makes the subset empty. */
} subset;

static size_t gap(size_t a, size_t b) { return a > b ? a - b : b - a; }

static void score(const subset *s, size_t first, size_t count, double *scores) {
  km_random_uniform(&s->draws, first, count, scores);
  if (!s->columns) return;
  const size_t beyond_all = km_divide_up(s->draws.n, s->columns) + s->columns;
  for (size_t k = 0; k < count; k++) {
    const size_t row = (first + k) / s->columns, column = (first + k) % s->columns;
    const size_t distance = km_max(gap(row, s->row), gap(column, s->column));
    scores[k] = ((double)distance + scores[k]) / (double)beyond_all;
  }
}

static size_t columns_of(const km_cue *cue, size_t n) {
  const size_t side = (size_t)sqrt((double)n);
  return cue->columns ? cue->columns : side * side == n ? side : n;
}

/* Draws a subset of `count` of the n oscillators. `scratch` has room for n numbers. */
static subset draw_subset(const km_cue *cue, km_random_purpose purpose, bool is_block, size_t count,
                          size_t n, double *scratch) {
  subset s = {.draws = {purpose, cue->seed, n, cue->target, cue->trial, 0}};
  if (count == 0) return s;
  if (is_block) {
    double draw;
    km_random_uniform(&s.draws, n, 1, &draw); /* Draws 0 to n - 1 are the oscillators'. */
    const size_t centre = (size_t)(draw * (double)n);
    s.columns = columns_of(cue, n);
    s.row = centre / s.columns;
    s.column = centre % s.columns;
  }
  score(&s, 0, n, scratch);
  s.level = level_above(scratch, n, count);
  return s;
}

enum { CHUNK = 256 };

static void flip(const subset *flipped, size_t n, double *phases) {
  double scores[CHUNK];
  for (size_t first = 0; flipped->level > 0 && first < n; first += CHUNK) {
    const size_t count = km_min(CHUNK, n - first);
    score(flipped, first, count, scores);
    for (size_t i = 0; i < count; i++) phases[first + i] += scores[i] < flipped->level ? M_PI : 0;
  }
}

static void occlude(const subset *hole, const km_random_key *key, size_t n, double *phases) {
  double scores[CHUNK], turns[CHUNK];
  for (size_t first = 0; hole->level > 0 && first < n; first += CHUNK) {
    const size_t count = km_min(CHUNK, n - first);
    score(hole, first, count, scores);
    km_random_uniform(key, first, count, turns);
    for (size_t i = 0; i < count; i++)
      if (scores[i] < hole->level) phases[first + i] = turns[i] * (2 * M_PI);
  }
}

void km_cue_phases(const km_cue *cue, const double *pattern, size_t n, double *phases) {
  km_cue_phases_with(cue, &cue->settings, pattern, n, phases);
}

void km_cue_phases_with(const km_cue *cue, const km_cue_settings *settings, const double *pattern,
                        size_t n, double *phases) {
  const size_t hidden = km_cue_count(settings->occlude, n);
  const size_t last = settings->hole == KM_HOLE_BOTTOM ? hidden : 0;
  const subset flipped =
      draw_subset(cue, KM_RANDOM_FLIP, false, km_cue_count(settings->flip, n), n, phases);
  const subset hole =
      draw_subset(cue, KM_RANDOM_HOLE, settings->hole == KM_HOLE_BLOCK, hidden - last, n, phases);

  const double sigma = settings->sigma;
  km_random_key key = {KM_RANDOM_NOISE, cue->seed, n, cue->target, cue->trial, cue->settings.sigma};
  km_random_normal(&key, n, phases);
  for (size_t i = 0; i < n; i++) phases[i] = km_modest_phase(pattern[i] + sigma * phases[i]);
  flip(&flipped, n, phases);

  key.purpose = KM_RANDOM_OCCLUSION;
  occlude(&hole, &key, n, phases);
  km_random_uniform(&key, n - last, last, phases + n - last);
  for (size_t i = n - last; i < n; i++) phases[i] *= 2 * M_PI;
}

void km_cue_find_hidden(const km_cue *cue, const km_cue_settings *settings, size_t n,
                        double *scratch, bool *hidden) {
  const size_t count = km_cue_count(settings->occlude, n);
  const size_t last = settings->hole == KM_HOLE_BOTTOM ? count : 0;
  const subset hole =
      draw_subset(cue, KM_RANDOM_HOLE, settings->hole == KM_HOLE_BLOCK, count - last, n, scratch);
  for (size_t i = 0; i < n; i++)
    hidden[i] = i >= n - last || (hole.level > 0 && scratch[i] < hole.level);
}

size_t km_cue_lane_key(const km_cue *cue) {
  const double sigma = cue->settings.sigma + 0.0;
  return (size_t)(km_hash(KM_HASH_START, &sigma, sizeof sigma) >> 32) + 39 * cue->target +
         cue->trial;
}
