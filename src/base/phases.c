#include "base/phases.h"

#include "base/allocation.h"

#include <math.h>
#include <string.h>

static void read_array(const km_phases *phases, size_t pattern, size_t first, size_t length,
                       double *out) {
  const double *values = phases->source;
  memcpy(out, values + pattern * phases->n + first, length * sizeof *out);
}

km_phases km_phases_of_array(const double *values, size_t count, size_t n) {
  return (km_phases){count, n, read_array, values};
}

static double complex conjugate_spin(double phase) {
  return fabs(phase) == M_PI ? -1 : cos(phase) - I * sin(phase);
}

void km_phases_conjugate_spins(const km_phases *phases, size_t pattern, size_t first, size_t length,
                               double complex *out) {
  /* Patterns mostly have a few grey levels, so remember the sines of recent phases. */
  enum { SLOTS = 32, PIECE = 256 };
  double known[SLOTS], piece[PIECE];
  double complex spins[SLOTS];
  for (size_t slot = 0; slot < SLOTS; slot++) known[slot] = NAN;

  for (size_t done = 0; done < length; done += PIECE) {
    const size_t size = km_min(PIECE, length - done);
    phases->read(phases, pattern, first + done, size, piece);
    for (size_t i = 0; i < size; i++) {
      const double place = fabs(piece[i]) * 5;
      const size_t slot = place < SLOTS ? (size_t)place : 0;
      if (known[slot] != piece[i]) {
        known[slot] = piece[i];
        spins[slot] = conjugate_spin(piece[i]);
      }
      out[done + i] = spins[slot];
    }
  }
}
