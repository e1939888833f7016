#include "learn/settings.h"

#include "base/allocation.h"

const char *km_diagonal_name(size_t index) { return KM_NAME_AT(index, "zero", "keep"); }

const char *km_method_name(size_t index) { return KM_NAME_AT(index, "iterate", "limit"); }

const char *km_rotation_name(size_t index) { return KM_NAME_AT(index, "auto", "always", "never"); }

const char *km_builder_name(size_t index) {
  return KM_NAME_AT(index, "auto", "local", "distributed");
}

const char *km_layout_name(size_t index) { return KM_NAME_AT(index, "auto", "copied", "split"); }
