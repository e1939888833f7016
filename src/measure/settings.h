/** The table of measures: what a study can find for each trial besides its final overlap. A study
 *  collects the rows that it wants at run time, and its work, costs and columns follow from them.
 */
#ifndef KM_MEASURE_SETTINGS_H
#define KM_MEASURE_SETTINGS_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  KM_RETRIEVED,
  KM_ON_ANOTHER_PATTERN,
  KM_SPURIOUS,
  KM_STILL_MOVING
}; /**< A trial's endings. */

enum {
  KM_MOST_EIGENVALUES = 4096, /**< The largest N whose whole spectrum is found, in O(N^3) time. */
  KM_MOST_ADDED_MEASURES = 8, /**< The most measures of a study that are a user's functions. */
  KM_MOST_MEASURE_COLUMNS = 6 + 2 * KM_MOST_ADDED_MEASURES,
  KM_MEASURE_OWN = 31 /**< This choice of the key `measure` stands for a user's function. */
};

/** The values that the measures find for one trial. */
typedef struct {
  double time, stability;
  int64_t ending, nearest;
  double added[KM_MOST_ADDED_MEASURES]; /**< A measure that is not built in takes one of these. */
} km_measured;

/** One of a measure's values, as a column of /trials, as a summary in /tasks, or as both. */
typedef struct {
  size_t offset; /**< The value's offset in km_measured. */
  bool is_integer;
  const char *trial_name, *trial_label; /**< NULL if another column stores the value in /trials. */
  const char *name, *label;             /**< NULL if /tasks has no summary of the value. */
  enum { KM_SUMMARY_MEAN, KM_SUMMARY_ERROR, KM_SUMMARY_MEDIAN, KM_SUMMARY_SHARE } summary;
  int code; /**< A share counts the trials that have this value. */
} km_measure_column;

/** What a measure may need of a trial. */
enum {
  KM_NEEDS_THRESHOLD = 1,    /**< The trials must run again if the threshold changes. */
  KM_NEEDS_PASSAGE = 2,      /**< The engine times the first passage of the threshold. */
  KM_NEEDS_ALL_OVERLAPS = 4, /**< The final state is compared with every stored pattern. */
  KM_NEEDS_REST = 8,         /**< A final state that is on no pattern is tested for rest. */
  KM_NEEDS_EIGENVALUE = 16   /**< The rightmost eigenvalue of the final Jacobian is found. */
};

/** The work of measuring one trial: flops for each oscillator and for each stored phase, and the
 *  number of products with J. */
typedef struct {
  double per_oscillator, per_phase, products;
} km_measure_cost;

typedef struct {
  const char *name;
  unsigned needs;
  km_measure_cost cost;
  /** If a NaN means that the measure failed, this advises the user; otherwise it is NULL. */
  const char *remedy;
  size_t column_count;
  km_measure_column columns[4];
} km_measure;

/** The built-in measures. km_measure_name returns NULL past the last. */
extern const km_measure km_measures[];
const char *km_measure_name(size_t index);

/** The measures of one study, and their totals. It starts zeroed, and borrows the rows. */
typedef struct {
  const km_measure *rows[KM_MOST_MEASURE_COLUMNS];
  size_t count, column_count;
  /** The user's functions among them. Function k gives the value `added[k]` of a km_measured. */
  const struct km_function *functions[KM_MOST_ADDED_MEASURES];
  size_t function_count;
  size_t size; /**< The leading bytes of a km_measured that hold all their values. */
  unsigned needs;
  km_measure_cost cost;
} km_measure_set;

km_status km_measure_set_add(km_measure_set *set, const km_measure *measure, km_error *err);
bool km_measure_sets_differ(const km_measure_set *a, const km_measure_set *b);

#endif
