/* Exports whatever columns the file has, so it needs neither the study nor today's keys. */
#include "results/export.h"

#include "base/allocation.h"
#include "base/units.h"
#include "results/hdf5/attributes.h"
#include "results/reader.h"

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
  char *meanings; /* Of the codes 0, 1, 2 and so on, between spaces. NULL for plain values. */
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

static void print_cell(FILE *out, const csv_column *column, size_t i) {
  if (column->cell == KM_CELL_TEXT)
    print_text(out, column->batch.text[i] ? column->batch.text[i] : "");
  else if (column->cell == KM_CELL_INT64)
    print_integer(out, column->batch.integer[i], column->meanings);
  else
    fputs(isnan(column->batch.real[i]) ? "NaN" : km_real_text(column->batch.real[i]).text, out);
}

static void print_batch(FILE *out, const km_dataset *flags, csv_column *columns, size_t width,
                        size_t first) {
  const size_t count = km_min(BATCH, flags->rows - first);
  int8_t done[BATCH] = {0};
  km_dataset_read(flags, first, count, done); /* Read first, as a job writes it last. */
  for (size_t c = 0; c < width; c++) {
    memset(&columns[c].batch, 0, sizeof columns[c].batch);
    km_dataset_read(&columns[c].dataset, first, count, &columns[c].batch);
  }
  for (size_t i = 0; i < count && km_h5_ok(flags->file); i++)
    for (size_t c = 0; c < width && done[i]; c++) {
      print_cell(out, &columns[c], i);
      fputc(c + 1 < width ? ',' : '\n', out);
    }
  for (size_t c = 0; c < width; c++)
    for (size_t i = 0; i < count && columns[c].cell == KM_CELL_TEXT; i++)
      H5free_memory(columns[c].batch.text[i]);
}

static void check_output(km_h5_file *file, FILE *out) {
  if (fflush(out) != 0 || ferror(out))
    km_h5_fail(file, KM_ERR_IO, "cannot write the table: %s", strerror(errno));
}

static void print_table(km_reader *reader, FILE *out) {
  km_h5_file *file = &reader->file;
  H5G_info_t members = {0};
  km_h5_check(file, H5Gget_info_by_name(file->id, group, &members, H5P_DEFAULT), group);
  const size_t width = members.nlinks;
  csv_column *columns = km_h5_allocate(file, width, sizeof *columns);
  if (!columns) return;
  for (size_t c = 0; c < width; c++) open_column(reader, c, &columns[c]);
  km_dataset flags = km_dataset_open(file, "/tasks/done", H5T_NATIVE_INT8);
  km_dataset_expect(&flags, reader->row_count, 0);

  for (size_t c = 0; c < width && km_h5_ok(file); c++) {
    print_text(out, columns[c].path + strlen(group));
    fputc(c + 1 < width ? ',' : '\n', out);
  }
  check_output(file, out);
  for (size_t first = 0; first < flags.rows && km_h5_ok(file); first += BATCH) {
    print_batch(out, &flags, columns, width, first);
    check_output(file, out);
  }

  km_dataset_close(&flags);
  for (size_t c = 0; c < width; c++) {
    km_dataset_close(&columns[c].dataset);
    free(columns[c].meanings);
  }
  free(columns);
}

km_status km_results_export(const char *path, FILE *out, km_error *err) {
  km_reader reader;
  km_reader_open(&reader, path);
  if (km_h5_ok(&reader.file)) print_table(&reader, out);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}
