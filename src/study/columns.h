/** A task's values by key, for tables and messages. */
#ifndef KM_STUDY_COLUMNS_H
#define KM_STUDY_COLUMNS_H

#include "base/units.h"
#include "study/study.h"

typedef enum { KM_VALUE_TEXT, KM_VALUE_INTEGER, KM_VALUE_REAL } km_value_type;

/** A key has one type. Choices and sizes are text; "continuous" levels and "exact" bits are 0. */
typedef struct {
  km_value_type type;
  int64_t integer;
  double real;
  const char *borrowed; /**< Use km_value_text. */
  km_label own;
} km_value;

/** Any value as text. It lives as long as both `value` and the study. */
const char *km_value_text(const km_value *value);

/** Columns are the keys that belong to a task: all but `name`, `save` and `cases`. The first
 *  KM_MAIN_COLUMNS are rule, N, P, C, sigma and seed. */
enum { KM_MAIN_COLUMNS = 6 };

/** The dotted name; NULL past the last. */
const char *km_column_name(size_t column);
km_value km_column_value(size_t column, const km_task *task);

/** Whether the study sweeps this key. `targets` does not count where it merely follows P. */
bool km_column_varies(size_t column, const km_study *study);

#endif
