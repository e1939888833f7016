#include "learn/settings.h"

#include "base/allocation.h"

const char *km_diagonal_name(size_t index) {
  static const char *const names[] = {"zero", "keep"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_method_name(size_t index) {
  static const char *const names[] = {"iterate", "limit"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_rotation_name(size_t index) {
  static const char *const names[] = {"auto", "always", "never"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_builder_name(size_t index) {
  static const char *const names[] = {"auto", "local", "distributed"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_layout_name(size_t index) {
  static const char *const names[] = {"auto", "copied", "split"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}
