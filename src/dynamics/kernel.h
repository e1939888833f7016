/** The kernels, which evaluate the equation of motion for many trials at once, one in each lane.
 *  Lanes never mix, so a trial's bits do not depend on its lane or on its neighbours.
 *
 *  A lane holds five vectors: y, the phases at the start of a step; f0, the velocity there; a and
 *  b, two working increments; and f, the velocity last evaluated. Every integrator is a sequence
 *  of km_update on these, so each lane can be at its own stage of its own step. */
#ifndef KM_DYNAMICS_KERNEL_H
#define KM_DYNAMICS_KERNEL_H

#include "coupling/harmonics.h"
#include "dynamics/settings.h"

enum { KM_MOST_LANES = 64 };

/** The weights of a linear combination of a lane's vectors a, b, f and f0. */
typedef struct {
  double a, b, f, f0;
} km_mix;

/** The thermal noise of one step of one trial. */
typedef struct {
  uint32_t key[4];
  uint64_t step;
  double deviation; /**< The standard deviation of each phase's noise; 0 for no noise. */
} km_noise;

/** How a lane's vectors change before an evaluation. An update of all zeros evaluates f at y. */
typedef struct {
  double accept; /**< 1 to accept the finished step first (y += a and f0 = f), or 0 not to. */
  km_mix a, b;   /**< The new a and b, both from the old vectors. f is then evaluated at y + a. */
  double step;
  km_noise noise; /**< Thermal noise, which `draw_noise` writes to b before the update. */
} km_update;

/** The statistics of one lane after an evaluation. Here w_i = exp(-i phi_i) is a spin, and h_i is
 *  its local field without the diagonal part D of J. RMS values are over the oscillators. With
 *  several harmonics, `pull` and `field` bound sums in which harmonic k has the weight k s_k, and
 * in `alignment` it has s_k / k. */
typedef struct {
  double defect; /**< The RMS of a - step (f0 + f) / 2: a finished step's local error estimate. */
  double speed;  /**< The RMS of the velocity f. */
  double move;   /**< The RMS of the increment a: how far the step has moved the phases. */
  double pull;   /**< The largest Re(conj(w_i) h_i exp(i lag)), or 0 if that is negative. */
  double alignment; /**< The mean of Re(conj(w_i) h_i), which rises as the energy falls. */
  double field;     /**< The largest abs(h_i), which is an upper bound on `pull`. */
} km_reading;

/** Turns sums over n oscillators into RMS values and a mean. `sums.field` is given squared. */
km_reading km_reading_of_sums(km_reading sums, size_t n);

/** The operands of a directional derivative: a state's cosines and sines, and a perturbation of its
 *  phases. Each array covers all n oscillators, and has the length km_padded(n). */
typedef struct {
  const double *cos, *sin;
  double *shift; /**< The perturbation of the phases, or NULL if the lane is not in use. */
  /** Receives the first-order change in each oscillator's coupling force when its field is
   *  perturbed and its own phase is held. A rank of a split coupling fills only its own rows. */
  double *response;
  /** If not NULL, each harmonic's s_k abs((J_k w^k)_i) is added to it for this rank's rows. `shift`
   *  must then be all ones. */
  double *field_sum;
} km_tangent;

/** The reductions between the ranks that share a split coupling. Both are collective. */
typedef struct km_exchange km_exchange;
struct km_exchange {
  /** Replaces each of `count` floats or doubles by its sum over the ranks. */
  void (*sum)(const km_exchange *exchange, void *numbers, size_t count, size_t number_size);
  /** Sums readings over the ranks, with maxima for `pull` and `field`. All get the same bits. */
  void (*combine)(const km_exchange *exchange, km_reading *readings, size_t count);
};

/** A kernel's couplings, settings and memory. With a split coupling, the memory holds only this
 *  rank's oscillators, but the arrays of phases and frequencies that callers pass have all n. */
typedef struct {
  km_packed_harmonics harmonics;
  km_dynamics_settings settings;
  bool blas;                   /**< Whether products use BLAS, whose rounding may vary by lane. */
  bool integers;               /**< Whether `evaluate` multiplies in 16-bit integers. */
  void *memory;                /**< The kernel's `memory_size` bytes, initially zero. */
  const km_exchange *exchange; /**< NULL unless the coupling is split. */
  void *resources;             /**< Whatever the kernel's `open` has made. */
} km_kernel_data;

typedef struct {
  size_t lanes, lanes_per_vector;
  size_t (*memory_size)(const km_packed_harmonics *harmonics);
  /** Returns an upper bound on the bytes that `open` allocates for n oscillators. May be NULL. */
  double (*resource_bytes)(size_t n);
  /** `open` needs `data->memory`. Call `close` even if `open` failed. Either may be NULL. */
  km_status (*open)(km_kernel_data *data, km_error *err);
  void (*close)(km_kernel_data *data);
  /** Stores the n natural frequencies. Call it after `open`. */
  void (*prepare)(const km_kernel_data *data, const double *frequencies);
  void (*load)(const km_kernel_data *data, size_t lane, const double *phases);
  /** Writes a lane's y + mix to `phases`. Collective if the coupling is split. */
  void (*unload)(const km_kernel_data *data, size_t lane, km_mix mix, double *phases);
  /** Copies one lane's vectors to another lane. NULL if the kernel has only one lane. */
  void (*move)(const km_kernel_data *data, size_t from, size_t to);
  /** Writes each update's noise to b, in the first `lanes` lanes: a whole number of vectors. */
  void (*draw_noise)(const km_kernel_data *data, size_t lanes, const km_update *updates);
  /** Applies the first `lanes` updates, and evaluates f. Collective if the coupling is split. */
  void (*evaluate)(const km_kernel_data *data, size_t lanes, const km_update *updates,
                   km_reading *readings);
  /** Computes each tangent's response, leaving the trials intact. Collective if J is split. */
  void (*respond)(const km_kernel_data *data, size_t lanes, const km_tangent *tangents);
  /** Returns the sum of exp(i (a - b)) over n pairs of phases. NULL in the Fourier kernel. */
  double complex (*sum_spins)(const double *a, const double *b, size_t n);
} km_kernel;

typedef struct {
  const char *name;
  size_t weight_bytes, state_bytes; /**< The sizes of a real in the packed J, and of a phase. */
  double epsilon;                   /**< The machine epsilon of weights and phases. */
  double integer_error; /**< The relative error of integer products, or 0 if none are used. */
  /** The kernels, indexed by instruction set and by a km_form's `kernel` kind. */
  const km_kernel *kernels[KM_KERNEL_BLAS][KM_KERNEL_KINDS];
} km_precision;

extern const km_precision km_precisions[KM_PRECISIONS];

/** Returns rho = abs(mean of exp(i (a - b))), in double precision. `choice` must not be `auto`. */
double km_kernel_overlap(int choice, const double *a, const double *b, size_t n);

/** Returns whether this build and this CPU can run a KM_KERNEL_ choice. */
bool km_kernel_available(int choice);

/** Fails with KM_ERR_INPUT if this build or this CPU cannot run a KM_KERNEL_ choice. */
km_status km_kernel_check(int choice, km_error *err);

/** Returns whether an available KM_KERNEL_ choice can multiply in 16-bit integers. */
bool km_kernel_has_integers(int choice);

/** Returns the available KM_KERNEL_ choice with the widest vectors. */
int km_kernel_widest(void);

/** Replaces the choice `auto` by one that depends only on the shape and the CPU, and `blas` by the
 *  widest kernel if the form has no matrix products. Returns any other choice unchanged. */
int km_kernel_resolve(int choice, const km_coupling_shape *shape);

/** Returns the kernel for a km_form's `kernel` kind. `choice` must be available and not `auto`. */
const km_kernel *km_kernel_get(int kind, int choice, int precision);

#endif
