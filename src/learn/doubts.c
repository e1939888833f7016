#include "learn/doubts.h"

#include <math.h>

static km_phrase is_conjugated(km_doubt_subject s) {
  if (!s.has_patterns || !s.report->seems_conjugated) return (km_phrase){0};
  return km_phrase_of(
      "the complex conjugate of J fits the patterns, and J does not. Here J acts on "
      "exp(-i phi), so with X = exp(1j * phases) the Hebbian J is X.conj().T @ X. "
      "Conjugate your weights");
}

/* Such a field takes out under a tenth of a cue's error, in the trial and in ten cycles. */
static km_phrase has_no_memory(km_doubt_subject s) {
  const bool is_idle = fabs(s.report->field) * 2 * M_PI * fmax(s.cycles, 10) < 0.1;
  if (!s.has_patterns || !is_idle || s.report->seems_conjugated) return (km_phrase){0};
  return km_phrase_of(
      "J hardly acts on the patterns (their mean field is %.1g), so the network holds nothing, and "
      "a cue counts as retrieved only if it starts that close. Store fewer patterns%s",
      s.report->field,
      s.has_graph ? " or add links: the pseudoinverse becomes the identity from about half as many "
                    "patterns as an oscillator has links"
                  : " than oscillators, or check the scale of J");
}

static km_phrase has_few_bits(km_doubt_subject s) {
  if (s.report->rounded_away < 0.3) return (km_phrase){0};
  return km_phrase_of("learning.weight_bits has rounded %.0f%% of the weights to zero, because the "
                      "largest weight sets the scale. Use more bits%s",
                      100 * s.report->rounded_away,
                      s.has_graph ? ". Oscillators with few links, as in the corners of an open "
                                    "lattice, get the largest weights; graph.periodic or "
                                    "learning.lambda evens them out"
                                  : "");
}

km_phrase km_doubt(int kind, km_doubt_subject subject) {
  static km_phrase (*const tests[KM_DOUBTS])(km_doubt_subject) = {
      [KM_DOUBT_CONJUGATED] = is_conjugated,
      [KM_DOUBT_NO_MEMORY] = has_no_memory,
      [KM_DOUBT_FEW_BITS] = has_few_bits};
  return tests[kind](subject);
}
