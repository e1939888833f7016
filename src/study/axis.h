/** An axis holds all the values that a key is given in one place, such as `sigma: [0.5, 1]`. The
 *  values of a range are computed on demand, and not stored. */
#ifndef KM_STUDY_AXIS_H
#define KM_STUDY_AXIS_H

#include "study/values/range.h"

/** The two arenas that are allocated from while a study is read. */
typedef struct {
  km_arena **scratch; /**< This one is freed once the tasks are made. */
  km_arena **strings; /**< This one is freed with the study. */
} km_storage;

/** One entry of an axis: a range, or the single `value` if `range` is NULL. */
typedef struct {
  const km_range *range;
  km_scalar value;
} km_item;

typedef struct km_axis {
  const km_key *key;
  km_place place;      /**< The place where the key was written. */
  const km_node *node; /**< The YAML that the values were parsed from. */
  km_item *items;
  size_t item_count;
  size_t length;        /**< The number of values, counting every value of each range. */
  struct km_axis *next; /**< The next axis in the list of a km_layer, or NULL. */
} km_axis;

/** Parses a value, a range, or a list of both. For the key `cases` it only stores the node. */
km_status km_axis_parse(const km_key *key, km_place place, const km_node *node,
                        const km_storage *storage, const km_log *log, km_axis **out, km_error *err);

/** Writes the values as YAML that km_axis_parse reads back. */
void km_axis_write(const km_axis *axis, FILE *out);

/** Returns a mask in which bit i is set if the axis holds choice i of its key. */
unsigned km_axis_choices(const km_axis *axis);

/** A position on an axis: an item, and an index into its range. All zero is the first value. */
typedef struct {
  size_t item, index;
} km_cursor;

km_scalar km_axis_at(const km_axis *axis, km_cursor cursor);

/** Moves to the next value. After the last, it returns false and goes back to the start. */
bool km_axis_advance(const km_axis *axis, km_cursor *cursor);

#endif
