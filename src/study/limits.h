/** The limits on a study's size. Each is checked before the memory that it guards is allocated. */
#ifndef KM_STUDY_LIMITS_H
#define KM_STUDY_LIMITS_H

#include <stdint.h>

enum {
  KM_MAX_STUDY_BYTES = 8 << 20, /**< The size of a study file, and of its resolved YAML. */
  KM_MAX_ALIAS_BYTES = 8 << 20, /**< The total size of the text that YAML aliases expand to. */
  KM_MAX_NESTING = 32,          /**< The depth of lists and mappings inside one another. */
  KM_MAX_MAPPING_KEYS = 100,
  KM_MAX_PARAMETERS = KM_MAX_MAPPING_KEYS,
  KM_MAX_PARAMETER_NAME_BYTES = 50,
  KM_MAX_TEXT_BYTES = 4096, /**< The length of one value, and of an absolute path. */
  KM_MAX_NAME_BYTES = 200,  /**< A study's name must leave room for a shard's suffix. */
  KM_MAX_CASES = 100000,
  KM_MAX_RANGE_LENGTH = 1000000,
  KM_MAX_TASKS = 1000000 /**< Tasks are counted before repeated ones are dropped. */
};

/** The most trials in a study. This count is exact as a double, and its bytes fit a file offset. */
#define KM_MAX_TRIALS INT64_C(1000000000000000)

#endif
