#include "dynamics/settings.h"

#include "base/memory.h"

const char *km_integrator_name(size_t index) {
  static const char *const names[] = {"adaptive", "euler", "rk4"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_precision_name(size_t index) {
  static const char *const names[] = {"single", "double"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_kernel_name(size_t index) {
  static const char *const names[] = {"auto", "avx512", "avx2", "generic", "blas"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}
