/** The kernels, which evaluate the equation of motion for many trials at once, one in each lane.
 *  Lanes never mix, so a trial's bits do not depend on its lane or on its neighbours.
 *
 *  A lane holds five vectors: y, the phases at the start of a step; f0, the velocity there; a and
 *  b, two working increments; and f, the velocity last evaluated. Every integrator is a sequence
 *  of km_update on these, so each lane can be at its own stage of its own step. */
#ifndef KM_DYNAMICS_KERNEL_H
#define KM_DYNAMICS_KERNEL_H

#include "coupling/packed.h"
#include "dynamics/settings.h"

enum { KM_MOST_LANES = 64 };

/** Weights of a linear combination. */
typedef struct {
  double a, b, f, f0;
} km_mix;

/** The thermal noise of one step of one trial. */
typedef struct {
  uint32_t key[4];
  uint64_t step;
  double deviation; /**< 0 for none. */
} km_noise;

/** What a lane does before an evaluation. All zeros evaluates at y. */
typedef struct {
  double accept; /**< 1 first ends the step: y += a and f0 = f. Else 0. */
  km_mix a, b;   /**< Then a and b are replaced together, and f is evaluated at y + a. */
  double step;
  km_noise noise; /**< If there is any, `draw_noise` puts it in b before all this. */
} km_update;

/** What an evaluation found in a lane. The first three are RMS values over the oscillators. */
typedef struct {
  double defect;    /**< a - step (f0 + f) / 2, which estimates the error of a finished step. */
  double speed;     /**< f */
  double move;      /**< a */
  double pull;      /**< The largest Re(conj(w_i) h_i), without the diagonal. */
  double alignment; /**< The mean of the same. */
  double field;     /**< The largest abs(h_i), which `pull` becomes once that oscillator aligns. */
} km_reading;

/** From sums of squares and of alignments over the n oscillators, and the square of `field`. */
km_reading km_reading_of_sums(km_reading sums, size_t n);

/** A state, and a small shift of its phases. Arrays have all n, and are padded as km_padded says.
 */
typedef struct {
  const double *cos, *sin;
  double *shift; /**< NULL for a lane that is not in use. */
  /** Gets the first-order change in each oscillator's coupling force, if the phases that act on it
   *  shift and its own does not. A split coupling fills only its own rows. */
  double *response;
  /** Unless NULL, gains the sum over those rows of abs((J w)_i). The shift must then be 1. */
  double *field_sum;
} km_tangent;

/** How the parts of a split coupling talk. Both calls are collective over the parts. */
typedef struct km_exchange km_exchange;
struct km_exchange {
  /** Replaces floats or doubles by their sums. */
  void (*sum)(const km_exchange *exchange, void *numbers, size_t count, size_t number_size);
  /** The same for readings, but for the two that are maxima. Every part gets the very same bits. */
  void (*combine)(const km_exchange *exchange, km_reading *readings, size_t count);
};

/** What a kernel works on. With a split coupling, it holds the state of that part's oscillators,
 * and `unload`, `evaluate` and `respond` are collective. Arrays of phases and frequencies always
 * have all n.
 */
typedef struct {
  km_packed coupling;
  km_dynamics_settings settings;
  bool blas;                   /**< Products go through BLAS, whose bits may depend on the lane. */
  bool integers;               /**< `evaluate` takes its products in 16-bit integers. */
  void *memory;                /**< Zeroed, of the kernel's `memory_size`. */
  const km_exchange *exchange; /**< NULL unless the coupling is split. */
  void *resources;             /**< Whatever the kernel's `open` has made. */
} km_kernel_data;

typedef struct {
  size_t lanes, lanes_per_vector;
  size_t (*memory_size)(const km_coupling_shape *shape, km_partition partition);
  /** At most what `open` takes, for n oscillators. May be NULL. */
  double (*resource_bytes)(size_t n);
  /** Both may be NULL. Open once there is memory, and close even after a failure. */
  km_status (*open)(km_kernel_data *data, km_error *err);
  void (*close)(km_kernel_data *data);
  /** Call next, with the n natural frequencies. */
  void (*prepare)(const km_kernel_data *data, const double *frequencies);
  void (*load)(const km_kernel_data *data, size_t lane, const double *phases);
  /** Reads y + mix. */
  void (*unload)(const km_kernel_data *data, size_t lane, km_mix mix, double *phases);
  /** NULL if there is one lane. */
  void (*move)(const km_kernel_data *data, size_t from, size_t to);
  /** These two work on the first `lanes` lanes, a whole number of vectors. */
  void (*draw_noise)(const km_kernel_data *data, size_t lanes, const km_update *updates);
  void (*evaluate)(const km_kernel_data *data, size_t lanes, const km_update *updates,
                   km_reading *readings);
  /** Likewise, but leaves the trials in the lanes as they are. */
  void (*respond)(const km_kernel_data *data, size_t lanes, const km_tangent *tangents);
  /** The sum of exp(i (a - b)) over n pairs of phases. Only a KM_LANES_KERNEL has it. */
  double complex (*sum_spins)(const double *a, const double *b, size_t n);
} km_kernel;

typedef struct {
  const char *name;
  size_t weight_bytes, state_bytes; /**< Of a real number of the packed J, and of a phase. */
  double epsilon;                   /**< Of those numbers. */
  double integer_error; /**< The relative error of products in integers; 0 if it takes none. */
  const km_kernel *kernels[KM_KERNEL_BLAS][KM_KERNEL_KINDS]; /**< By instruction set and kind. */
} km_precision;

extern const km_precision km_precisions[KM_PRECISIONS];

/** rho = abs(mean of exp(i (a - b))), in double precision. `choice` is as in km_kernel_get. */
double km_kernel_overlap(int choice, const double *a, const double *b, size_t n);

/** Whether this build and this CPU can run a KM_KERNEL_ choice. */
bool km_kernel_available(int choice);

/** The same, as KM_ERR_INPUT with a message. */
km_status km_kernel_check(int choice, km_error *err);

/** Whether an available one can take products in integers. */
bool km_kernel_has_integers(int choice);

/** The widest vector kernel that is available. */
int km_kernel_widest(void);

/** What `auto` stands for: a fixed function of the coupling and the CPU. Others pass through,
 *  but for `blas` on a form that has no matrix products. */
int km_kernel_resolve(int choice, const km_coupling_shape *shape);

/** `choice` is available and not `auto`. `kind` is that of a km_form. */
const km_kernel *km_kernel_get(int kind, int choice, int precision);

#endif
