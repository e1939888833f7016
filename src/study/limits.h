/** The most that a study may ask for. Each limit is checked before the memory it guards is taken.
 */
#ifndef KM_STUDY_LIMITS_H
#define KM_STUDY_LIMITS_H

#include <stdint.h>

enum {
  KM_MAX_STUDY_BYTES = 8 << 20, /**< Of a study file, and of its resolved text. */
  KM_MAX_ALIAS_BYTES = 8 << 20, /**< Of all the text that aliases stand for. */
  KM_MAX_NESTING = 32,          /**< Lists and mappings inside one another. */
  KM_MAX_MAPPING_KEYS = 100,
  KM_MAX_PARAMETERS = KM_MAX_MAPPING_KEYS,
  KM_MAX_PARAMETER_NAME_BYTES = 50,
  KM_MAX_TEXT_BYTES = 4096, /**< Of one value, and of a path once it is absolute. */
  KM_MAX_NAME_BYTES = 200,  /**< Leaves room in a file name for a shard's suffix. */
  KM_MAX_CASES = 100000,
  KM_MAX_RANGE_LENGTH = 1000000,
  KM_MAX_TASKS = 1000000 /**< Counted before repeats are dropped. */
};

/** Of all tasks. A count this large is exact as a double, and its bytes fit a file offset. */
#define KM_MAX_TRIALS INT64_C(1000000000000000)

#endif
