/** YAML as a tree, with aliases and merge keys resolved and the limits on its size enforced. */
#ifndef KM_STUDY_YAML_DOCUMENT_H
#define KM_STUDY_YAML_DOCUMENT_H

#include "base/arena.h"
#include "base/text.h"

typedef enum { KM_NODE_NULL, KM_NODE_SCALAR, KM_NODE_LIST, KM_NODE_MAPPING } km_node_type;

typedef struct km_node {
  km_node_type type;
  bool abuts; /**< True if only a comma separates it from the previous value, like 5 in [0,5]. */
  bool is_quoted;
  km_place place;
  const char *text; /**< The text of a scalar, or "" for a list or a mapping. */
  /** A list's items, or a mapping's keys and values in turn. Its keys are distinct scalars. */
  const struct km_node **children;
  size_t count;
  size_t weight, height; /**< The node's size in bytes and its depth, with aliases expanded. */
} km_node;

/** Reads one document, in UTF-8 or UTF-16, into `arena`. An empty one is a KM_NODE_NULL. */
km_status km_document_parse(const char *text, size_t size, km_place start, km_arena **arena,
                            const km_node **root, km_error *err);

/** Describes a node for a message: "'text'", "a list", "a mapping" or "nothing". */
km_phrase km_node_describe(const km_node *node);

#endif
