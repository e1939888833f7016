/** Text with a link on each row: two oscillators, by number or by name, and perhaps a weight. */
#ifndef KM_PATTERNS_FILES_TEXT_EDGE_LIST_H
#define KM_PATTERNS_FILES_TEXT_EDGE_LIST_H

#include "patterns/files/collector.h"
#include "patterns/files/text/sample.h"

/** Reads an edge list, which sets `is_sparse` in the collector's matrix, and leaves any other text
 *  unread. The sample is from km_sample_take_links. */
km_status km_edge_list_read(const km_sample *sample, km_stream *stream,
                            km_pattern_collector *collector, km_error *err);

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
