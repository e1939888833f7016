/** The text of users' functions: a numbered group each, with attributes. Failures go to the file.
 */
#ifndef KM_RESULTS_FORMAT_CODE_H
#define KM_RESULTS_FORMAT_CODE_H

#include "function/function.h"
#include "results/hdf5/file.h"

/** Makes no `group` for an empty list. */
void km_code_write(km_h5_file *file, const char *group, const km_function *list);

/** Appends to the list. */
void km_code_read(km_h5_file *file, const char *group, km_function **list, km_arena **arena);

/** Roughly the bytes that a list takes. */
double km_code_size(const km_function *list);

#endif
