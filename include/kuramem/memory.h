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

/** How a caller follows a long call. They are called on the caller's thread, and only during that
 *  call. Any member may be NULL, and so may a pointer to the whole. */
typedef struct {
  /** True ends the call with KM_STOPPED. Asked at most 50 times a second, between evaluations and
   *  between steps of learning, but not during a factorisation. */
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

/** km_memory_create, with callbacks. */
KM_API km_status km_memory_learn(const double *patterns, size_t count, size_t n,
                                 const char *const *settings, const km_callbacks *callbacks,
                                 km_memory **out, km_error *err);

/** Likewise on a graph. Each of its `link_count` elements links both ways, whatever its value. */
KM_API km_status km_memory_learn_on(const km_element *links, size_t link_count,
                                    const double *patterns, size_t count, size_t n,
                                    const char *const *settings, const km_callbacks *callbacks,
                                    km_memory **out, km_error *err);

/** Likewise, but copies the weights instead of learning them. J need not be Hermitian. */
KM_API km_status km_memory_from_weights(const double *weights, size_t n,
                                        const char *const *settings, const km_callbacks *callbacks,
                                        km_memory **out, km_error *err);

/** Likewise for J = L R', where R' is the conjugate transpose of R. Each has n rows of `width`
 *  elements, and `right` may be NULL for R = L. J is written out only if that is quicker. */
KM_API km_status km_memory_from_factors(const double *left, const double *right, size_t n,
                                        size_t width, const char *const *settings,
                                        const km_callbacks *callbacks, km_memory **out,
                                        km_error *err);

/** Likewise for a sparse J, which stays sparse. Elements in one place are summed. */
KM_API km_status km_memory_from_elements(const km_element *elements, size_t count, size_t n,
                                         const char *const *settings, const km_callbacks *callbacks,
                                         km_memory **out, km_error *err);

/** Receives a graph in compressed sparse rows: oscillator i is linked to columns[starts[i]] up to
 *  columns[starts[i + 1] - 1], which ascend and include i. The arrays last only during the call. */
typedef void km_take_graph_fn(void *context, const size_t *starts, const int32_t *columns);

/** Gives `take` the graph that a memory of n oscillators would learn on, with these `links`, which
 *  may be NULL, and these settings. `take` is not called if all pairs are linked. */
KM_API km_status km_memory_graph(const km_element *links, size_t link_count, size_t n,
                                 const char *const *settings, km_take_graph_fn *take, void *context,
                                 km_error *err);

/** Accepts NULL. */
KM_API void km_memory_destroy(km_memory *memory);

/** False if a rule that iterates has run out of sweeps or has no limit. */
KM_API bool km_memory_converged(const km_memory *memory);

/** Writes out J, in double precision whatever that of the dynamics. `weights` has room for 2 n n
 *  doubles. Refused if `learning.order` is over 1, as there is then no such matrix. */
KM_API km_status km_memory_weights(const km_memory *memory, double *weights, km_error *err);

/** The weights that a sparse J holds: two for each link, and the diagonal. 0 for any other J. */
KM_API size_t km_memory_element_count(const km_memory *memory);

/** Writes so many elements, by rows. */
KM_API void km_memory_elements(const km_memory *memory, km_element *elements);

/** Lets the network run from each of `count` cues, and writes the final phases to `states`, which
 *  may be the same array. Cues run side by side, so many at once are far quicker than one at a
 *  time. Thermal noise depends on the seed and on a cue's place among the `count`.
 *  Several threads may retrieve from one memory. */
KM_API km_status km_memory_retrieve(const km_memory *memory, const double *cues, size_t count,
                                    double *states, km_error *err);

/** km_memory_retrieve, but writes all the states at `samples` + 1 even times: `frames` has room for
 *  (`samples` + 1) x `count` x n phases. The last frame is the final one, and so with no samples
 *  it is the only one, and may be `cues`. Sampling does not change the motion: a frame is
 * interpolated, or with a temperature is the state at the nearest step.
 *
 *  Cue k gets the thermal noise that a study with the same seed gives to trial k of target
 *  `stream`. km_memory_retrieve takes stream 0. */
KM_API km_status km_memory_trajectory(const km_memory *memory, const double *cues, size_t count,
                                      size_t samples, size_t stream, const km_callbacks *callbacks,
                                      double *frames, km_error *err);

/** What became of one cue. */
typedef struct {
  double rho;      /**< Its final overlap with its target. */
  double time;     /**< The cycles until that overlap first reached the threshold, or NaN. */
  bool is_at_rest; /**< The final state is slow, and stays where it is if it is run on. */
} km_outcome;

/** km_memory_trajectory with no samples, which also compares each cue's run with its own of the
 *  `count` `targets`. `states` must not be `targets`. */
KM_API km_status km_memory_measure(const km_memory *memory, const double *cues,
                                   const double *targets, size_t count, double threshold,
                                   size_t stream, const km_callbacks *callbacks, double *states,
                                   km_outcome *outcomes, km_error *err);

/** Writes each state's stability: minus the largest real part among the eigenvalues of the
 *  derivative of the velocities by the phases. The zero of a common rotation is left out, unless
 *  an injection pins that. It is good to 0.001 and 2%, or else NaN, with a warning. */
KM_API km_status km_memory_stability(const km_memory *memory, const double *states, size_t count,
                                     const km_callbacks *callbacks, double *stabilities,
                                     km_error *err);

/** Writes all n of those eigenvalues for each state, by falling real part, as 2 n doubles. n may
 *  be up to 4096. */
KM_API km_status km_memory_spectra(const km_memory *memory, const double *states, size_t count,
                                   const km_callbacks *callbacks, double *eigenvalues,
                                   km_error *err);

/** rho = |mean of exp(i (a - b))|, which is 1 if two states differ only by a global rotation. */
KM_API double km_overlap(const double *a, const double *b, size_t n);

#endif
