/** Turns patterns into a coupling J, by any rule, on one rank or on a grid of them. */
#ifndef KM_LEARN_LEARN_H
#define KM_LEARN_LEARN_H

#include "base/text.h"
#include "coupling/coupling.h"
#include "learn/problem.h"

/** What learning has found out. chi_i is a pattern's spin at oscillator i, and h_i its local field.
 */
typedef struct {
  int64_t rank; /**< The rank of the patterns, or -1 if the rule does not find it. */
  int64_t sweeps;
  bool converged;
  size_t unlearnable_rows; /**< Rows of J that rule II leaves zero, or that a graph cannot fit. */
  size_t lone_rows;        /**< Oscillators that have no links. */
  size_t short_rows;       /**< Oscillators that have fewer links than there are patterns. */
  double residual;         /**< The largest abs(1 - chi_i h_i). */
  double field;            /**< The mean of Re(chi_i h_i), without the diagonal of J. */
  double rounded_away;   /**< The share of the nonzero weights that `weight_bits` has made zero. */
  bool seems_conjugated; /**< The complex conjugate of J fits the patterns much better than J. */
} km_learn_report;

/** Makes the coupling in its cheapest form. On failure there is nothing to destroy. */
km_status km_learn(const km_learning_problem *problem, km_coupling *coupling,
                   km_learn_report *report, km_error *err);

/** Tells whether the rule needs whole rows on each rank, and so a grid of one column. */
bool km_learn_by_rows(const km_learn_settings *settings);

typedef struct {
  int rows, columns;
  size_t stripe; /**< ScaLAPACK's block size. */
} km_grid_shape;

/** Returns a grid of ranks that is as square as their count allows. With `by_rows` it is one
 *  column, whose stripes are small enough to give every rank its share of the n rows. */
km_grid_shape km_grid_shape_for(int ranks, size_t n, bool by_rows);

/** The memory that a Python with NumPy holds before a user's function runs. */
#define KM_PYTHON_BYTES (48 * 0x1p20)

/** What learning P patterns on N oscillators is expected to take and to make. */
typedef struct {
  km_coupling_shape shape; /**< The shape of J if the patterns are linearly independent. */
  double flops;            /**< Real operations, in double precision. */
  double spread_bytes;     /**< The peak size of the matrices that the grid's ranks share out. */
  double kept_bytes;       /**< The part of `spread_bytes` that the finished J keeps. */
  double svd_bytes; /**< `spread_bytes` if dependent patterns need an SVD; 0 if they never do. */
  double node_bytes, rank_bytes; /**< The further memory on each node, and on each rank. */
} km_learn_cost;

/** Estimates a rule's work on all pairs, for `count` patterns of n oscillators. */
km_learn_cost km_learn_estimate(const km_learn_settings *settings, size_t n, size_t count,
                                bool real);

/** Estimates the work of adopting a J that is given as two factors of n x `width`. */
km_learn_cost km_learn_estimate_factors(const km_learn_settings *settings, size_t n, size_t width);

/** Estimates a rule's work for a sparse J that has `entries` weights. */
km_learn_cost km_learn_estimate_sparse(const km_learn_settings *settings, size_t n, size_t count,
                                       size_t entries, bool real);

#endif
