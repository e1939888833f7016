#include "results/format/trial_table.h"

#include "base/allocation.h"
#include "results/hdf5/attributes.h"

#include <math.h>
#include <string.h>

enum { BATCH = 4096, CELL = sizeof(double) };

_Static_assert(KM_OUTPUT_R == 0, "walking the table forwards meets rho first");

static km_phrase path_of(const km_output *output) {
  return km_phrase_of("/trials/%s", output->member.name);
}

void km_trial_table_create(km_h5_file *file, const km_study *study, size_t trial_count) {
  const km_trial_result pending = km_trial_pending();
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++) {
    if (!output->trial_label || !km_output_applies(output, study)) continue;
    const km_phrase path = path_of(output);
    km_dataset column =
        km_dataset_create(file, path.text, km_h5_type(file, output->member.cell), trial_count, 0,
                          (const char *)&pending + output->member.offset);
    km_dataset_close(&column);
    km_attribute_write_text(file, path.text, "long_name", output->trial_label);
  }
}

double km_trial_table_row_size(const km_study *study) {
  double size = 0;
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++)
    if (output->trial_label && km_output_applies(output, study)) size += CELL;
  return size;
}

km_dataset km_trial_column_open(km_h5_file *file, const km_output *output) {
  if (!output->trial_label) return (km_dataset){0};
  const km_phrase path = path_of(output);
  const bool is_in_every_file = output->member.offset < offsetof(km_trial_result, rho_half);
  if (!is_in_every_file && !km_dataset_exists(file, path.text)) return (km_dataset){0};
  return km_dataset_open(file, path.text, km_h5_type(file, output->member.cell));
}

void km_trial_table_open(km_h5_file *file, const km_measure_set *measures, km_trial_table *table) {
  *table = (km_trial_table){.outputs = km_outputs_with(measures)};
  for (size_t k = 0; k < table->outputs.count; k++) {
    table->columns[k] = km_trial_column_open(file, &table->outputs.rows[k]);
    if (table->columns[k].file) km_dataset_expect(&table->columns[k], table->columns[0].rows, 0);
  }
}

void km_trial_table_close(km_trial_table *table) {
  for (size_t k = 0; k < table->outputs.count; k++) km_dataset_close(&table->columns[k]);
}

void km_trial_table_read(const km_trial_table *table, size_t first, size_t count,
                         km_trial_result *trials) {
  const km_trial_result pending = km_trial_pending();
  for (size_t i = 0; i < count; i++) trials[i] = pending;
  char cells[BATCH * CELL] = {0};
  for (size_t at = 0; at < count; at += BATCH) {
    const size_t batch = km_min(BATCH, count - at);
    for (size_t k = 0; k < table->outputs.count; k++) {
      if (!table->columns[k].file) continue;
      km_dataset_read(&table->columns[k], first + at, batch, cells);
      for (size_t i = 0; i < batch; i++)
        if (k == KM_OUTPUT_R || !isnan(trials[at + i].rho))
          memcpy((char *)&trials[at + i] + table->outputs.rows[k].member.offset, cells + i * CELL,
                 CELL);
    }
  }
}
