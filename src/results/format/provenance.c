#include "results/format/provenance.h"

#include "base/allocation.h"
#include "results/format/header.h"
#include "results/hdf5/dataset.h"
#include "results/version.h"

#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <yaml.h>

enum { SPARE_ROWS = 100 };
static const char table_name[] = "/provenance/runs", code_name[] = "/provenance/replaced_code";

#define FIELD(member)                                                                              \
#member, offsetof(km_provenance_entry, member), sizeof(((km_provenance_entry *)0)->member)
static const struct {
  const char *name;
  size_t offset, size;
  bool is_text, in_root;
} fields[] = {
    {FIELD(command), true, false},  {FIELD(started), true, true}, {FIELD(ended), true, false},
    {FIELD(version), true, true},   {FIELD(commit), true, true},  {FIELD(libraries), true, true},
    {FIELD(kernel), true, true},    {FIELD(host), true, true},    {FIELD(slurm_job), true, true},
    {FIELD(process), false, false}, {FIELD(ranks), false, true},
};

/* This weak symbol is NULL unless the BLAS is OpenBLAS. */
extern char *openblas_get_config(void) __attribute__((weak));

static void name_libraries(char *text, size_t size) {
  char mpi[MPI_MAX_LIBRARY_VERSION_STRING] = "";
  int length;
  MPI_Get_library_version(mpi, &length);
  mpi[strcspn(mpi, ",\n")] = '\0';
  unsigned hdf5[3] = {0};
  H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]);
  lapack_int lapack[3] = {0};
  LAPACKE_ilaver(&lapack[0], &lapack[1], &lapack[2]);
  snprintf(
      text, size, "%.40s; HDF5 %u.%u.%u; libyaml %.10s; LAPACK %d.%d.%d; %.90s; compiler %.30s",
      mpi, hdf5[0], hdf5[1], hdf5[2], yaml_get_version_string(), (int)lapack[0], (int)lapack[1],
      (int)lapack[2], openblas_get_config ? openblas_get_config() : "unknown BLAS", __VERSION__);
}

static void write_time(char *text, size_t size) {
  const time_t now = time(NULL);
  struct tm utc;
  if (!gmtime_r(&now, &utc) || !strftime(text, size, "%Y-%m-%dT%H:%M:%SZ", &utc))
    snprintf(text, size, "unknown");
}

static km_status append(km_provenance *provenance, const km_provenance_entry *entry,
                        km_error *err) {
  const km_status status = km_reserve(&provenance->entries, &provenance->capacity,
                                      provenance->count + 1, sizeof *entry, err);
  if (status == KM_OK) provenance->entries[provenance->count++] = *entry;
  return status;
}

km_status km_provenance_add_current(km_provenance *provenance, const char *command, int ranks,
                                    const char *kernel, km_error *err) {
  km_provenance_entry run = {.process = getpid(), .ranks = ranks};
  const char *job = getenv("SLURM_JOB_ID");
  snprintf(run.command, sizeof run.command, "%s", command);
  snprintf(run.version, sizeof run.version, "%s", km_version());
  snprintf(run.commit, sizeof run.commit, "%s", km_commit());
  snprintf(run.kernel, sizeof run.kernel, "%s", kernel);
  snprintf(run.slurm_job, sizeof run.slurm_job, "%s", job ? job : "");
  if (gethostname(run.host, sizeof run.host - 1) != 0) run.host[0] = '\0';
  name_libraries(run.libraries, sizeof run.libraries);
  write_time(run.started, sizeof run.started);
  return append(provenance, &run, err);
}

void km_provenance_destroy(km_provenance *provenance) {
  free(provenance->entries);
  km_arena_destroy(provenance->arena);
}

static hid_t create_entry_type(km_h5_file *file) {
  const hid_t entry = H5Tcreate(H5T_COMPOUND, sizeof(km_provenance_entry));
  for (size_t i = 0; i < KM_COUNT(fields); i++) {
    const hid_t member = H5Tcopy(fields[i].is_text ? H5T_C_S1 : H5T_NATIVE_INT64);
    km_h5_check(file, H5Tset_size(member, fields[i].size), table_name);
    km_h5_check(file, H5Tinsert(entry, fields[i].name, fields[i].offset, member), table_name);
    H5Tclose(member);
  }
  return entry;
}

static void close_table(km_dataset *table) {
  const hid_t type = table->type;
  km_dataset_close(table);
  H5Tclose(type);
}

size_t km_provenance_read(km_h5_file *file, km_provenance *provenance) {
  km_dataset table = km_dataset_open(file, table_name, create_entry_type(file));
  km_dataset_expect(&table, table.rows, 0);
  size_t row = 0;
  for (; row < table.rows; row++) {
    km_provenance_entry entry = {0};
    km_dataset_read(&table, row, 1, &entry);
    if (!km_h5_ok(file) || !entry.command[0]) break;
    file->status = append(provenance, &entry, &file->error);
  }
  const size_t spare = table.rows - row;
  close_table(&table);
  km_code_read(file, code_name, &provenance->replaced_code, &provenance->arena);
  return spare;
}

double km_provenance_size(size_t count) {
  return (double)(count + SPARE_ROWS) * sizeof(km_provenance_entry);
}

void km_provenance_create(km_h5_file *file, const km_provenance *provenance) {
  km_dataset table = km_dataset_create(file, table_name, create_entry_type(file),
                                       provenance->count + SPARE_ROWS, 0, NULL);
  km_dataset_write(&table, 0, provenance->count, provenance->entries);
  close_table(&table);
  km_code_write(file, code_name, provenance->replaced_code);

  for (size_t i = 0; i < KM_COUNT(fields); i++) {
    if (!fields[i].in_root) continue;
    const void *value =
        (const char *)&provenance->entries[provenance->count - 1] + fields[i].offset;
    if (fields[i].is_text)
      km_attribute_write_text(file, "/", fields[i].name, value);
    else
      km_attribute_write_integer(file, "/", fields[i].name, *(const int64_t *)value);
  }
}

void km_provenance_write_last(km_h5_file *file, const km_provenance *provenance) {
  km_dataset table = km_dataset_open(file, table_name, create_entry_type(file));
  km_dataset_write(&table, provenance->count - 1, 1, &provenance->entries[provenance->count - 1]);
  close_table(&table);
}

void km_provenance_mark_end(km_h5_file *file) {
  km_provenance provenance = {0};
  km_provenance_read(file, &provenance);
  km_provenance_entry *last = provenance.count ? &provenance.entries[provenance.count - 1] : NULL;
  if (last && last->process == getpid() && !last->ended[0]) {
    write_time(last->ended, sizeof last->ended);
    km_provenance_write_last(file, &provenance);
  }
  km_provenance_destroy(&provenance);
}

size_t km_provenance_last_offset(km_h5_file *file) {
  km_provenance provenance = {0};
  km_provenance_read(file, &provenance);
  km_dataset table = km_dataset_open(file, table_name, create_entry_type(file));
  const haddr_t start = km_h5_ok(file) ? H5Dget_offset(table.id) : HADDR_UNDEF;
  if (start == HADDR_UNDEF || provenance.count == 0) km_h5_reject(file, table_name);
  const size_t offset = start + (provenance.count - 1) * table.row_size;
  close_table(&table);
  km_provenance_destroy(&provenance);
  return offset;
}
