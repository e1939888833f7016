#include "graph/lattice.h"

#include <math.h>
#include <stdlib.h>

/* The offsets of a pixel's neighbours along one axis. A periodic axis takes the shorter way. */
typedef struct {
  int64_t low, high;
} offsets;

static offsets offsets_along(km_lattice lattice, int64_t side, int64_t other_offset) {
  const double radius = lattice.radius; /* The 1e-9 lets 1.41421356237 stand for sqrt(2). */
  const double room = radius * radius + 1e-9 * radius - (double)other_offset * (double)other_offset;
  const double reach = floor(sqrt(fmax(room, 0)));
  const int64_t back = lattice.periodic ? (side - 1) / 2 : side - 1;
  const int64_t forth = lattice.periodic ? side / 2 : side - 1;
  return (offsets){-(int64_t)fmin(reach, (double)back), (int64_t)fmin(reach, (double)forth)};
}

size_t km_lattice_count(km_lattice lattice) {
  const offsets down = offsets_along(lattice, lattice.rows, 0);
  int64_t count = 0;
  for (int64_t dy = down.low; dy <= down.high; dy++) {
    const offsets across = offsets_along(lattice, lattice.columns, dy);
    const int64_t pairs = lattice.columns * (across.high - across.low + 1);
    if (lattice.periodic)
      count += lattice.rows * pairs;
    else
      count += (lattice.rows - llabs(dy)) * (pairs - across.high * (across.high + 1));
  }
  return (size_t)count;
}

/* The coordinates that some offsets reach, in rising order: two ranges if they wrap around. */
typedef struct {
  int64_t first[2], end[2];
} ranges;

static ranges ranges_from(int64_t place, offsets by, int64_t side, bool periodic) {
  const int64_t first = place + by.low, end = place + by.high + 1;
  if (periodic && first < 0) return (ranges){{0, first + side}, {end, side}};
  if (periodic && end > side) return (ranges){{0, first}, {end - side, side}};
  return (ranges){{first < 0 ? 0 : first}, {end > side ? side : end}};
}

static int32_t *link_pixel(km_lattice lattice, int64_t y, int64_t x, int32_t *out) {
  const int64_t height = lattice.rows, width = lattice.columns;
  const ranges rows = ranges_from(y, offsets_along(lattice, height, 0), height, lattice.periodic);
  for (int r = 0; r < 2; r++)
    for (int64_t row = rows.first[r]; row < rows.end[r]; row++) {
      const int64_t apart = llabs(row - y);
      const int64_t dy = lattice.periodic && 2 * apart > height ? height - apart : apart;
      const ranges columns =
          ranges_from(x, offsets_along(lattice, width, dy), width, lattice.periodic);
      for (int c = 0; c < 2; c++)
        for (int64_t column = columns.first[c]; column < columns.end[c]; column++)
          *out++ = (int32_t)(row * width + column);
    }
  return out;
}

km_status km_lattice_create(km_lattice lattice, km_links *out, km_error *err) {
  const size_t n = (size_t)(lattice.rows * lattice.columns);
  const km_status status = km_links_create(n, km_lattice_count(lattice), false, out, err);
  if (status != KM_OK) return status;
  int32_t *end = out->columns;
  for (int64_t i = 0; i < (int64_t)n; i++) {
    out->starts[i] = (size_t)(end - out->columns);
    end = link_pixel(lattice, i / lattice.columns, i % lattice.columns, end);
  }
  return KM_OK;
}
