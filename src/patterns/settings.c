#include "patterns/settings.h"

#include "base/allocation.h"

const char *km_source_name(size_t index) {
  static const char *const names[] = {"random", "alphabet", "file", "surrogate"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_mapping_name(size_t index) {
  static const char *const names[] = {"half-circle", "full-circle"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_unit_name(size_t index) {
  static const char *const names[] = {"pixels", "radians"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_pattern_axis_name(size_t index) {
  static const char *const names[] = {"first", "last"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}

const char *km_choose_name(size_t index) {
  static const char *const names[] = {"first", "random"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}
