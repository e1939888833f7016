/** The coupling J that a rule learns, in double precision. J = S M + D, where S and D are diagonal,
 *  and M has one of the forms in this folder. A' is the conjugate transpose of A. */
#ifndef KM_COUPLING_COUPLING_H
#define KM_COUPLING_COUPLING_H

#include "coupling/algebra.h"

typedef struct km_form km_form;
typedef struct km_packed km_packed;

/** The properties that decide a coupling's cost. They can be predicted without learning it. */
typedef struct {
  const km_form *form;
  size_t n, width; /**< M takes the n spins to `width` numbers, and those to the n fields. */
  int order;       /**< The order of the interactions, which is 1 for pairwise ones. */
  bool real;
  bool trapezoid;  /**< True if column j of a factor is zero below row n - width + j. */
  bool has_middle; /**< True if a width x width matrix stands between the factors. */
  size_t entries;  /**< The number of weights that a sparse form stores, and otherwise 0. */
} km_coupling_shape;

/** Spectral estimates of a coupling, which decide the time steps and precision of its trials. */
typedef struct {
  /** Estimates of the 2-norm of J - D, and of how far below zero its eigenvalues reach. */
  double norm, deficit;
  bool knows_norm, knows_deficit; /**< Which of `norm` and `deficit` the rule itself has set. */
  double field; /**< The largest abs((J - D) u)_i over the patterns. It can far exceed `norm`. */
  double skew; /**< An estimate of |J - J'| / 2 if J is given, diluted or on a graph, and else 0. */
  double trace; /**< The real part of the trace of J - D at order 1, and otherwise 0. */
  /** The largest factor by which rounding errors in the factors are magnified in the field. */
  double error_gain;
  double gain; /**< The factor by which `learning.field` has rescaled J, or 0 if it has not. */
  bool is_projector; /**< True if J is a projector: states with J u = u have the lowest energy. */
  bool is_arbitrary; /**< True if a user gave J, whose weak links may matter beside strong ones. */
  /** Only a sum over harmonics (harmonics.h) has these two: the size of the force's third
   *  derivative, and the mean of Re(conj(w) (J - D) w) at the lowest energy of projectors. */
  double curvature, best_alignment;
} km_spectrum;

typedef struct {
  km_coupling_shape shape;
  km_spectrum spectrum;
  const km_grid *grid;
  void *own;                /**< M, in the form's own data structure. */
  double *scale;            /**< The n diagonal elements of S, on every rank. */
  double complex *diagonal; /**< The n diagonal elements of D, on every rank. */
  double complex *self; /**< The diagonal of S M, which km_coupling_inspect sets. May be NULL. */
} km_coupling;

/** The kernels of dynamics/simd. They run trials side by side in vector lanes, in half as many
 *  lanes, or one at a time through FFTW. */
enum { KM_LANES_KERNEL, KM_NARROW_KERNEL, KM_FOURIER_KERNEL, KM_KERNEL_KINDS };

typedef void km_weight_fn(void *context, size_t row, size_t column, double complex *weight);

/** The operations of one representation of M. Each is defined in one file of this folder. */
struct km_form {
  /** Local. Frees what `own` points to, but not `own` itself. */
  void (*destroy)(void *own);
  /** Computes fields = M states, or M' states. Only a form of order 1 has the adjoint. */
  km_status (*apply)(const km_coupling *coupling, bool adjoint, const km_matrix *states,
                     km_matrix *fields, km_error *err);
  /** Writes M into a zeroed n x n matrix. NULL at higher orders, and for the dense form. */
  km_status (*write_out)(const km_coupling *coupling, km_matrix *m, km_error *err);
  bool is_written_out;
  /** Local. Calls `act` on each element of M on this rank. NULL unless M is stored by element. */
  void (*visit)(const km_coupling *coupling, km_weight_fn *act, void *context);
  /** Local. Adds this rank's share of the diagonal of M to `out`. NULL if the form cannot. */
  void (*diagonal)(const km_coupling *coupling, double complex *out);
  /** Local. Returns this rank's share of Re trace(S M). NULL if the form does not measure it. */
  double (*trace)(const km_coupling *coupling);
  /** Local. Tells whether this rank's numbers are all real. NULL if a real M is no cheaper. */
  bool (*is_real)(const km_coupling *coupling);
  /** Makes the factor L of M = L L' trapezoidal, without changing M. NULL for other forms. */
  km_status (*rotate)(km_coupling *coupling, km_error *err);

  int kernel;
  bool has_no_scale; /**< True if S is 1 and D is real, so that the kernel needs neither. */
  bool is_gradient;  /**< True if every J of this form makes the motion a gradient descent. */
  /** Returns the flops needed to apply M to one state. */
  double (*flops)(const km_coupling_shape *shape);
  /** Returns the size of `packed->numbers` in bytes, or SIZE_MAX if that overflows. */
  size_t (*packed_size)(const km_packed *packed);
  /** Local. Stores this rank's elements in the zeroed, unsplit `packed->numbers`. */
  void (*pack)(const km_coupling *coupling, const km_packed *packed);
  /** Returns the k-th matrix to pack in bands, or NULL past the last. A form without this function
   *  cannot be split over ranks. */
  const km_matrix *(*matrix)(const km_coupling *coupling, size_t k);
};

/** Creates a coupling for a form, with S = `scale`, D = 0 and `own_size` zeroed bytes at `own`. */
km_status km_coupling_create(const km_grid *grid, km_coupling_shape shape, size_t own_size,
                             double scale, km_coupling *out, km_error *err);

/** Local. Frees a coupling and zeroes it. Accepts a zeroed one. */
void km_coupling_destroy(km_coupling *coupling);

/** Local. Multiplies J by a positive gain. The form must not be one that `has_no_scale`. */
void km_coupling_rescale(km_coupling *coupling, double gain);

/** Computes fields = (J - D) states. */
km_status km_coupling_apply(const km_coupling *coupling, const km_matrix *states, km_matrix *fields,
                            km_error *err);

/** Computes fields = (J - D)' states, for a coupling of order 1. Overwrites the states. */
km_status km_coupling_apply_adjoint(const km_coupling *coupling, km_matrix *states,
                                    km_matrix *fields, km_error *err);

/** Gives every rank the n diagonal elements of M. The form must have `diagonal`. */
void km_coupling_diagonal(const km_coupling *coupling, double complex *out);

/** Computes `self`, `spectrum.trace` and `shape.real` from the finished weights. */
void km_coupling_inspect(km_coupling *coupling);

#endif
