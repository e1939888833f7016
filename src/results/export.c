/* The export of tasks prints whatever columns the file has, so it need not parse the study. */
#include "results/export.h"

#include "base/allocation.h"
#include "base/units.h"
#include "results/points.h"
#include "study/values/scalar.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 1024 };
static const char group[] = "/tasks/";

typedef struct {
  char path[256];
  km_dataset dataset;
  km_cell cell;
  char *meanings; /* The space-separated names of the codes 0, 1, ...; NULL for plain values. */
  union {
    char *text[BATCH];
    int64_t integer[BATCH];
    double real[BATCH];
  } batch;
} csv_column;

static km_cell cell_of(const km_dataset *dataset) {
  const hid_t type = H5Dget_type(dataset->id);
  const H5T_class_t class = H5Tget_class(type);
  H5Tclose(type);
  if (class == H5T_STRING) return KM_CELL_TEXT;
  return class == H5T_INTEGER ? KM_CELL_INT64 : KM_CELL_FLOAT64;
}

static void open_column(km_reader *reader, size_t index, csv_column *column) {
  km_h5_file *file = &reader->file;
  const size_t prefix = (size_t)snprintf(column->path, sizeof column->path, "%s", group);
  km_h5_check(file,
              H5Lget_name_by_idx(file->id, group, H5_INDEX_CRT_ORDER, H5_ITER_INC, index,
                                 column->path + prefix, sizeof column->path - prefix, H5P_DEFAULT),
              group);
  km_dataset probe = km_dataset_open(file, column->path, H5T_NATIVE_DOUBLE);
  column->cell = cell_of(&probe);
  km_dataset_close(&probe);
  column->dataset = km_dataset_open(file, column->path, km_h5_type(file, column->cell));
  km_dataset_expect(&column->dataset, reader->row_count, 0);
  if (km_attribute_exists(file, column->path, "flag_meanings"))
    column->meanings = km_attribute_read_text(file, column->path, "flag_meanings");
}

static void print_text(FILE *out, const char *text) {
  const bool quoted = strpbrk(text, ",\"\r\n") != NULL;
  if (quoted) fputc('"', out);
  if (*text && strchr("=+-@\t\r", *text)) fputc('\'', out);
  for (; *text; text++) {
    if (*text == '"') fputc('"', out);
    fputc(*text, out);
  }
  if (quoted) fputc('"', out);
}

static void print_integer(FILE *out, int64_t value, const char *meanings) {
  const char *word = value >= 0 ? meanings : NULL;
  for (int64_t code = 0; word && code < value; code++) {
    word = strchr(word, ' ');
    if (word) word++;
  }
  if (word)
    print_text(out, km_phrase_of("%.*s", (int)strcspn(word, " "), word).text);
  else
    fprintf(out, "%" PRId64, value);
}

static void print_real(FILE *out, double value) {
  fputs(isnan(value) ? "NaN" : km_real_text(value).text, out);
}

static void print_cell(FILE *out, const csv_column *column, size_t i) {
  if (column->cell == KM_CELL_TEXT)
    print_text(out, column->batch.text[i] ? column->batch.text[i] : "");
  else if (column->cell == KM_CELL_INT64)
    print_integer(out, column->batch.integer[i], column->meanings);
  else
    print_real(out, column->batch.real[i]);
}

typedef struct {
  km_reader *reader;
  FILE *out;
  csv_column *columns;
  size_t width;
  const km_points *points; /* NULL for a table of tasks. */
  size_t next_point;
  const char *averaged[KM_MOST_OUTPUTS]; /* The names of the outputs whose means are printed. */
  bool is_short;
  bool has_plain, has_search, is_sampled; /* These choose the columns of the short form. */
} table;

static bool is_key(const table *t, const csv_column *column) {
  return !km_attribute_exists(&t->reader->file, column->path, "long_name") &&
         !km_is_among(
             column->path + strlen(group),
             "task network trial_start trial_count point seed step probe bracket_from bracket_to");
}

/* A shard's own points may agree in a key that the study varies, so a shard keeps every key. */
static bool is_short_key(const table *t, const csv_column *column) {
  const km_study *study = t->reader->study;
  for (size_t k = 0; k < study->keys.count; k++) {
    const km_key *key = study->keys.rows[k];
    if (strcmp(key->name, column->path + strlen(group)) == 0)
      return km_study_names_points_by(study, key) &&
             (t->reader->header.shard_count > 1 || km_study_sweeps(study, key));
  }
  return false;
}

/* Tells whether the file has this output, and its mean over seeds says something of the model. */
static bool is_averaged(const table *t, const km_output *output) {
  return output->name && !output->code_name && !km_is_among(output->name, "done team_ranks") &&
         !km_output_is_error(output) &&
         km_dataset_exists(&t->reader->file, km_phrase_of("%s%s", group, output->name).text);
}

static void close_column(csv_column *column) {
  km_dataset_close(&column->dataset);
  free(column->meanings);
  column->meanings = NULL;
}

static void open_columns(table *t) {
  km_h5_file *file = &t->reader->file;
  H5G_info_t members = {0};
  km_h5_check(file, H5Gget_info_by_name(file->id, group, &members, H5P_DEFAULT), group);
  t->columns = km_h5_allocate(file, members.nlinks, sizeof *t->columns);
  for (size_t c = 0; t->columns && c < members.nlinks; c++) {
    open_column(t->reader, c, &t->columns[t->width]);
    if (!t->points || (t->is_short ? is_short_key : is_key)(t, &t->columns[t->width]))
      t->width++;
    else
      close_column(&t->columns[t->width]);
  }
  if (!t->points) return;
  const km_outputs outputs = km_outputs_with(&t->reader->study->measures);
  for (size_t k = 0; k < outputs.count; k++)
    if (is_averaged(t, &outputs.rows[k])) t->averaged[k] = outputs.rows[k].name;
}

static void print_short_heading(const table *t) {
  fprintf(t->out, "%s%s%serror,%sseeds,trials%s%s\n", t->width ? "," : "", t->has_plain ? "R," : "",
          t->has_search ? "critical," : "", t->has_plain ? "retrieved," : "",
          t->averaged[KM_OUTPUT_TRANSIENT] ? ",transient" : "", t->is_sampled ? ",capped" : "");
}

static void print_heading(const table *t) {
  for (size_t c = 0; c < t->width; c++) {
    if (c > 0) fputc(',', t->out);
    print_text(t->out, t->columns[c].path + strlen(group));
  }
  if (t->is_short) {
    print_short_heading(t);
    return;
  }
  if (t->points) fputs(",seeds,trials,error,capped", t->out);
  for (size_t k = 0; k < KM_MOST_OUTPUTS; k++)
    if (t->averaged[k]) fprintf(t->out, ",%s,%s_sem", t->averaged[k], t->averaged[k]);
  fputc('\n', t->out);
}

static void print_field(FILE *out, double value) {
  print_real(out, value);
  fputc(',', out);
}

/* A row has either R or a critical value, so that `error` can belong to only one of them. */
static void print_short_means(const table *t, const km_point *point) {
  const km_point_state state = km_point_state_of(t->reader, point);
  const bool is_search = km_task_seeks_edge(km_reader_task(t->reader, point->first_row));
  if (t->width) fputc(',', t->out);
  if (t->has_plain) print_field(t->out, is_search ? NAN : state.mean);
  if (t->has_search) print_field(t->out, is_search ? state.mean : NAN);
  print_field(t->out, state.error);
  if (t->has_plain) print_field(t->out, is_search ? NAN : state.retrieved);
  fprintf(t->out, "%zu,%zu", state.seeds, state.trials);
  if (t->averaged[KM_OUTPUT_TRANSIENT]) fprintf(t->out, ",%s", km_real_text(state.transient).text);
  if (t->is_sampled) fprintf(t->out, ",%d", state.is_capped);
}

static void print_means(const table *t, const km_point *point) {
  const km_point_state state = km_point_state_of(t->reader, point);
  fprintf(t->out, ",%zu,%zu,", point->seeds, point->trials);
  print_real(t->out, state.error);
  fprintf(t->out, ",%d", state.is_capped);
  for (size_t k = 0; k < KM_MOST_OUTPUTS; k++) {
    if (!t->averaged[k]) continue;
    const km_seed_mean found = km_point_mean(t->reader, point, k);
    fputc(',', t->out);
    print_real(t->out, found.mean);
    fputc(',', t->out);
    print_real(t->out, found.standard_error);
  }
}

/* Returns the point whose first row is `row` if it has a finished seed, and otherwise NULL. */
static const km_point *take_point(table *t, size_t row) {
  const km_point *next = t->points->points + t->next_point;
  if (t->next_point == t->points->count || next->first_row != row) return NULL;
  t->next_point++;
  return next->seeds > 0 ? next : NULL;
}

/* A point of a bisection is shown with the values that the study states, and not with those of its
 * first step. Returns false, and prints nothing, if the two agree in this column. */
static bool print_searched(const table *t, const csv_column *column, size_t row) {
  const km_study *study = t->reader->study;
  const km_task *step = km_reader_task(t->reader, row), *point = &study->points[step->point];
  for (size_t k = 0; step->bisection.key && k < study->keys.count; k++) {
    const km_key *key = study->keys.rows[k];
    if (strcmp(key->name, column->path + strlen(group)) != 0 ||
        !km_scalar_differs(key, step, point))
      continue;
    fputs(km_scalar_text(key, point, &(km_label){0}), t->out);
    return true;
  }
  return false;
}

static void print_batch(table *t, const km_dataset *flags, size_t first) {
  const size_t count = km_min(BATCH, flags->rows - first);
  csv_column *const end = t->columns + t->width;
  int8_t done[BATCH] = {0};
  km_dataset_read(flags, first, count, done); /* `done` is read first, as a job writes it last. */
  for (csv_column *column = t->columns; column < end; column++) {
    memset(&column->batch, 0, sizeof column->batch);
    km_dataset_read(&column->dataset, first, count, &column->batch);
  }
  for (size_t i = 0; i < count && km_h5_ok(flags->file); i++) {
    const km_point *point = t->points ? take_point(t, first + i) : NULL;
    if (t->points ? !point : !done[i]) continue;
    for (const csv_column *column = t->columns; column < end; column++) {
      if (column > t->columns) fputc(',', t->out);
      if (!point || !print_searched(t, column, first + i)) print_cell(t->out, column, i);
    }
    if (point) (t->is_short ? print_short_means : print_means)(t, point);
    fputc('\n', t->out);
  }
  for (const csv_column *column = t->columns; column < end; column++)
    for (size_t i = 0; i < count && column->cell == KM_CELL_TEXT; i++)
      H5free_memory(column->batch.text[i]);
}

static void check_output(km_h5_file *file, FILE *out) {
  if (fflush(out) != 0 || ferror(out))
    km_h5_fail(file, KM_ERR_IO, "cannot write the table: %s", strerror(errno));
}

static void print_table(table t) {
  km_h5_file *file = &t.reader->file;
  open_columns(&t);
  km_dataset flags = km_dataset_open(file, "/tasks/done", H5T_NATIVE_INT8);
  km_dataset_expect(&flags, t.reader->row_count, 0);
  if (km_h5_ok(file)) print_heading(&t);
  check_output(file, t.out);
  for (size_t first = 0; first < flags.rows && km_h5_ok(file); first += BATCH) {
    print_batch(&t, &flags, first);
    check_output(file, t.out);
  }
  km_dataset_close(&flags);
  for (size_t c = 0; c < t.width; c++) close_column(&t.columns[c]);
  free(t.columns);
}

km_status km_results_export(const char *path, FILE *out, km_error *err) {
  km_reader reader;
  km_reader_open(&reader, path);
  if (km_h5_ok(&reader.file)) print_table((table){&reader, .out = out});
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}

km_status km_results_export_points(const char *path, bool is_short, FILE *out, km_error *err) {
  km_reader reader;
  km_reader_load(&reader, path, NULL);
  km_points points = km_points_find(&reader);
  if (km_h5_ok(&reader.file)) {
    table t = {&reader, out, .points = &points, .is_short = is_short,
               .is_sampled = km_study_is_sampled(reader.study)};
    for (size_t row = 0; row < reader.row_count; row++)
      *(km_task_seeks_edge(km_reader_task(&reader, row)) ? &t.has_search : &t.has_plain) = true;
    print_table(t);
  }
  km_points_destroy(&points);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}
