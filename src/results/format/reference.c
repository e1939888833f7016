#include "results/format/reference.h"

#include "results/format/arrays.h"
#include "results/format/outputs.h"
#include "study/keys.h"

static const char *const cell_names[KM_CELL_TEXT] = {
    [KM_CELL_INT8] = "int8",       [KM_CELL_INT32] = "int32",     [KM_CELL_INT64] = "int64",
    [KM_CELL_FLOAT32] = "float32", [KM_CELL_FLOAT64] = "float64", [KM_CELL_COMPLEX] = "complex128"};

static void write_array(const km_array_kind *array, FILE *out) {
  static const char *const sides[] = {[KM_SIDE_OSCILLATORS] = "N",
                                      [KM_SIDE_PATTERNS] = "P",
                                      [KM_SIDE_TARGETS] = "`targets`",
                                      [KM_SIDE_TRIALS] = "`trial_count`",
                                      [KM_SIDE_TIMES] = "(`samples` + 1)",
                                      [KM_SIDE_ENTRIES] = "entries",
                                      [KM_SIDE_STARTS] = "N + 1",
                                      [KM_SIDE_HIGHER_ROWS] = "(harmonics − 1) N",
                                      [KM_SIDE_HIGHER_ENTRIES] = "(harmonics − 1) entries",
                                      [KM_SIDE_NONE] = ""};
  fprintf(out, "| `%s%c%s` | %s%s%s, %s | %s | `%s` |\n", array->prefix,
          array->of_network ? 'K' : 'T', array->suffix, sides[array->rows],
          array->width == KM_SIDE_NONE ? "" : " × ", sides[array->width],
          array->save == KM_SAVE_STATES ? "as `dynamics.precision`" : cell_names[array->cell],
          array->label, km_keys[KM_KEY_SAVE].choice((size_t)__builtin_ctz(array->save)));
}

static km_phrase condition_of(const km_output *output) {
  if (output->measure) return km_phrase_of("; with `measure: [%s]`", output->measure);
  return km_phrase_of("%s", output->of_search ? ", in a study with a search" : "");
}

void km_outputs_write_reference(FILE *out) {
  km_measure_set all = {0};
  for (; km_measure_name(all.count); all.count++) all.rows[all.count] = &km_measures[all.count];
  const km_outputs outputs = km_outputs_with(&all);
  const km_output *end = outputs.rows + outputs.count;
  fputs("| Dataset | Shape and type | Contents | With `save` |\n|---|---|---|---|\n", out);
  for (const km_output *output = outputs.rows; output < end; output++)
    if (output->name)
      fprintf(out, "| `/tasks/%s` | tasks, %s | %s%s | |\n", output->name, cell_names[output->cell],
              output->label, condition_of(output).text);
  for (const km_output *output = outputs.rows; output < end; output++)
    if (output->trial_label)
      fprintf(out, "| `/trials/%s` | trials, %s | %s%s | |\n", output->member.name,
              cell_names[output->member.cell], output->trial_label, condition_of(output).text);
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++) write_array(&km_arrays[array], out);
}
