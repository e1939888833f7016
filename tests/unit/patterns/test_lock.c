/* Rank 0 dispatches under the mutex that guards HDF5, so a reading must hold it no longer than that
 * library needs. */
#include "patterns/patterns.h"
#include "support.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void note_with_lock_state(void *context, km_severity severity, const char *line) {
  (void)severity;
  (void)context;
  const bool is_free = pthread_mutex_trylock(&mutex) == 0;
  if (is_free) pthread_mutex_unlock(&mutex);
  snprintf(notes + strlen(notes), sizeof notes - strlen(notes), "%s %s\n", line,
           is_free ? "(free)" : "(held)");
}

/* Notes are written in the midst of a reading, so they show when the mutex is held. */
static void read_and_remove(const char *path) {
  km_pattern_settings guarded = settings;
  guarded.path = path;
  guarded.hdf5_mutex = &mutex;
  km_pattern_survey survey = {.log = &(km_log){note_with_lock_state, NULL}};
  km_pattern_extent extent;
  notes[0] = '\0';
  ASSERT_OK(km_patterns_measure(&survey, &guarded, &extent, &km_test_error));
  km_pattern_survey_clear(&survey);
  unlink(path);
}

static void text_is_read_without_the_mutex(void) {
  static const char text[] = "a,b\n0,1\n";
  char path[] = P_tmpdir "/kuramem-XXXXXX";
  const int file = mkstemp(path);
  REQUIRE(file >= 0 && write(file, text, strlen(text)) > 0 && close(file) == 0);
  read_and_remove(path);
  ASSERT_NOTED("a header that starts with 'a' (free)");
  CU_ASSERT_PTR_NULL(strstr(notes, "(held)"));
}

static void hdf5_holds_the_mutex_but_not_while_its_values_are_worked_on(void) {
  char path[] = P_tmpdir "/kuramem-XXXXXX";
  REQUIRE(close(mkstemp(path)) == 0);
  const double values[] = {0, 1};
  const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t space = H5Screate_simple(2, (hsize_t[]){1, 2}, NULL);
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  REQUIRE(H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &values[1]) >= 0);
  const hid_t set =
      H5Dcreate2(file, "x", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, creation, H5P_DEFAULT);
  REQUIRE(H5Dwrite(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
  REQUIRE(!H5Dclose(set) && !H5Pclose(creation) && !H5Sclose(space) && !H5Fclose(file));
  read_and_remove(path);
  ASSERT_NOTED("its only dataset is x (held)");
  ASSERT_NOTED("values may be missing (free)");
  ASSERT_NOTED("read 1 pattern of 2 values (free)");
}

KM_SUITE(KM_TEST(text_is_read_without_the_mutex),
         KM_TEST(hdf5_holds_the_mutex_but_not_while_its_values_are_worked_on))
