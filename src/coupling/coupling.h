/** J as an operator, in double precision: what a rule makes. J = S M + D, where S and D are
 *  diagonal, and M has one of the forms in this folder. A' is the conjugate transpose of A. */
#ifndef KM_COUPLING_COUPLING_H
#define KM_COUPLING_COUPLING_H

#include "coupling/algebra.h"

typedef struct km_form km_form;
typedef struct km_packed km_packed;

/** What decides a coupling's cost. It can be foreseen without the numbers. */
typedef struct {
  const km_form *form;
  size_t n, width; /**< M takes the n spins to `width` numbers, and those to the n fields. */
  int order;       /**< Of the interactions; 1 for pairs. */
  bool real;
  bool trapezoid;  /**< Column j of a factor is zero below row n - width + j. */
  bool has_middle; /**< Whether a width x width matrix stands between the factors. */
  size_t entries;  /**< That a sparse form holds. */
} km_coupling_shape;

/** How strong a coupling is, which decides the steps and the precision of its trials. */
typedef struct {
  /** Of J - D: about its largest singular value, and how far below zero an eigenvalue may lie. */
  double norm, deficit;
  bool knows_norm, knows_deficit; /**< What a rule does not know is measured after it. */
  double field; /**< The largest abs((J - D) u)_i at the patterns. A hub's is far over the norm. */
  double skew;  /**< About the norm of (J - J') / 2 for arbitrary or diluted weights, and otherwise
                   0. */
  double trace; /**< The real part of that of J - D at order 1, and otherwise 0. */
  /** By how much, at worst, rounding errors in the factors are magnified in the field. */
  double error_gain;
  bool is_projector; /**< Then the states that J keeps are those of the lowest energy. */
  bool is_arbitrary; /**< No rule of ours made it, so weak links may matter beside far stronger
                        ones. */
} km_spectrum;

typedef struct {
  km_coupling_shape shape;
  km_spectrum spectrum;
  const km_grid *grid;
  void *own;                /**< M, as the form holds it. */
  double *scale;            /**< All n elements of S, on every rank. */
  double complex *diagonal; /**< Likewise of D. */
  double complex *self; /**< Likewise of the diagonal of S M, once it is inspected. May be NULL. */
} km_coupling;

/** The kernels of dynamics/simd: trials side by side, half as many of them, or one at a time
 *  through FFTW. */
enum { KM_LANES_KERNEL, KM_NARROW_KERNEL, KM_FOURIER_KERNEL, KM_KERNEL_KINDS };

typedef void km_weight_fn(void *context, size_t row, size_t column, double complex *weight);

/** A way to hold M. Each is defined in one file of this folder. */
struct km_form {
  /** Local. Frees what `own` points to, but not `own` itself. */
  void (*destroy)(void *own);
  /** fields = M states, or M' states. Only a form of order 1 has the adjoint. */
  km_status (*apply)(const km_coupling *coupling, bool adjoint, const km_matrix *states,
                     km_matrix *fields, km_error *err);
  /** Fills an n x n matrix of zeros with M. NULL at higher orders, and if `is_written_out`. */
  km_status (*write_out)(const km_coupling *coupling, km_matrix *m, km_error *err);
  bool is_written_out;
  /** Local. Shows `act` each of our elements. NULL unless the form holds them one by one. */
  void (*visit)(const km_coupling *coupling, km_weight_fn *act, void *context);
  /** Local. Adds our terms of the n diagonal elements of M. NULL if the form cannot tell them. */
  void (*diagonal)(const km_coupling *coupling, double complex *out);
  /** Local. Our term of the real part of the trace of S M. NULL if it is not to be measured. */
  double (*trace)(const km_coupling *coupling);
  /** Local. Whether none of our numbers has an imaginary part. NULL if that saves nothing. */
  bool (*is_real)(const km_coupling *coupling);
  /** Makes `shape.trapezoid` true, and leaves M as it is. NULL if the form has no such freedom. */
  km_status (*rotate)(km_coupling *coupling, km_error *err);

  int kernel;
  bool has_no_scale; /**< S is 1 and D is real, so its kernel needs neither. */
  bool is_gradient;  /**< Every J of this form descends an energy. */
  /** Of one product with one state. */
  double (*flops)(const km_coupling_shape *shape);
  /** The bytes of `packed->numbers`; SIZE_MAX if that overflows. */
  size_t (*packed_size)(const km_packed *packed);
  /** Local. Stores our elements in the zeroed `packed->numbers`, which is not split. */
  void (*pack)(const km_coupling *coupling, const km_packed *packed);
  /** The matrix that is packed k-th as in bands.h; NULL past the last. A form without this
   *  function cannot be split. */
  const km_matrix *(*matrix)(const km_coupling *coupling, size_t k);
};

/** For the forms. Makes a coupling with S = `scale`, D = 0 and `own_size` zeroed bytes at `own`. */
km_status km_coupling_create(const km_grid *grid, km_coupling_shape shape, size_t own_size,
                             double scale, km_coupling *out, km_error *err);

/** Local. Accepts a zeroed coupling. */
void km_coupling_destroy(km_coupling *coupling);

/** fields = (J - D) states */
km_status km_coupling_apply(const km_coupling *coupling, const km_matrix *states, km_matrix *fields,
                            km_error *err);

/** fields = (J - D)' states, at order 1. Spoils the states. */
km_status km_coupling_apply_adjoint(const km_coupling *coupling, km_matrix *states,
                                    km_matrix *fields, km_error *err);

/** Gives every rank the n diagonal elements of M. The form must have `diagonal`. */
void km_coupling_diagonal(const km_coupling *coupling, double complex *out);

/** Sets `self`, `spectrum.trace` and `shape.real` from the numbers. */
void km_coupling_inspect(km_coupling *coupling);

#endif
