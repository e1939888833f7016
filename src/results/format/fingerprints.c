#include "results/format/fingerprints.h"

#include <math.h>

static const char name[] = "/provenance/fingerprints";
enum { WIDTH = sizeof(km_fingerprint) / sizeof(double) };

void km_fingerprints_create(km_h5_file *file, const km_study *study) {
  if (!study->functions) return;
  km_dataset dataset =
      km_dataset_create(file, name, H5T_NATIVE_DOUBLE, study->network_count, WIDTH, &(double){NAN});
  km_dataset_close(&dataset);
}

km_dataset km_fingerprints_open(km_h5_file *file) {
  if (!km_dataset_exists(file, name)) return (km_dataset){0};
  const km_dataset dataset = km_dataset_open(file, name, H5T_NATIVE_DOUBLE);
  km_dataset_expect(&dataset, dataset.rows, WIDTH);
  return dataset;
}

km_fingerprint *km_fingerprints_read(km_h5_file *file, const km_study *study) {
  km_dataset dataset = km_fingerprints_open(file);
  if (!dataset.file) return NULL;
  km_dataset_expect(&dataset, study->network_count, WIDTH);
  km_fingerprint *rows = km_h5_allocate(file, dataset.rows, sizeof *rows);
  km_dataset_read(&dataset, 0, dataset.rows, rows);
  km_dataset_close(&dataset);
  return rows;
}
