/** Which rows of a text hold links, and which columns hold their ends and their weights. */
#ifndef KM_PATTERNS_FILES_TEXT_EDGE_LAYOUT_H
#define KM_PATTERNS_FILES_TEXT_EDGE_LAYOUT_H

#include "patterns/files/collector.h"
#include "patterns/files/text/sample.h"

typedef struct {
  const km_row *header, *first, *last; /**< These are in the sample. The header may be NULL. */
  size_t ends[2], weight;              /**< These are columns. The ends are in the file's order. */
  size_t width;                        /**< The most columns that a row may have. */
  bool names_ends, names_weight;       /**< Whether the header has a known word for these. */
  bool starts_at_source;               /**< The header says that the first end drives the second. */
  bool has_names;                      /**< The ends are names, and not numbers. */
} km_edge_layout;

/** Makes the row the layout's header if it has no number, and has the words for both ends. */
bool km_edge_layout_take_header(km_edge_layout *layout, const km_row *row);

/** Returns false if the sample is not of an edge list, but of a matrix or of nothing. */
bool km_edge_layout_find(const km_sample *sample, const km_matrix_sink *sink,
                         km_edge_layout *layout);

/** Returns why the layout may be wrong for a list of so many links, with the remedy; or NULL. */
const char *km_edge_layout_doubt(const km_edge_layout *layout, size_t links,
                                 const km_matrix_sink *sink);

#endif
