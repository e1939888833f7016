#include "results/format/code.h"

#include "base/text.h"
#include "results/hdf5/attributes.h"

#include <stdlib.h>
#include <string.h>

void km_code_write(km_h5_file *file, const char *group, const km_function *list) {
  if (list) km_h5_create_group(file, group);
  for (size_t index = 0; list; list = list->next, index++) {
    const km_phrase path = km_phrase_of("%s/%zu", group, index);
    km_h5_create_group(file, path.text);
    for (size_t k = 0; km_function_field_name(k); k++)
      if (*km_function_text(list, k))
        km_attribute_write_text(file, path.text, km_function_field_name(k),
                                km_function_text(list, k));
  }
}

static void read_function(km_h5_file *file, const char *path, km_function **list,
                          km_arena **arena) {
  km_function function = {0};
  for (size_t k = 0; km_function_field_name(k); k++)
    if (km_attribute_exists(file, path, km_function_field_name(k)))
      *km_function_field(&function, k) =
          km_attribute_read_text(file, path, km_function_field_name(k));
  if (km_h5_ok(file) && !km_functions_add(list, &function, arena, &file->error))
    file->status = KM_ERR_MEMORY;
  for (size_t k = 0; km_function_field_name(k); k++) free((char *)*km_function_field(&function, k));
}

void km_code_read(km_h5_file *file, const char *group, km_function **list, km_arena **arena) {
  if (!km_dataset_exists(file, group)) return;
  for (size_t index = 0;; index++) {
    const km_phrase path = km_phrase_of("%s/%zu", group, index);
    if (!km_dataset_exists(file, path.text)) return;
    read_function(file, path.text, list, arena);
  }
}

double km_code_size(const km_function *list) {
  enum { OVERHEAD = 16 << 10 };
  double size = 0;
  for (; list; list = list->next) size += OVERHEAD + (double)strlen(list->source);
  return size;
}
