#include "network/warnings.h"

#include "network/kind.h"

#include <inttypes.h>
#include <math.h>

static km_phrase are_dependent(km_warning_subject s) {
  const km_pattern_settings *patterns = &s.recipe->patterns;
  const int64_t rank = s.report->rank;
  const bool is_expected = patterns->source == KM_SOURCE_RANDOM && rank == patterns->n;
  if (rank < 0 || rank == patterns->count || is_expected) return (km_phrase){0};
  return km_phrase_of("the patterns are linearly dependent, with only %" PRId64
                      " independent; all are stored",
                      rank);
}

/* A user's rule may return a sparse J that nothing had foreseen. */
static bool is_sparse(km_warning_subject s) {
  return km_recipe_entries(s.recipe) || s.report->lone_rows;
}

static km_phrase lacks_links(km_warning_subject s) {
  km_phrase text = {0};
  const size_t n = (size_t)s.recipe->patterns.n, count = (size_t)s.recipe->patterns.count;
  const size_t lone = s.report->lone_rows, few = s.report->short_rows;
  if (lone)
    km_phrase_add(&text, "%zu of %zu oscillators %s no links, and cannot retrieve anything", lone,
                  n, lone == 1 ? "has" : "have");
  if (few > lone)
    km_phrase_add(&text,
                  "%sthere are more patterns (%zu) than links at %zu of %zu oscillators, "
                  "which cannot hold them all",
                  lone ? "; " : "", count, few, n);
  if (s.report->unlearnable_rows && is_sparse(s))
    km_phrase_add(&text, "%s%zu rows of J fit the patterns only in least squares",
                  *text.text ? "; " : "", s.report->unlearnable_rows);
  if (*text.text) km_phrase_add(&text, ". To mend that, add links or store fewer patterns");
  return text;
}

static km_phrase has_not_converged(km_warning_subject s) {
  const size_t rows = s.report->unlearnable_rows;
  if (s.report->converged || (rows > 0 && is_sparse(s))) return (km_phrase){0};
  if (rows > 0)
    return km_phrase_of("learning cannot converge: with a zero diagonal, %zu rows of J have no "
                        "limit and are left zero. Lower the load, or set learning.lambda or "
                        "learning.diagonal: keep",
                        rows);
  return km_phrase_of(
      "learning did not converge in %" PRId64
      " sweeps, so the last J is used. Raise learning.max_sweeps, or lower the load",
      s.report->sweeps);
}

static km_phrase is_conjugated(km_warning_subject s) {
  if (!s.report->seems_conjugated) return (km_phrase){0};
  return km_phrase_of(
      "the complex conjugate of J fits the patterns, and J does not. Here J acts on "
      "exp(-i phi), so with X = exp(1j * phases) the Hebbian J is X.conj().T @ X. "
      "Conjugate your weights");
}

bool km_field_is_idle(double field, double cycles) {
  return fabs(field) * 2 * M_PI * fmax(cycles, 10) < 0.1;
}

static km_phrase has_no_memory(km_warning_subject s) {
  if (!km_field_is_idle(s.report->field, s.cycles) || s.report->seems_conjugated)
    return (km_phrase){0};
  return km_phrase_of(
      "J hardly acts on the patterns (their mean field is %.1g), so the network holds nothing, and "
      "a cue counts as retrieved only if it starts that close. Store fewer patterns%s",
      s.report->field,
      km_recipe_has_graph(s.recipe)
          ? " or add links: the pseudoinverse becomes the identity from about half as many "
            "patterns as an oscillator has links"
          : " than oscillators, or check the scale of J");
}

static km_phrase has_few_bits(km_warning_subject s) {
  if (s.report->rounded_away < 0.3) return (km_phrase){0};
  return km_phrase_of(
      "learning.weight_bits has rounded %.0f%% of the weights to zero, because the "
      "largest weight sets the scale. Use more bits or a lower learning.weight_range%s",
      100 * s.report->rounded_away,
      km_recipe_has_graph(s.recipe) ? ". Oscillators with few links, as in the corners of an open "
                                      "lattice, get the largest weights; graph.periodic or "
                                      "learning.lambda evens them out"
                                    : "");
}

km_phrase km_network_warning_text(km_network_warning warning, km_warning_subject subject) {
  static km_phrase (*const tests[KM_NETWORK_WARNINGS])(km_warning_subject) = {
      [KM_WARN_DEPENDENT] = are_dependent,       [KM_WARN_LINKS] = lacks_links,
      [KM_WARN_UNCONVERGED] = has_not_converged, [KM_WARN_CONJUGATED] = is_conjugated,
      [KM_WARN_NO_MEMORY] = has_no_memory,       [KM_WARN_FEW_BITS] = has_few_bits};
  const bool is_silenced = km_kind_of(subject.recipe)->silenced >> warning & 1;
  return is_silenced ? (km_phrase){0} : tests[warning](subject);
}
