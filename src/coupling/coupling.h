/** J as a value, in double precision: what a rule makes. */
#ifndef KM_COUPLING_COUPLING_H
#define KM_COUPLING_COUPLING_H

#include "coupling/bulk.h"
#include "coupling/matrix.h"

#include <stdbool.h>

/** With S = diag(scale) and D = diag(diagonal), J is one of these. */
typedef enum {
  KM_HERMITIAN, /**< S L L' + D, where ' conjugates and transposes. */
  KM_FACTORED,  /**< S L R' + D */
  KM_DENSE,     /**< S L + D */
  /** Not a matrix: Jw = S L (conj(m)^(order - 1) M m^order), with m = L'w / N. */
  KM_HIGHER_ORDER,
  KM_SURROGATE /**< The bulk of coupling/bulk.h + L L' + D, where L has two columns. */
} km_form;

/** All that is known of a coupling without its numbers. */
typedef struct {
  km_form form;
  size_t n, width; /**< L and R are n x width. */
  bool real;
  bool is_projector; /**< Then the states that J keeps are those of the lowest energy. */
  bool is_arbitrary; /**< No rule made it, so weak links may matter beside far stronger ones. */
  bool trapezoid;    /**< Column j of L is zero below row n - width + j. */
  int order;         /**< 1 unless the form is KM_HIGHER_ORDER. */
  bool has_middle;   /**< Without one, M is the identity. */
  /** Of J - D: about its largest singular value, and how far below zero an eigenvalue may lie. */
  double norm, deficit;
  double field; /**< The largest abs((J - D) u)_i at the patterns. A hub's is far over the norm. */
  double skew; /**< About the norm of (J - J') / 2 for given or diluted weights, and otherwise 0. */
  double trace; /**< The real part of that of J - D at order 1, and otherwise 0. */
  /** By how much, at worst, rounding errors in the factors are magnified in the field. */
  double error_gain;
  /** Set only in a packed coupling that is split: this rank holds `part` of so many `parts`. */
  size_t parts, part;
} km_coupling_shape;

typedef struct {
  km_coupling_shape shape;
  km_matrix left, right, middle;
  double *scale;            /**< All n of them, on every rank. */
  double complex *diagonal; /**< Likewise. */
  km_bulk bulk;             /**< Only of a KM_SURROGATE. */
} km_coupling;

/** Makes a KM_HERMITIAN coupling, `scale` L L', taking over `left` even on failure. */
km_status km_coupling_create(km_matrix *left, double scale, km_coupling *out, km_error *err);

/** Local. Accepts a zeroed coupling. */
void km_coupling_destroy(km_coupling *coupling);

static inline const km_matrix *km_coupling_right(const km_coupling *coupling) {
  return coupling->shape.form == KM_FACTORED ? &coupling->right : &coupling->left;
}

/** The n diagonal elements of L R', on every rank. */
void km_coupling_product_diagonal(const km_coupling *coupling, double complex *out);

/** Chooses D so that the diagonal of J is zero. */
void km_coupling_zero_diagonal(km_coupling *coupling);

/** Rows `first` to `first + count` of a KM_DENSE J, on every rank, a row at a time. */
void km_coupling_gather_rows(const km_coupling *dense, size_t first, size_t count,
                             double complex *out);

#endif
