#include "graph/lattice.h"

#include <math.h>
#include <stdlib.h>

/* The steps from a pixel along one side. Round a ring, each pixel is reached by its shortest. */
typedef struct {
  int64_t low, high;
} steps;

static steps steps_along(km_lattice lattice, int64_t side, int64_t other_step) {
  const double radius = lattice.radius; /* The extra lets 1.41421356237 stand for the root of 2. */
  const double room = radius * radius + 1e-9 * radius - (double)other_step * (double)other_step;
  const double reach = floor(sqrt(fmax(room, 0)));
  const int64_t back = lattice.periodic ? (side - 1) / 2 : side - 1;
  const int64_t forth = lattice.periodic ? side / 2 : side - 1;
  return (steps){-(int64_t)fmin(reach, (double)back), (int64_t)fmin(reach, (double)forth)};
}

size_t km_lattice_count(km_lattice lattice) {
  const steps down = steps_along(lattice, lattice.rows, 0);
  int64_t count = 0;
  for (int64_t dy = down.low; dy <= down.high; dy++) {
    const steps across = steps_along(lattice, lattice.columns, dy);
    const int64_t pairs = lattice.columns * (across.high - across.low + 1);
    if (lattice.periodic)
      count += lattice.rows * pairs;
    else
      count += (lattice.rows - llabs(dy)) * (pairs - across.high * (across.high + 1));
  }
  return (size_t)count;
}

/* The places that some steps lead to, rising: in two runs, if they go round the edge. */
typedef struct {
  int64_t first[2], end[2];
} runs;

static runs runs_from(int64_t place, steps by, int64_t side, bool periodic) {
  const int64_t first = place + by.low, end = place + by.high + 1;
  if (periodic && first < 0) return (runs){{0, first + side}, {end, side}};
  if (periodic && end > side) return (runs){{0, first}, {end - side, side}};
  return (runs){{first < 0 ? 0 : first}, {end > side ? side : end}};
}

static int32_t *link_pixel(km_lattice lattice, int64_t y, int64_t x, int32_t *out) {
  const int64_t height = lattice.rows, width = lattice.columns;
  const runs rows = runs_from(y, steps_along(lattice, height, 0), height, lattice.periodic);
  for (int r = 0; r < 2; r++)
    for (int64_t row = rows.first[r]; row < rows.end[r]; row++) {
      const int64_t apart = llabs(row - y);
      const int64_t dy = lattice.periodic && 2 * apart > height ? height - apart : apart;
      const runs columns = runs_from(x, steps_along(lattice, width, dy), width, lattice.periodic);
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
