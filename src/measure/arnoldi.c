#include "measure/arnoldi.h"

#include "base/allocation.h"
#include "measure/jacobian.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { SIZE = KM_ARNOLDI_SIZE, KEPT = 18 };

/* The approximate probability of missing an eigenvalue that lies just outside the tolerance. */
static const double risk = 1e-2;

void km_arnoldi_start(km_arnoldi *a, const km_eigenproblem *problem) {
  *a = (km_arnoldi){a->basis, a->basis, .norm = problem->norm};
  memcpy(a->basis, problem->start, km_jacobian_stride(problem->n) * sizeof *a->basis);
}

static void remove_mean(double *w, size_t n) {
  double sum = 0;
  for (size_t i = 0; i < n; i++) sum += w[i];
  const double mean = sum / (double)n;
  for (size_t i = 0; i < n; i++) w[i] -= mean;
}

/* Projects basis vectors `first` to `size` out of w, adds their weights to h, and returns |w|. */
static double orthogonalise(const km_arnoldi *a, const km_eigenproblem *problem, size_t first,
                            double *w, double *h) {
  const int n = (int)problem->n, stride = (int)km_jacobian_stride(problem->n);
  const int count = (int)(a->size + 1 - first);
  const double *vectors = a->basis + first * (size_t)stride;
  _Alignas(KM_ALIGNMENT) double shares[KM_ARNOLDI_VECTORS] = {0};
  cblas_dgemv(CblasColMajor, CblasTrans, n, count, 1, vectors, stride, w, 1, 0, shares, 1);
  cblas_dgemv(CblasColMajor, CblasNoTrans, n, count, -1, vectors, stride, shares, 1, 1, w, 1);
  if (problem->skips_rotation) remove_mean(w, problem->n);
  for (int k = 0; k < count; k++) h[first + (size_t)k] += shares[k];
  return sqrt(cblas_ddot(n, w, 1, w, 1));
}

/* Appends w to the basis. The last two vectors hold most of w, so they are projected out first. */
static double extend(km_arnoldi *a, const km_eigenproblem *problem, double *w) {
  double *h = a->projection[a->size];
  double length = orthogonalise(a, problem, a->size - (a->size > 0), w, h);
  for (int pass = 0; pass < 3; pass++) {
    const double before = length;
    length = orthogonalise(a, problem, 0, w, h);
    if (length > before / 2) break;
  }
  a->norm = fmax(a->norm, fabs(h[a->size]) + length);
  h[++a->size] = length;
  a->log_lengths += log(length);
  const size_t stride = km_jacobian_stride(problem->n);
  a->current = a->basis + a->size * stride;
  const double inverse = length > 0 ? 1 / length : 0;
  for (size_t i = 0; i < stride; i++) a->current[i] = i < problem->n ? w[i] * inverse : 0;
  return length;
}

/* The real Schur form Q T Q' of the projected matrix, stored by columns. */
typedef struct {
  int size, leading;
  double t[SIZE][SIZE], q[SIZE][SIZE], re[SIZE], im[SIZE];
  double condition; /* The reciprocal condition number of the leading eigenvalues' mean. */
} schur_form;

static bool decompose(const km_arnoldi *a, schur_form *s) {
  s->size = (int)a->size;
  for (size_t j = 0; j < a->size; j++) memcpy(s->t[j], a->projection[j], sizeof s->t[j]);
  double work[SIZE * SIZE];
  lapack_int unused;
  return LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, s->size, *s->t, SIZE, &unused, s->re,
                            s->im, *s->q, SIZE, work, KM_COUNT(work), NULL) == 0;
}

/* Moves the rightmost `count` eigenvalues to the front, and keeps complex pairs together. */
static bool lead_with(schur_form *s, int count) {
  lapack_logical chosen[SIZE];
  for (int i = 0; i < s->size; i++) {
    int ahead = 0;
    for (int j = 0; j < s->size; j++)
      ahead += s->re[j] > s->re[i] || (s->re[j] == s->re[i] && j < i);
    chosen[i] = ahead < count;
  }
  double work[SIZE * SIZE], separation;
  lapack_int leading, integers[1];
  const lapack_int info = LAPACKE_dtrsen_work(
      LAPACK_COL_MAJOR, 'E', 'V', chosen, s->size, *s->t, SIZE, *s->q, SIZE, s->re, s->im, &leading,
      &s->condition, &separation, work, KM_COUNT(work), integers, 1);
  s->leading = (int)leading;
  return info == 0;
}

/* Returns the residual norm of the leading Schur vectors. `left_over` is the last subdiagonal. */
static double residual(const schur_form *s, double left_over) {
  double squares = 0;
  for (int j = 0; j < s->leading; j++) squares += s->q[j][s->size - 1] * s->q[j][s->size - 1];
  return left_over * sqrt(squares);
}

/* Keeps the leading Schur vectors and the last vector. */
static void restart(km_arnoldi *a, const km_eigenproblem *problem, const schur_form *s,
                    double left_over) {
  enum { ROWS = 128 };
  const size_t stride = km_jacobian_stride(problem->n), kept = (size_t)s->leading;
  for (size_t first = 0; first < problem->n; first += ROWS) {
    const size_t rows = km_min(ROWS, problem->n - first);
    double turned[KEPT + 1][ROWS];
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)rows, s->leading, SIZE, 1,
                a->basis + first, (int)stride, *s->q, SIZE, 0, *turned, ROWS);
    for (size_t j = 0; j < kept; j++)
      memcpy(a->basis + j * stride + first, turned[j], rows * sizeof **turned);
  }
  a->current = memcpy(a->basis + kept * stride, a->current, stride * sizeof *a->current);
  memset(a->projection, 0, sizeof a->projection);
  for (size_t j = 0; j < kept; j++) {
    memcpy(a->projection[j], s->t[j], kept * sizeof **s->t);
    a->projection[j][kept] = left_over * s->q[j][SIZE - 1];
  }
  a->size = kept;
  for (int j = s->leading; j < SIZE; j++) a->roots[a->root_count++] = s->re[j] + I * s->im[j];
}

/* Returns log |p(z)|, where `current` is p(A) times the start vector. */
static double log_growth(const km_arnoldi *a, const schur_form *s, double complex z) {
  double sum = -a->log_lengths;
  for (size_t k = 0; k < a->root_count; k++) sum += log(km_squared(z - a->roots[k])) / 2;
  for (int k = 0; k < s->size; k++) sum += log(km_squared(z - (s->re[k] + I * s->im[k]))) / 2;
  return sum;
}

/* A converged Ritz value need not be the rightmost: those at the far ends of a tall spectrum
 * converge first. But `current` is a unit vector. So if its polynomial is large all along a
 * vertical line, an eigenvalue beyond the line could only hide in a component that a random start
 * is unlikely to have. The polynomial is least beside its roots, or in the gaps between them. */
static bool rules_out_beyond(const km_arnoldi *a, const km_eigenproblem *problem,
                             const schur_form *s, double line) {
  enum { HEIGHTS = 32 };
  const double needed = -log(risk * sqrt(M_PI / 2 / (double)problem->n));
  double top = 0;
  for (int k = 0; k < s->size; k++) {
    top = fmax(top, s->im[k]);
    if (s->im[k] >= 0 && log_growth(a, s, line + I * s->im[k]) < needed) return false;
  }
  for (size_t k = 0; k < a->root_count; k++) top = fmax(top, cimag(a->roots[k]));
  for (int k = 0; k <= HEIGHTS; k++)
    if (log_growth(a, s, line + I * (top * k / HEIGHTS)) < needed) return false;
  return true;
}

km_krylov_progress km_arnoldi_step(km_arnoldi *a, const km_eigenproblem *problem, double *product) {
  const double left_over = extend(a, problem, product), rounding = problem->rounding * a->norm;
  if (!isfinite(left_over)) return KM_KRYLOV_GAVE_UP;
  const bool is_whole = a->size + problem->skips_rotation == problem->n || left_over <= rounding;
  if (!is_whole && a->size < SIZE) return KM_KRYLOV_GOING_ON;

  schur_form s;
  if (!decompose(a, &s) || !lead_with(&s, 1)) return KM_KRYLOV_GAVE_UP;
  a->largest = s.re[0];
  /* A matrix that is far from normal magnifies both the residual and the rounding. */
  const double error = (3 * residual(&s, left_over) + rounding) / s.condition;
  const double tolerance = km_krylov_tolerance(a->largest, a->norm);
  const bool has_converged = error <= tolerance;
  if (has_converged && (is_whole || rules_out_beyond(a, problem, &s, a->largest + tolerance)))
    return KM_KRYLOV_FOUND;
  const bool is_well_posed = 2 * rounding / s.condition <= tolerance;
  if (is_well_posed && problem->allows_dense && a->root_count >= problem->n)
    return KM_KRYLOV_NEEDS_MATRIX;
  if (is_whole || a->root_count + SIZE > KM_ARNOLDI_MOST_ROOTS || !lead_with(&s, KEPT) ||
      s.leading > KEPT + 1)
    return KM_KRYLOV_GAVE_UP;
  restart(a, problem, &s, left_over);
  return KM_KRYLOV_GOING_ON;
}
