/** Where in a text file the pixels are: below any title and header, and between any labels. */
#ifndef KM_PATTERNS_FILES_TEXT_TABLE_H
#define KM_PATTERNS_FILES_TEXT_TABLE_H

#include "patterns/files/text/sample.h"
#include "patterns/settings.h"

typedef struct {
  char separator;
  size_t first_line;    /**< Of the first pattern. */
  size_t width;         /**< Of every row. */
  size_t begin, end;    /**< The columns of pixels. */
  const km_row *header; /**< In the sample, or NULL. */
  size_t unnamed;       /**< 1 if the header starts over the second column, as R writes it. */
} km_table;

/** What the header calls a column; NULL if there is no header. */
const char *km_table_name(const km_table *table, size_t column);

/** Whether a column of this name holds labels. */
bool km_names_label(const char *name);

/** Notes all that it leaves out, and refuses a layout that can be read in two ways. */
km_status km_table_find(const km_sample *sample, km_place file, const km_pattern_settings *settings,
                        const km_log *log, km_table *table, km_error *err);

#endif
