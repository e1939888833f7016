/** Text with a link on each row: two oscillators, by number or by name, and perhaps a weight. */
#ifndef KM_PATTERNS_FILES_TEXT_EDGE_LIST_H
#define KM_PATTERNS_FILES_TEXT_EDGE_LIST_H

#include "patterns/files/collector.h"
#include "patterns/files/text/sample.h"

/** Reads an edge list, which sets `is_sparse` in the collector's matrix, and leaves any other text
 *  unread. The sample is from km_sample_take_links. */
km_status km_edge_list_read(const km_sample *sample, km_stream *stream,
                            km_pattern_collector *collector, km_error *err);

#endif
