/* Step j makes the unit vector p_j(A) q, for a polynomial p_j and the start q. If q has the
 * component c along an eigenvector of eigenvalue t, then c^2 times the sum of all p_j(t)^2 is at
 * most 1. That sum grows with t past the Ritz values. So once it is large, an eigenvalue further
 * out could only hide in a component that a random q is unlikely to have. A small residual would
 * not show that. The vectors' loss of orthogonality only repeats Ritz values. */
#include "measure/lanczos.h"

#include <float.h>
#include <string.h>

/* The approximate probability of missing an eigenvalue that lies just outside the tolerance. */
static const double risk = 1e-3;

void km_lanczos_start(km_lanczos *l, const km_eigenproblem *problem) {
  memcpy(l->current, problem->start, problem->n * sizeof *l->current);
  memset(l->previous, 0, problem->n * sizeof *l->previous);
  l->steps = 0;
  l->norm = problem->norm;
}

/* Returns the sum of p_j(t)^2 if t is above all Ritz values, and 0 otherwise. */
static double growth_at(const km_lanczos *l, double t) {
  double sum = 1, square = 1, carried = 0;
  for (size_t j = 0; j < l->steps; j++) {
    const double pivot = t - l->diagonal[j] - carried;
    if (!(pivot > 0)) return 0;
    const double ratio = pivot / l->off_diagonal[j];
    carried = l->off_diagonal[j] / ratio;
    sum += square = fmin(square * ratio * ratio, DBL_MAX);
  }
  return sum;
}

/* Raises `largest` to within `resolution` of the largest Ritz value. */
static void bisect(km_lanczos *l, double resolution) {
  int doublings = 0;
  while (growth_at(l, l->largest + ldexp(resolution, doublings)) == 0) doublings++;
  while (doublings-- > 0) {
    const double t = l->largest + ldexp(resolution, doublings);
    if (growth_at(l, t) == 0) l->largest = t;
  }
}

/* Makes the next Lanczos vector from the product w. Returns w's component along the previous vector
 * beyond what symmetry implies, which is 0 for a symmetric matrix. */
static double extend(km_lanczos *l, const km_eigenproblem *problem, double *restrict w) {
  const size_t n = problem->n;
  double *restrict q = l->current, *restrict p = l->previous;
  const double before = l->steps ? l->off_diagonal[l->steps - 1] : 0;
  double along = 0, skew = 0, sum = 0, squares = 0;
  for (size_t i = 0; i < n; i++) {
    w[i] -= before * p[i];
    along += w[i] * q[i];
    skew += w[i] * p[i];
  }
  for (size_t i = 0; i < n; i++) {
    w[i] -= along * q[i] + skew * p[i];
    sum += w[i];
    squares += w[i] * w[i];
  }
  const double mean = problem->skips_rotation ? sum / (double)n : 0;
  const double length = sqrt(fmax(squares - mean * sum, DBL_MIN)), inverse = 1 / length;
  for (size_t i = 0; i < n; i++) p[i] = (w[i] - mean) * inverse;
  l->current = p;
  l->previous = q;
  l->diagonal[l->steps] = along;
  l->off_diagonal[l->steps++] = length;
  l->norm = fmax(l->norm, fabs(along) + length);
  return skew;
}

km_krylov_progress km_lanczos_step(km_lanczos *l, const km_eigenproblem *problem, double *product) {
  const double skew = extend(l, problem, product), rounding = 8 * problem->rounding * l->norm;
  if (!isfinite(skew + l->diagonal[l->steps - 1])) return KM_KRYLOV_GAVE_UP;
  if (!problem->is_symmetric && fabs(skew) > rounding) return KM_KRYLOV_NOT_SYMMETRIC;
  if (l->steps == 1) l->largest = l->diagonal[0];
  if (l->norm <= sqrt(DBL_MIN)) return KM_KRYLOV_FOUND; /* The matrix is 0. */

  bisect(l, fmax(km_krylov_tolerance(0, l->norm) / 8, 1e-12 * l->norm));
  const double tolerance = km_krylov_tolerance(l->largest, l->norm);
  const double least_component = risk * sqrt(M_PI / 2 / (double)problem->n);
  if (growth_at(l, l->largest + 0.9 * tolerance) * least_component * least_component < 1)
    return l->steps < KM_MOST_LANCZOS_STEPS ? KM_KRYLOV_GOING_ON : KM_KRYLOV_GAVE_UP;
  bisect(l, 1e-9 * l->norm);
  return rounding / 4 < tolerance ? KM_KRYLOV_FOUND : KM_KRYLOV_GAVE_UP;
}
