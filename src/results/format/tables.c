#include "results/format/tables.h"

#include "base/allocation.h"
#include "study/bisection.h"
#include "study/values/scalar.h"

#include <hdf5_hl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 512, TRIAL_BATCH = 4096, CELL = sizeof(double), MAX_CODES = 16 };

static km_phrase task_path(const char *name) { return km_phrase_of("/tasks/%s", name); }

static km_phrase trial_path(const km_output *output) {
  return km_phrase_of("/trials/%s", output->member.name);
}

static size_t count_trials(const km_selection *selection) {
  size_t trials = 0;
  for (size_t row = 0; row < selection->row_count; row++)
    trials = km_plus(trials, km_task_trial_count(km_selection_task(selection, row)));
  return trials;
}

static bool has_key_column(const km_study *study, size_t row) {
  const km_key *key = study->keys.rows[row];
  return row <= KM_KEY_SEED || row >= KM_TASK_KEYS || km_study_sweeps(study, key) ||
         km_study_bisects(study, key);
}

/* A parameter gets the narrowest type that holds all its values. NaN or "" stands for unset. */
static km_cell cell_of(const km_key *key, const km_study *study) {
  if (key->kind == KM_KIND_INTEGER) return KM_CELL_INT64;
  if (key->flags & KM_BOOLEAN) return KM_CELL_INT8;
  if (key->kind != KM_KIND_PARAMETER)
    return key->kind == KM_KIND_REAL ? KM_CELL_FLOAT64 : KM_CELL_TEXT;
  const unsigned types = km_study_value_types(study, key);
  if (types == 1 << KM_INTEGER) return KM_CELL_INT64;
  if (types == 1 << KM_FLAG) return KM_CELL_INT8;
  return types & (1 << KM_FLAG | 1 << KM_WORD) ? KM_CELL_TEXT : KM_CELL_FLOAT64;
}

double km_tables_size(const km_selection *selection) {
  enum { INDEX_COLUMNS = 4, TEXT_OVERHEAD = 48 };
  const km_study *study = selection->study;
  size_t task_size = (INDEX_COLUMNS + study->has_rounds + 4 * km_study_bisects(study, NULL)) *
                     sizeof(int64_t),
         trial_size = 0;
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++) {
    if (!km_output_applies(output, study)) continue;
    if (output->name) task_size += km_cell_size(output->cell);
    if (output->trial_label) trial_size += CELL;
  }
  for (size_t row = 0; row < study->keys.count; row++) {
    const km_key *key = study->keys.rows[row];
    if (has_key_column(study, row))
      task_size += km_key_is_numeric(key)
                       ? sizeof(double)
                       : strlen(km_scalar_text(key, study->points, &(km_label){0})) + TEXT_OVERHEAD;
  }
  return (double)selection->row_count * (double)task_size +
         (double)count_trials(selection) * (double)trial_size;
}

/* Attaches a column to the dimension scale `task`, as netCDF readers need, and closes it. */
static void finish_column(km_dataset *column, const km_dataset *scale) {
  if (km_h5_ok(column->file))
    km_h5_check(column->file, H5DSattach_scale(column->id, scale->id, 0), column->name);
  km_dataset_close(column);
}

static km_dataset create_column(const km_dataset *scale, const char *name, km_cell cell,
                                const void *fill) {
  return km_dataset_create(scale->file, name, km_h5_type(scale->file, cell), scale->rows, 0, fill);
}

static void create_key_column(const km_dataset *scale, const km_selection *selection,
                              const km_key *key) {
  const km_cell cell = cell_of(key, selection->study);
  const bool of_parameter = key->kind == KM_KIND_PARAMETER;
  km_dataset column = create_column(scale, task_path(key->name).text, cell, NULL);

  for (size_t first = 0; first < selection->row_count; first += BATCH) {
    const size_t count = km_min(BATCH, selection->row_count - first);
    km_label rooms[BATCH];
    union {
      const char *text[BATCH];
      int8_t flag[BATCH];
      int64_t integer[BATCH];
      double real[BATCH];
    } batch;
    for (size_t i = 0; i < count; i++) {
      const km_task *task = km_selection_task(selection, first + i);
      if (cell == KM_CELL_TEXT) batch.text[i] = km_scalar_text(key, task, &rooms[i]);
      const km_scalar value = km_scalar_get(key, task);
      const int64_t integer = of_parameter ? value.parameter.integer : value.integer;
      if (cell == KM_CELL_INT8) batch.flag[i] = (int8_t)(of_parameter ? integer : value.choice);
      if (cell == KM_CELL_INT64) batch.integer[i] = integer;
      if (cell == KM_CELL_FLOAT64)
        batch.real[i] = of_parameter ? km_value_number(value.parameter) : value.real;
    }
    km_dataset_write(&column, first, count, &batch);
  }
  finish_column(&column, scale);
}

/* Names a column's codes by the CF conventions. No finished task has the code of `auto`, 0. */
static void describe_codes(km_h5_file *file, const km_output *column) {
  const km_phrase path = task_path(column->name);
  int8_t codes[MAX_CODES] = {0};
  km_phrase meanings = {"pending"};
  size_t count = 1;
  for (; count < MAX_CODES && column->code_name(count); count++) {
    km_phrase_add(&meanings, " %s", column->code_name(count));
    codes[count] = (int8_t)count;
  }
  km_attribute_write_list(file, path.text, "flag_values", KM_CELL_INT8, codes, count);
  km_attribute_write_text(file, path.text, "flag_meanings", meanings.text);
}

static void create_output_column(const km_dataset *scale, const km_output *output) {
  const km_phrase path = task_path(output->name);
  const double pending = NAN;
  const int64_t whole = (int64_t)output->pending;
  const int8_t small = (int8_t)output->pending;
  const void *const fills[KM_CELL_TEXT] = {
      [KM_CELL_INT8] = &small, [KM_CELL_INT64] = &whole, [KM_CELL_FLOAT64] = &pending};
  km_dataset dataset = create_column(scale, path.text, output->cell, fills[output->cell]);
  finish_column(&dataset, scale);
  km_attribute_write_text(scale->file, path.text, "long_name", output->label);
  if (output->code_name) describe_codes(scale->file, output);
}

static void create_index_column(const km_dataset *scale, const char *name, const int64_t *values) {
  km_dataset column = create_column(scale, name, KM_CELL_INT64, NULL);
  km_dataset_write(&column, 0, column.rows, values);
  finish_column(&column, scale);
}

/* Returns an end of a step's bracket. The range's far end is the value that the study states. */
static double bracket_end(const km_study *study, const km_task *task, int64_t position) {
  if (!task->bisection.key) return NAN;
  const bool is_stated_load =
      position == task->bisection.cells && task->bisection.key == &km_keys[KM_KEY_C];
  return is_stated_load ? study->points[task->point].load : km_bisection_value(task, position);
}

static void create_step_columns(const km_dataset *scale, const km_selection *selection) {
  const km_study *study = selection->study;
  const size_t rows = selection->row_count;
  int64_t *steps = km_h5_allocate(scale->file, rows, 2 * sizeof *steps);
  double *ends = km_h5_allocate(scale->file, rows, 2 * sizeof *ends);
  for (size_t row = 0; steps && ends && row < rows; row++) {
    const km_task *task = km_selection_task(selection, row);
    steps[row] = (int64_t)study->variants.items[selection->tasks[row]].step;
    steps[rows + row] = task->bisection.probe;
    ends[row] = bracket_end(study, task, task->bisection.holds);
    ends[rows + row] = bracket_end(study, task, task->bisection.fails);
  }
  for (size_t k = 0; steps && ends && k < 2; k++)
    create_index_column(scale, k ? "/tasks/probe" : "/tasks/step", steps + k * rows);
  for (size_t k = 0; steps && ends && k < 2; k++) {
    km_dataset column = create_column(scale, k ? "/tasks/bracket_to" : "/tasks/bracket_from",
                                      KM_CELL_FLOAT64, NULL);
    km_dataset_write(&column, 0, rows, ends + k * rows);
    finish_column(&column, scale);
  }
  free(steps);
  free(ends);
}

/* The index columns stand among the outputs, because format 1 has fixed the columns' order. */
static void create_outputs_and_indices(const km_dataset *scale, const km_selection *selection) {
  const km_study *study = selection->study;
  const size_t rows = selection->row_count;
  int64_t *index = km_h5_allocate(scale->file, rows, 5 * sizeof *index);
  if (!index) return;
  int64_t *network = index + rows, *start = network + rows, *count = start + rows,
          *point = count + rows;
  for (size_t row = 0; row < rows; row++) {
    const km_task *task = km_selection_task(selection, row);
    index[row] = (int64_t)selection->tasks[row];
    network[row] = (int64_t)task->network;
    start[row] = row ? start[row - 1] + count[row - 1] : 0;
    count[row] = (int64_t)km_task_trial_count(task);
    point[row] = (int64_t)task->point;
  }
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++) {
    if (output == &outputs.rows[KM_FIRST_OPTIONAL_OUTPUT]) {
      km_dataset_write(scale, 0, rows, index);
      create_index_column(scale, "/tasks/network", network);
      create_index_column(scale, "/tasks/trial_start", start);
      create_index_column(scale, "/tasks/trial_count", count);
    }
    if (output == &outputs.rows[outputs.count - 1] && study->has_rounds) {
      create_index_column(scale, "/tasks/point", point);
      if (km_study_bisects(study, NULL)) create_step_columns(scale, selection);
    }
    if (output->name && km_output_applies(output, study)) create_output_column(scale, output);
  }
  free(index);
}

static void create_trial_table(km_h5_file *file, const km_study *study, size_t trial_count) {
  const km_trial_result pending = km_trial_pending();
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++) {
    if (!output->trial_label || !km_output_applies(output, study)) continue;
    const km_phrase path = trial_path(output);
    km_dataset column =
        km_dataset_create(file, path.text, km_h5_type(file, output->member.cell), trial_count, 0,
                          (const char *)&pending + output->member.offset);
    km_dataset_close(&column);
    km_attribute_write_text(file, path.text, "long_name", output->trial_label);
  }
}

void km_tables_create(km_h5_file *file, const km_selection *selection) {
  const km_study *study = selection->study;
  km_h5_create_group(file, "/tasks");
  km_dataset scale =
      km_dataset_create(file, "/tasks/task", H5T_NATIVE_INT64, selection->row_count, 0, NULL);
  if (km_h5_ok(file)) km_h5_check(file, H5DSset_scale(scale.id, "task"), scale.name);
  for (size_t row = 0; row < study->keys.count; row++)
    if (has_key_column(study, row)) create_key_column(&scale, selection, study->keys.rows[row]);
  create_outputs_and_indices(&scale, selection);
  km_dataset_close(&scale);
  create_trial_table(file, study, count_trials(selection));
}

void km_task_table_open(km_h5_file *file, const km_measure_set *measures, km_table *table) {
  *table = (km_table){.outputs = km_outputs_with(measures)};
  for (size_t k = 0; k < table->outputs.count; k++) {
    if (!table->outputs.rows[k].name) continue;
    const km_phrase path = task_path(table->outputs.rows[k].name);
    if (k >= KM_FIRST_OPTIONAL_OUTPUT && !km_dataset_exists(file, path.text)) continue;
    table->columns[k] = km_dataset_open(file, path.text, H5T_NATIVE_DOUBLE);
    km_dataset_expect(&table->columns[k], table->columns[0].rows, 0);
  }
}

void km_table_close(km_table *table) {
  for (size_t k = 0; k < KM_MOST_OUTPUTS; k++) km_dataset_close(&table->columns[k]);
}

/* Returns the column to write at this turn. `done` comes last, and the others keep their order. */
static size_t column_at(size_t turn) {
  return turn + 1 == KM_MOST_OUTPUTS ? KM_OUTPUT_DONE : turn + (turn >= KM_OUTPUT_DONE);
}

void km_task_table_write(const km_table *table, size_t count, const km_task_row *rows) {
  double cells[BATCH];
  for (size_t at = 0; at < count; at += BATCH) {
    const size_t batch = km_min(BATCH, count - at);
    for (size_t turn = 0; turn < KM_MOST_OUTPUTS; turn++) {
      const size_t k = column_at(turn);
      if (!table->columns[k].file) continue;
      for (size_t i = 0; i < batch; i++) cells[i] = rows[at + i].cells[k];
      km_dataset_write(&table->columns[k], at, batch, cells);
    }
  }
}

void km_task_table_read(const km_table *table, size_t count, km_task_row *rows) {
  const km_task_row pending = km_task_row_pending();
  for (size_t i = 0; i < count; i++) rows[i] = pending;
  double cells[BATCH] = {0};
  for (size_t at = 0; at < count; at += BATCH) {
    const size_t batch = km_min(BATCH, count - at);
    for (size_t turn = KM_MOST_OUTPUTS; turn-- > 0;) {
      const size_t k = column_at(turn);
      if (!table->columns[k].file) continue;
      km_dataset_read(&table->columns[k], at, batch, cells);
      for (size_t i = 0; i < batch; i++) rows[at + i].cells[k] = cells[i];
    }
  }
}

km_dataset km_trial_column_open(km_h5_file *file, const km_output *output) {
  if (!output->trial_label) return (km_dataset){0};
  const km_phrase path = trial_path(output);
  const bool is_in_every_file = output->member.offset < offsetof(km_trial_result, rho_half);
  if (!is_in_every_file && !km_dataset_exists(file, path.text)) return (km_dataset){0};
  return km_dataset_open(file, path.text, km_h5_type(file, output->member.cell));
}

void km_trial_table_open(km_h5_file *file, const km_measure_set *measures, km_table *table) {
  *table = (km_table){.outputs = km_outputs_with(measures)};
  for (size_t k = 0; k < table->outputs.count; k++) {
    table->columns[k] = km_trial_column_open(file, &table->outputs.rows[k]);
    if (table->columns[k].file) km_dataset_expect(&table->columns[k], table->columns[0].rows, 0);
  }
}

_Static_assert(KM_OUTPUT_R == 0, "walking the table forwards meets rho first");

void km_trial_table_read(const km_table *table, size_t first, size_t count,
                         km_trial_result *trials) {
  const km_trial_result pending = km_trial_pending();
  for (size_t i = 0; i < count; i++) trials[i] = pending;
  char cells[TRIAL_BATCH * CELL] = {0};
  for (size_t at = 0; at < count; at += TRIAL_BATCH) {
    const size_t batch = km_min(TRIAL_BATCH, count - at);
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
