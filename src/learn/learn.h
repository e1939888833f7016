/** Patterns to a coupling, by any rule, on one rank or on a grid of them. */
#ifndef KM_LEARN_LEARN_H
#define KM_LEARN_LEARN_H

#include "base/text.h"
#include "coupling/coupling.h"
#include "learn/problem.h"

typedef struct {
  int64_t rank; /**< Of the patterns; -1 if the rule does not find it. */
  int64_t sweeps;
  bool converged;
  /** Rows of J that rule II has no limit for, and leaves zero; on a graph, those that cannot fit.
   */
  size_t unlearnable_rows;
  size_t lone_rows, short_rows; /**< Of a graph: with no links, and with fewer than patterns. */
  double residual;              /**< max abs(1 - chi_i h_i) */
  double field, norm;           /**< As in km_fit and in km_spectrum. */
  double rounded_away;   /**< The share of the nonzero weights that `weight_bits` has made zero. */
  bool seems_conjugated; /**< The complex conjugate of J fits the patterns much better than J. */
} km_learn_report;

/** Makes the coupling in its cheapest form. On failure there is nothing to destroy. */
km_status km_learn(const km_learning_problem *problem, km_coupling *coupling,
                   km_learn_report *report, km_error *err);

/** What is amiss with the links of a sparse J, or nothing. */
km_phrase km_learn_link_warning(const km_learn_report *report, size_t n, size_t count);

/** True if the rule needs whole rows on each rank, and so a grid of one column. */
bool km_learn_by_rows(const km_learn_settings *settings);

typedef struct {
  int rows, columns;
  size_t stripe;
} km_grid_shape;

/** A grid as square as the count of ranks allows; or, `by_rows`, one column whose stripes are small
 *  enough to give every rank its share of the n rows. */
km_grid_shape km_grid_shape_for(int ranks, size_t n, bool by_rows);

/** What a Python with NumPy holds before a function runs. */
#define KM_PYTHON_BYTES (48 * 0x1p20)

/** What learning P patterns on N oscillators is expected to take and to make. */
typedef struct {
  km_coupling_shape shape; /**< For independent patterns. */
  double flops;            /**< Real ones, in double precision. */
  double spread_bytes;     /**< At the peak, shared out over the grid. */
  double kept_bytes;       /**< Of those, the finished coupling's. */
  double svd_bytes; /**< The peak instead, if the patterns prove to be dependent. May be 0. */
  double node_bytes, rank_bytes; /**< Beside those, on each node and on each rank. */
} km_learn_cost;

km_learn_cost km_learn_estimate(const km_learn_settings *settings, size_t n, size_t count,
                                bool real);

/** The same for a sparse J of so many entries. */
km_learn_cost km_learn_estimate_sparse(const km_learn_settings *settings, size_t n, size_t count,
                                       size_t entries, bool real);

#endif
