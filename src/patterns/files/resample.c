/* Resamples by area averaging. If a side goes from `from` pixels to `to`, it is divided into `from`
 * x `to` units, so that an old pixel is `to` units long and a new one `from`. Every overlap is then
 * a whole number, and the weights are exact. */
#include "patterns/pixels.h"

#include <string.h>

/* An iterator along one side, over the segments that lie within one old and one new pixel. */
typedef struct {
  int64_t old_pixel, new_pixel, position;
} walk;

/* Steps to the next segment, and returns the length of the one that it leaves. */
static inline double advance(walk *w, int64_t from, int64_t to) {
  const int64_t start = w->position;
  const int64_t old_edge = (w->old_pixel + 1) * to, new_edge = (w->new_pixel + 1) * from;
  w->position = old_edge < new_edge ? old_edge : new_edge;
  w->old_pixel += w->position == old_edge;
  w->new_pixel += w->position == new_edge;
  return (double)(w->position - start);
}

static void add_row(const double *in, int64_t from, double height, double *out, int64_t to) {
  for (walk across = {0}; across.old_pixel < from;) {
    const walk here = across;
    out[here.new_pixel] += height * advance(&across, from, to) * in[here.old_pixel];
  }
}

void km_resample(const double *in, km_shape from, double *out, km_shape to) {
  const size_t n = (size_t)(to.rows * to.columns);
  memset(out, 0, n * sizeof *out);
  for (walk down = {0}; down.old_pixel < from.rows;) {
    const walk here = down;
    add_row(in + here.old_pixel * from.columns, from.columns, advance(&down, from.rows, to.rows),
            out + here.new_pixel * to.columns, to.columns);
  }
  const double area = (double)(from.rows * from.columns);
  for (size_t i = 0; i < n; i++) out[i] /= area;
}
