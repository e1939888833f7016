#include "measure/settings.h"

#include "base/allocation.h"

#include <string.h>

/* clang-format off */

#define VALUE(member) \
  offsetof(km_measured, member), _Generic((km_measured){0}.member, int64_t: true, double: false)
#define STORED(member, label) VALUE(member), #member, (label)

const km_measure km_measures[] = {
  {"time", KM_NEEDS_THRESHOLD | KM_NEEDS_PASSAGE, {.per_oscillator = 2000}, .column_count = 1,
   {{STORED(time, "cycles until the threshold is first reached, or NaN"),
     .name = "time", "median cycles to the threshold, of the trials that reach it", KM_SUMMARY_MEDIAN}}},
  {"ending", KM_NEEDS_THRESHOLD | KM_NEEDS_ALL_OVERLAPS | KM_NEEDS_REST, {.per_phase = 30},
   .column_count = 4,
   {{STORED(ending, "0 retrieved, 1 on another pattern, 2 spurious, 3 still moving"), "ended_other",
     "fraction of trials that end on another pattern", KM_SUMMARY_SHARE, KM_ON_ANOTHER_PATTERN},
    {VALUE(ending), .name = "ended_spurious",
     "fraction of trials that rest on no pattern", KM_SUMMARY_SHARE, KM_SPURIOUS},
    {VALUE(ending), .name = "ended_moving",
     "fraction of trials that are on none and still move", KM_SUMMARY_SHARE, KM_STILL_MOVING},
    {STORED(nearest, "pattern of the largest final overlap"), .name = NULL}}},
  {"stability", KM_NEEDS_EIGENVALUE, {.products = 60},
   "A strong or one-way J may need dynamics.precision: double, or save: [spectra]", 1,
   {{STORED(stability, "slowest rate of decay at the final state"),
     .name = "stability", "mean stability of the final states", KM_SUMMARY_MEAN}}},
};

/* clang-format on */

const char *km_measure_name(size_t index) {
  return index < KM_COUNT(km_measures) ? km_measures[index].name : NULL;
}

km_status km_measure_set_add(km_measure_set *set, const km_measure *measure, km_error *err) {
  if (set->column_count + measure->column_count > KM_MOST_MEASURE_COLUMNS)
    return km_fail(err, KM_ERR_INPUT, "there is no room for the measure %s", measure->name);
  set->rows[set->count++] = measure;
  set->column_count += measure->column_count;
  for (size_t k = 0; k < measure->column_count; k++)
    set->size = km_max(set->size, measure->columns[k].offset + sizeof(double));
  set->needs |= measure->needs;
  set->cost.per_oscillator += measure->cost.per_oscillator;
  set->cost.per_phase += measure->cost.per_phase;
  set->cost.products += measure->cost.products;
  return KM_OK;
}

bool km_measure_sets_differ(const km_measure_set *a, const km_measure_set *b) {
  for (size_t k = 0; k < km_min(a->count, b->count); k++)
    if (strcmp(a->rows[k]->name, b->rows[k]->name) != 0) return true;
  return a->count != b->count;
}
