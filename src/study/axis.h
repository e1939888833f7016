/** All the values that one statement gives a key. Ranges are never spelled out in memory. */
#ifndef KM_STUDY_AXIS_H
#define KM_STUDY_AXIS_H

#include "study/values/range.h"

/** Where the parts of a study are kept while it is read. */
typedef struct {
  km_arena **scratch; /**< Freed once the tasks are made. */
  km_arena **strings; /**< Freed with the study. */
} km_storage;

/** A range, or a single value if the range is NULL. */
typedef struct {
  const km_range *range;
  const km_key *range_key; /**< The axis's own, or for a parameter one of plain numbers. */
  km_scalar value;
} km_item;

typedef struct km_axis {
  const km_key *key;
  km_place place; /**< Of the key. */
  const km_node *node;
  km_item *items;
  size_t item_count;
  size_t length;        /**< Values, counting all of each range. */
  struct km_axis *next; /**< In its layer. */
} km_axis;

/** Reads a value, a range, or a list of both. For `cases` it only keeps the node. */
km_status km_axis_parse(const km_key *key, km_place place, const km_node *node,
                        const km_storage *storage, const km_log *log, km_axis **out, km_error *err);

void km_axis_write(const km_axis *axis, FILE *out);

/** For a key with choices: bit i is set if choice i is on the axis. */
unsigned km_axis_choices(const km_axis *axis);

/** A position on an axis. Zeroed, it is the first. */
typedef struct {
  size_t item, index;
} km_cursor;

km_scalar km_axis_at(const km_axis *axis, km_cursor cursor);

/** Moves to the next value. After the last, returns false and starts over. */
bool km_axis_advance(const km_axis *axis, km_cursor *cursor);

#endif
