/* The part of the fixture that looks at files. */
#include "fixture.h"

#include "base/hash.h"

#include <dirent.h>
#include <ftw.h>
#include <hdf5.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch[PATH_MAX];

static int remove_entry(const char *path, const struct stat *entry, int type, struct FTW *walk) {
  (void)entry, (void)type, (void)walk;
  return remove(path);
}

static void remove_scratch(void) { nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

void enter_new_folder(void) {
  if (!scratch[0]) {
    char name[] = "results-scratch-XXXXXX";
    REQUIRE(mkdtemp(name) && realpath(name, scratch) && atexit(remove_scratch) == 0);
  }
  char name[] = "XXXXXX";
  REQUIRE(chdir(scratch) == 0 && mkdtemp(name) && chdir(name) == 0);
}

uint64_t file_digest(const char *path) {
  FILE *file = fopen(path, "rb");
  REQUIRE(file);
  uint64_t digest = KM_HASH_START;
  char block[4096];
  for (size_t size; (size = fread(block, 1, sizeof block, file)) > 0;)
    digest = km_hash(digest, block, size);
  fclose(file);
  return digest;
}

size_t count_files(const char *folder) {
  DIR *listing = opendir(folder);
  REQUIRE(listing);
  size_t count = 0;
  while (readdir(listing)) count++;
  closedir(listing);
  return count - 2;
}

void write_file(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  REQUIRE(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

km_results_status status_of(const char *path) {
  km_results_status status;
  ASSERT_OK(km_results_status_read(path, &status, &km_test_error));
  return status;
}

const char *export_of(const char *path) {
  static char *text;
  size_t size;
  free(text);
  FILE *out = open_memstream(&text, &size);
  REQUIRE(out);
  ASSERT_OK(km_results_export(path, out, &km_test_error));
  fclose(out);
  return text;
}

static void access_number(const char *path, const char *name, size_t index, double *value,
                          bool write) {
  const hid_t file = H5Fopen(path, write ? H5F_ACC_RDWR : H5F_ACC_RDONLY, H5P_DEFAULT);
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
  const hid_t one = H5Screate(H5S_SCALAR);
  hsize_t shape[2] = {1, 1};
  REQUIRE(H5Sget_simple_extent_dims(space, shape, NULL) > 0);
  H5Sselect_elements(space, H5S_SELECT_SET, 1, (hsize_t[]){index / shape[1], index % shape[1]});
  REQUIRE((write ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, one, space, H5P_DEFAULT, value)
                 : H5Dread(dataset, H5T_NATIVE_DOUBLE, one, space, H5P_DEFAULT, value)) >= 0);
  H5Sclose(one);
  H5Sclose(space);
  H5Dclose(dataset);
  H5Fclose(file);
}

double read_number(const char *path, const char *dataset, size_t index) {
  double value;
  access_number(path, dataset, index, &value, false);
  return value;
}

void write_number(const char *path, const char *dataset, size_t index, double value) {
  access_number(path, dataset, index, &value, true);
}

bool has_object(const char *path, const char *name) {
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  const htri_t exists = H5Lexists(file, name, H5P_DEFAULT);
  H5Fclose(file);
  REQUIRE(exists >= 0);
  return exists;
}

/* Returns 0 for a group, and for text, which is stored as addresses. */
static uint64_t object_digest(hid_t file, const char *name) {
  const hid_t object = H5Oopen(file, name, H5P_DEFAULT);
  REQUIRE(object >= 0);
  uint64_t digest = 0;
  if (H5Iget_type(object) == H5I_DATASET) {
    const hid_t type = H5Dget_type(object);
    const size_t size = H5Dget_storage_size(object);
    char *bytes = malloc(size + 1);
    if (H5Tget_class(type) != H5T_STRING) {
      REQUIRE(bytes && H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) >= 0);
      digest = km_hash(KM_HASH_START, bytes, size);
    }
    free(bytes);
    H5Tclose(type);
  }
  H5Oclose(object);
  return digest;
}

static herr_t compare_object(hid_t root, const char *name, const H5L_info_t *link, void *other) {
  (void)link;
  if (strcmp(name, "tasks/seconds") == 0 || strcmp(name, "provenance/runs") == 0) return 0;
  const bool same = object_digest(root, name) == object_digest(*(hid_t *)other, name);
  CU_assertImplementation(same, __LINE__, name, __FILE__, "", CU_FALSE);
  return 0;
}

void assert_same_results(const char *a, const char *b) {
  hid_t files[] = {H5Fopen(a, H5F_ACC_RDONLY, H5P_DEFAULT),
                   H5Fopen(b, H5F_ACC_RDONLY, H5P_DEFAULT)};
  for (size_t i = 0; i < 2; i++)
    CU_ASSERT(H5Lvisit(files[i], H5_INDEX_NAME, H5_ITER_INC, compare_object, &files[1 - i]) >= 0);
  H5Fclose(files[0]);
  H5Fclose(files[1]);
}
