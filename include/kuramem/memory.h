/** One associative memory: learn from an array of patterns, and retrieve from an array of cues.
 *  It needs no MPI set-up, and touches no file.
 *
 *  A pattern, a cue or a state is n phases in radians, and several follow one another in memory.
 *  A pixel x from 0 to 1 is the phase pi x.
 *
 *  Weights are the n x n complex matrix J, a row at a time, where row i acts on oscillator i. Each
 *  element is two doubles, its real and imaginary parts, as in an array of `double complex`. */
#ifndef KURAMEM_MEMORY_H
#define KURAMEM_MEMORY_H

#include <kuramem/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct km_memory km_memory;

/** One weight of a sparse J, or one link of a graph. */
typedef struct {
  uint32_t row, column;
  double real, imaginary;
} km_element;

/** Callbacks by which a caller follows a long call. They run on the caller's thread, and only
 *  during that call. Any member may be NULL, and so may a pointer to the whole. */
typedef struct {
  /** Returning true ends the call with KM_STOPPED. It is polled at most 50 times a second, between
   *  evaluations and between steps of learning, but not during a factorisation. */
  bool (*should_stop)(void *context);
  /** Receives warnings, such as that a setting has no effect or that a fixed step is unstable. */
  void (*warn)(void *context, const char *line);
  void *context;
} km_callbacks;

/** Stores `count` patterns in a network of `n` oscillators. Neither array is needed afterwards.
 *
 *  `settings` is NULL, or a list that ends with NULL of "KEY=VALUE" as for `kuramem run --set`,
 *  such as "rule=storkey". The keys may be `rule`, `seed`, `compute.kernel`, `patterns.size` and
 *  those under `graph`, `learning` and `dynamics`, each with one value. For a graph of your own,
 *  see km_memory_learn_on, and for `rule=given`, see km_memory_from_weights.
 *
 *  The caller owns `*out`, which is NULL on failure. */
KM_API km_status km_memory_create(const double *patterns, size_t count, size_t n,
                                  const char *const *settings, km_memory **out, km_error *err);

/** Works like km_memory_create, and also takes callbacks. */
KM_API km_status km_memory_learn(const double *patterns, size_t count, size_t n,
                                 const char *const *settings, const km_callbacks *callbacks,
                                 km_memory **out, km_error *err);

/** Works like km_memory_learn, on a graph. Each element links both ways, whatever its value. */
KM_API km_status km_memory_learn_on(const km_element *links, size_t link_count,
                                    const double *patterns, size_t count, size_t n,
                                    const char *const *settings, const km_callbacks *callbacks,
                                    km_memory **out, km_error *err);

/** Creates a memory from a copy of the n x n weights J, which need not be Hermitian. */
KM_API km_status km_memory_from_weights(const double *weights, size_t n,
                                        const char *const *settings, const km_callbacks *callbacks,
                                        km_memory **out, km_error *err);

/** Creates a memory with J = L R', where R' is the conjugate transpose. Each factor has n rows of
 *  `width` elements, and a NULL `right` means R = L. J is made dense only if that is quicker. */
KM_API km_status km_memory_from_factors(const double *left, const double *right, size_t n,
                                        size_t width, const char *const *settings,
                                        const km_callbacks *callbacks, km_memory **out,
                                        km_error *err);

/** Creates a memory from a sparse J, which stays sparse. Duplicate elements are summed. */
KM_API km_status km_memory_from_elements(const km_element *elements, size_t count, size_t n,
                                         const char *const *settings, const km_callbacks *callbacks,
                                         km_memory **out, km_error *err);

/** Makes the J of `other` the next harmonic of `memory`, with a `strength` from 0 to 1. This gives
 *  weights of your own the equation of `learning.harmonics`, where harmonic k has the
 *  strength k^-p. `other` has one harmonic and as many oscillators. It is destroyed if the call
 *  succeeds. No other thread may be using either memory. */
KM_API km_status km_memory_add_harmonic(km_memory *memory, km_memory *other, double strength,
                                        km_error *err);

/** Receives a graph in compressed sparse rows: oscillator i is linked to columns[starts[i]] up to
 *  columns[starts[i + 1] - 1], which ascend and include i. The arrays last only during the call. */
typedef void km_take_graph_fn(void *context, const size_t *starts, const int32_t *columns);

/** Gives `take` the graph that a memory of n oscillators would learn on, with these `links`, which
 *  may be NULL, and these settings. `take` is not called if all pairs are linked. */
KM_API km_status km_memory_graph(const km_element *links, size_t link_count, size_t n,
                                 const char *const *settings, km_take_graph_fn *take, void *context,
                                 km_error *err);

/** Frees a memory. Accepts NULL. */
KM_API void km_memory_destroy(km_memory *memory);

/** Returns false if an iterative rule ran out of sweeps, or has no limit to converge to. */
KM_API bool km_memory_converged(const km_memory *memory);

/** Writes out J in double precision, whatever precision the dynamics use. `weights` has room for n
 *  x n complex elements. Fails if `learning.order` is over 1, as J is then not a matrix. */
KM_API km_status km_memory_weights(const km_memory *memory, double *weights, km_error *err);

/** Returns how many weights a sparse J holds (two a link, and the diagonal), or 0 for other J. */
KM_API size_t km_memory_element_count(const km_memory *memory);

/** Writes the weights of a sparse J, row by row. `elements` has km_memory_element_count items. */
KM_API void km_memory_elements(const km_memory *memory, km_element *elements);

/** Returns the number of harmonics, each of which has a J. The three calls above give the first. */
KM_API size_t km_memory_harmonics(const km_memory *memory);

/** Works like km_memory_weights for harmonic k, counting from 1. Its strength is not included. */
KM_API km_status km_memory_harmonic_weights(const km_memory *memory, size_t k, double *weights,
                                            km_error *err);

/** Returns how many weights the J of harmonic k holds if it is sparse, and otherwise 0. Writes them
 *  to `elements` unless that is NULL. */
KM_API size_t km_memory_harmonic_elements(const km_memory *memory, size_t k, km_element *elements);

/** Lets the network run from each of `count` cues, and writes the final phases to `states`, which
 *  may be the same array. Cues run side by side, so many at once are far quicker than one at a
 *  time. Thermal noise depends on the seed and on a cue's place among the `count`.
 *  Several threads may retrieve from one memory. */
KM_API km_status km_memory_retrieve(const km_memory *memory, const double *cues, size_t count,
                                    double *states, km_error *err);

/** Works like km_memory_retrieve, but writes all the states at `samples` + 1 evenly spaced times,
 *  so `frames` has room for (`samples` + 1) x `count` x n phases. The last frame is the final
 *  state. With no samples it is the only frame, and `frames` may be `cues`. Sampling does not
 *  change the motion: a frame is interpolated, or with a temperature is the nearest step's state.
 *
 *  Cue k gets the thermal noise that a study with the same seed gives to trial k of target
 *  `stream`. km_memory_retrieve takes stream 0. */
KM_API km_status km_memory_trajectory(const km_memory *memory, const double *cues, size_t count,
                                      size_t samples, size_t stream, const km_callbacks *callbacks,
                                      double *frames, km_error *err);

/** The outcome of the run from one cue. */
typedef struct {
  double rho;      /**< The final state's overlap with the cue's target. */
  double time;     /**< The cycles until that overlap first reached the threshold, or NaN. */
  bool is_at_rest; /**< True if the final state is slow, and stays put when run for longer. */
} km_outcome;

/** Works like km_memory_trajectory with no samples, and also compares the run from cue k with
 *  target k. `states` must not be `targets`. */
KM_API km_status km_memory_measure(const km_memory *memory, const double *cues,
                                   const double *targets, size_t count, double threshold,
                                   size_t stream, const km_callbacks *callbacks, double *states,
                                   km_outcome *outcomes, km_error *err);

/** Writes each state's stability: minus the largest real part of the eigenvalues of the Jacobian of
 *  the phase velocities. The zero eigenvalue of a global rotation is left out, unless an injection
 *  pins the phases. The result is accurate to 0.001 and 2%, or else is NaN, with a warning. */
KM_API km_status km_memory_stability(const km_memory *memory, const double *states, size_t count,
                                     const km_callbacks *callbacks, double *stabilities,
                                     km_error *err);

/** Writes all n eigenvalues of the Jacobian of the phase velocities at each state, by falling real
 *  part, as 2 n doubles. n may be up to 4096. */
KM_API km_status km_memory_spectra(const km_memory *memory, const double *states, size_t count,
                                   const km_callbacks *callbacks, double *eigenvalues,
                                   km_error *err);

/** Returns rho = |mean of exp(i (a - b))|, which is 1 if a and b differ by a global rotation. */
KM_API double km_overlap(const double *a, const double *b, size_t n);

#endif
