#include "learn/threads.h"

#include "base/allocation.h"

#include <dlfcn.h>
#include <string.h>

/* The functions are looked up at run time, because libblas can be switched after the build. */
int km_blas_set_threads(int count) {
  static const struct {
    const char *get, *set;
  } libraries[] = {{"openblas_get_num_threads", "openblas_set_num_threads"},
                   {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
                   {"flexiblas_get_num_threads", "flexiblas_set_num_threads"}};
  int before = count;
  for (size_t k = 0; k < KM_COUNT(libraries); k++) {
    void *const symbols[] = {dlsym(RTLD_DEFAULT, libraries[k].get),
                             dlsym(RTLD_DEFAULT, libraries[k].set)};
    if (!symbols[0] || !symbols[1]) continue;
    int (*get)(void);
    void (*set)(int);
    memcpy(&get, &symbols[0], sizeof get);
    memcpy(&set, &symbols[1], sizeof set);
    before = get();
    set(count);
  }
  return before;
}
