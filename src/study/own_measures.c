#include "study/own_measures.h"

#include <string.h>

/* A row of the measures, with room for the texts that it points to. */
typedef struct {
  km_measure row;
  km_phrase name, error_name, label, error_label, trial_label;
} own_measure;

static void describe(const km_function *function, size_t slot, own_measure *own) {
  own->name = km_phrase_of("measure.%s", strrchr(function->name, ':') + 1);
  own->error_name = km_phrase_of("%s_sem", own->name.text);
  own->label = km_phrase_of("mean of %s", function->name);
  own->error_label = km_phrase_of("standard error of the mean of %s", function->name);
  own->trial_label = km_phrase_of("value of %s", function->name);
  const size_t offset = offsetof(km_measured, added) + slot * sizeof(double);
  own->row = (km_measure){function->name, .cost.per_oscillator = 5000, .column_count = 2};
  own->row.columns[0] = (km_measure_column){offset,
                                            false,
                                            own->name.text,
                                            own->trial_label.text,
                                            own->name.text,
                                            own->label.text,
                                            .summary = KM_SUMMARY_MEAN};
  own->row.columns[1] = (km_measure_column){offset, .name = own->error_name.text,
                                            own->error_label.text, .summary = KM_SUMMARY_ERROR};
}

/* Returns the measure of the set that has a column of the same name as one of `row`, or NULL. */
static const km_measure *find_namesake(const km_measure_set *set, const km_measure *row) {
  for (size_t m = set->count - set->function_count; m < set->count; m++)
    for (size_t k = 0; k < 4; k++)
      if (strcmp(set->rows[m]->columns[k / 2].name, row->columns[k % 2].name) == 0)
        return set->rows[m];
  return NULL;
}

static km_status add(km_inputs *inputs, const km_function *named, km_place place, km_error *err) {
  km_study *study = inputs->study;
  km_measure_set *set = &study->measures;
  if (km_functions_find(study->functions, named)) return KM_OK; /* It is listed twice. */
  if (set->function_count == KM_MOST_ADDED_MEASURES)
    return km_refuse(err, place, "measure takes at most %d functions", KM_MOST_ADDED_MEASURES);
  const km_function *function;
  const km_status status = km_inputs_load_function(inputs, named, place, &function, err);
  if (status != KM_OK) return status;
  own_measure *own = km_arena_allocate(&study->strings, 1, sizeof *own, err);
  if (!own) return KM_ERR_MEMORY;
  describe(function, set->function_count, own);
  const km_measure *namesake = find_namesake(set, &own->row);
  if (namesake)
    return km_refuse(err, place, "the measures %s and %s would share a column. Rename one",
                     namesake->name, function->name);
  set->functions[set->function_count++] = function;
  return km_measure_set_add(set, &own->row, err);
}

km_status km_add_own_measures(km_inputs *inputs, const km_axis *measure, km_error *err) {
  km_status status = KM_OK;
  for (size_t k = 0; measure && k < measure->item_count && status == KM_OK; k++)
    if (measure->items[k].value.function)
      status = add(inputs, measure->items[k].value.function, measure->place, err);
  return status;
}
