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

/* Up to a factor of 8, multiples of M_PI are exact. So binary patterns keep exactly real spins. */
static void read_multiples(const km_phases *phases, size_t pattern, size_t first, size_t length,
                           double *out) {
  const km_phase_multiples *multiples = phases->source;
  multiples->base->read(multiples->base, pattern, first, length, out);
  for (size_t i = 0; i < length; i++) out[i] = fmod((double)multiples->factor * out[i], 2 * M_PI);
}

km_phases km_phases_of_multiples(const km_phase_multiples *multiples) {
  const km_phases *base = multiples->base;
  if (multiples->factor == 1) return *base;
  return (km_phases){base->count, base->n, read_multiples, multiples};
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
