/** Attributes of any size, on the object with the given path. Failures go to the file. */
#ifndef KM_RESULTS_HDF5_ATTRIBUTES_H
#define KM_RESULTS_HDF5_ATTRIBUTES_H

#include "results/hdf5/file.h"

bool km_attribute_exists(km_h5_file *file, const char *object, const char *name);

void km_attribute_write_text(km_h5_file *file, const char *object, const char *name,
                             const char *text);
void km_attribute_write_integer(km_h5_file *file, const char *object, const char *name,
                                int64_t value);
void km_attribute_write_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             const void *items, size_t count);

/** The caller frees what these return, which is NULL after a failure. */
char *km_attribute_read_text(km_h5_file *file, const char *object, const char *name);
void *km_attribute_read_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             size_t *count);

/** 0 after a failure. */
int64_t km_attribute_read_integer(km_h5_file *file, const char *object, const char *name);

#endif
