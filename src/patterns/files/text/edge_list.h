/** Reads an edge list: text with a link on each row, as two oscillators (by index or by name) and
 *  perhaps a weight. edge_layout.c works out the layout, and edge_list.c reads the rows. */
#ifndef KM_PATTERNS_FILES_TEXT_EDGE_LIST_H
#define KM_PATTERNS_FILES_TEXT_EDGE_LIST_H

#include "patterns/files/collector.h"
#include "patterns/files/text/sample.h"

/** If the text is an edge list, reads it and sets the collector's `matrix->is_sparse`. Otherwise
 *  returns KM_OK and reads nothing. The sample must come from km_sample_take_links. */
km_status km_edge_list_read(const km_sample *sample, km_stream *stream,
                            km_pattern_collector *collector, km_error *err);

/** Says which rows of an edge list hold links, and which columns hold their ends and weights. */
typedef struct {
  /** These point into the sample: the header or NULL, the first link, and the last row. */
  const km_row *header, *first, *last;
  /** The columns of the two ends, from left to right, and of the weight. */
  size_t ends[2], weight;
  size_t width; /**< The most columns that a row may have. */
  /** True if the header names the ends, or the weight, with known words. */
  bool names_ends, names_weight;
  bool starts_at_source; /**< True if the header says that the left end drives the right one. */
  bool has_names;        /**< True if the ends are names, and not indices. */
} km_edge_layout;

/** If the row has no number and has known words for both ends, such as "source" and "target",
 *  resets the layout with that row as its header. Returns whether it did. */
bool km_edge_layout_take_header(km_edge_layout *layout, const km_row *row);

/** Works out the layout of an edge list. Returns false if the sample is empty or looks like a
 *  matrix. */
bool km_edge_layout_find(const km_sample *sample, const km_matrix_sink *sink,
                         km_edge_layout *layout);

/** Returns a message that says why the layout is ambiguous and how to mend the file, or NULL if it
 *  is clear. `links` is the number of rows from `first` to the end of the file. */
const char *km_edge_layout_doubt(const km_edge_layout *layout, size_t links,
                                 const km_matrix_sink *sink);

#endif
