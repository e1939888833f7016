#include "study/yaml/document.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "study/limits.h"
#include "study/yaml/syntax_errors.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *name;
  const km_node *node;
} anchor;

typedef struct {
  km_source source;
  yaml_parser_t parser;
  yaml_event_t event; /* The event being read. */
  size_t previous_end;
  km_arena **arena;
  km_error *err;
  const km_node **stack; /* The children of all unfinished collections. */
  size_t stack_size, stack_capacity;
  anchor *anchors;
  size_t anchor_capacity;
  km_hash_index anchor_index;
  size_t alias_bytes;
  bool bad_escape; /* The parser failed on an escape sequence. */
  bool joined;     /* The text's surrogate pairs have been rewritten. */
} reader;

static km_place here(const reader *r) {
  return km_source_place(&r->source, r->event.start_mark.line);
}

static km_status advance(reader *r) {
  r->previous_end = r->event.end_mark.index;
  yaml_event_delete(&r->event);
  if (yaml_parser_parse(&r->parser, &r->event)) return KM_OK;
  r->bad_escape = km_syntax_is_bad_escape(&r->parser);
  km_syntax_explain(&r->parser, &r->source, r->err);
  return r->parser.error == YAML_MEMORY_ERROR ? KM_ERR_MEMORY : KM_ERR_INPUT;
}

static km_status push(reader *r, const km_node *node) {
  const km_status status =
      km_reserve(&r->stack, &r->stack_capacity, r->stack_size + 1, sizeof(km_node *), r->err);
  if (status == KM_OK) r->stack[r->stack_size++] = node;
  return status;
}

static km_status check_depth(const reader *r, size_t depth) {
  if (depth <= KM_MAX_NESTING) return KM_OK;
  return km_refuse(r->err, here(r), "lists and mappings are nested deeper than the limit of %d",
                   KM_MAX_NESTING);
}

/* ---- Anchors and aliases */

typedef struct {
  const anchor *anchors;
  const char *name;
} anchor_query;

static bool is_named(const void *context, size_t item) {
  const anchor_query *query = context;
  return strcmp(query->anchors[item].name, query->name) == 0;
}

/* Finds or adds an anchor. A new one has no node. Returns NULL if memory runs out. */
static anchor *find_anchor(reader *r, const char *name) {
  const size_t count = r->anchor_index.count, length = strlen(name);
  if (km_reserve(&r->anchors, &r->anchor_capacity, count + 1, sizeof(anchor), r->err)) return NULL;
  size_t item = count;
  if (km_hash_index_enter(&r->anchor_index, km_hash(KM_HASH_START, name, length), is_named,
                          &(anchor_query){r->anchors, name}, &item, r->err))
    return NULL;
  if (item == count)
    r->anchors[item] = (anchor){km_arena_copy(r->arena, name, length, r->err), NULL};
  return r->anchors[item].name ? &r->anchors[item] : NULL;
}

static km_status read_alias(reader *r, size_t depth, const km_node **out) {
  const char *name = (const char *)r->event.data.alias.anchor;
  const anchor *found = find_anchor(r, name);
  if (!found) return KM_ERR_MEMORY;
  if (!found->node)
    return km_refuse(r->err, here(r),
                     "the alias *%s needs an anchor on a value that ends before it",
                     km_excerpt(name).text);
  *out = found->node;
  r->alias_bytes += found->node->weight;
  if (r->alias_bytes > KM_MAX_ALIAS_BYTES)
    return km_refuse(r->err, here(r), "aliases expand to more than the limit of %d MiB",
                     KM_MAX_ALIAS_BYTES >> 20);
  return check_depth(r, depth + found->node->height);
}

/* ---- Mappings, whose keys and values lie on the stack from `base` */

static const km_node *find_key(const reader *r, size_t base, size_t end, const char *text) {
  for (size_t i = base; i < end; i += 2)
    if (strcmp(r->stack[i]->text, text) == 0) return r->stack[i];
  return NULL;
}

static km_status check_key_count(const reader *r, size_t base, km_place place) {
  if ((r->stack_size - base) / 2 <= KM_MAX_MAPPING_KEYS) return KM_OK;
  return km_refuse(r->err, place, "a mapping has more keys than the limit of %d",
                   KM_MAX_MAPPING_KEYS);
}

static km_status check_keys(const reader *r, size_t base) {
  for (size_t i = base; i < r->stack_size; i += 2) {
    const km_node *key = r->stack[i];
    if (key->type != KM_NODE_SCALAR)
      return km_refuse(r->err, key->place, "expected a key, got %s", km_node_describe(key).text);
    /* YAML reads {N: 1,024} as N: 1, and a key 024 with no value. */
    if (i > base && key->abuts && km_is_digit(*key->text) && r->stack[i + 1]->type == KM_NODE_NULL)
      return km_refuse(r->err, key->place, "%s: '%s,%s' is split at its comma. " KM_COMMA_ADVICE,
                       km_excerpt(r->stack[i - 2]->text).text,
                       km_excerpt(r->stack[i - 1]->text).text, km_excerpt(key->text).text);
    const km_node *first = find_key(r, base, i, key->text);
    if (first)
      return km_refuse(r->err, key->place, "%s is given twice, first at %s",
                       km_excerpt(key->text).text, km_place_text(first->place).text);
  }
  return KM_OK;
}

static km_status merge(reader *r, size_t base, const km_node *from) {
  if (from->type != KM_NODE_MAPPING)
    return km_refuse(r->err, from->place, "<< merges a mapping or a list of mappings, not %s",
                     km_node_describe(from).text);
  km_status status = KM_OK;
  for (size_t i = 0; i < from->count && status == KM_OK; i += 2) {
    if (find_key(r, base, r->stack_size, from->children[i]->text)) continue;
    status = push(r, from->children[i]);
    if (status == KM_OK) status = push(r, from->children[i + 1]);
  }
  return status == KM_OK ? check_key_count(r, base, from->place) : status;
}

/* Replaces "<<" by the pairs it merges. A mapping's own keys win, and then the earlier merge. */
static km_status finish_mapping(reader *r, size_t base, km_place place) {
  km_status status = check_key_count(r, base, place);
  if (status == KM_OK) status = check_keys(r, base);
  if (status != KM_OK) return status;
  size_t at = base;
  while (at < r->stack_size && strcmp(r->stack[at]->text, "<<") != 0) at += 2;
  if (at == r->stack_size) return KM_OK;

  const km_node *offer = r->stack[at + 1];
  r->stack_size -= 2;
  memmove(r->stack + at, r->stack + at + 2, (r->stack_size - at) * sizeof(km_node *));
  if (offer->type != KM_NODE_LIST) return merge(r, base, offer);
  for (size_t i = 0; i < offer->count && status == KM_OK; i++)
    status = merge(r, base, offer->children[i]);
  return status;
}

/* ---- Nodes. Each reader starts on its node's first event and stops on its last. */

static km_status read_node(reader *r, size_t depth, const km_node **out);

static km_status read_scalar(reader *r, km_node *node) {
  static const char *const nulls[] = {"", "~", "null", "Null", "NULL"};
  const char *text = (const char *)r->event.data.scalar.value;
  const size_t length = r->event.data.scalar.length;
  if (length > KM_MAX_TEXT_BYTES)
    return km_refuse(r->err, node->place, "'%s' is longer than the limit of %d bytes",
                     km_excerpt(text).text, KM_MAX_TEXT_BYTES);
  if (strlen(text) != length)
    return km_refuse(r->err, node->place, "a value cannot hold a NUL character");
  if (r->joined && r->event.data.scalar.style != YAML_DOUBLE_QUOTED_SCALAR_STYLE &&
      strstr(text, "\\U00"))
    return km_refuse(r->err, node->place,
                     "a study with surrogate pairs needs double quotes around every escape");
  node->type = KM_NODE_SCALAR;
  node->is_quoted = r->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
  if (!node->is_quoted) {
    node->abuts = r->event.start_mark.index == r->previous_end + 1;
    for (size_t i = 0; i < KM_COUNT(nulls); i++)
      if (strcmp(text, nulls[i]) == 0) node->type = KM_NODE_NULL;
  }
  node->weight = length + 1;
  node->text = km_arena_copy(r->arena, text, length, r->err);
  return node->text ? KM_OK : KM_ERR_MEMORY;
}

static km_status read_collection(reader *r, size_t depth, km_node *node) {
  const bool list = r->event.type == YAML_SEQUENCE_START_EVENT;
  const yaml_event_type_t end = list ? YAML_SEQUENCE_END_EVENT : YAML_MAPPING_END_EVENT;
  const size_t base = r->stack_size;
  node->type = list ? KM_NODE_LIST : KM_NODE_MAPPING;
  node->weight = node->height = 1;
  km_status status = check_depth(r, depth + 1);
  while (status == KM_OK && (status = advance(r)) == KM_OK && r->event.type != end) {
    const km_node *child = NULL;
    status = read_node(r, depth + 1, &child);
    if (status != KM_OK) return status;
    node->weight += child->weight;
    node->height = km_max(node->height, child->height + 1);
    status = push(r, child);
  }
  if (status == KM_OK && !list) status = finish_mapping(r, base, node->place);
  if (status != KM_OK) return status;

  node->count = r->stack_size - base;
  node->children = km_arena_allocate(r->arena, node->count, sizeof(km_node *), r->err);
  if (!node->children) return KM_ERR_MEMORY;
  for (size_t i = 0; i < node->count; i++) node->children[i] = r->stack[base + i];
  r->stack_size = base;
  return KM_OK;
}

typedef struct {
  const yaml_char_t *anchor, *tag;
} properties;

static properties properties_of(const yaml_event_t *e) {
  if (e->type == YAML_SCALAR_EVENT) return (properties){e->data.scalar.anchor, e->data.scalar.tag};
  if (e->type == YAML_SEQUENCE_START_EVENT)
    return (properties){e->data.sequence_start.anchor, e->data.sequence_start.tag};
  return (properties){e->data.mapping_start.anchor, e->data.mapping_start.tag};
}

static km_status read_node(reader *r, size_t depth, const km_node **out) {
  if (r->event.type == YAML_ALIAS_EVENT) return read_alias(r, depth, out);
  const properties given = properties_of(&r->event);
  if (given.tag)
    return km_refuse(r->err, here(r), "a study has no use for YAML tags such as '%s'; %s",
                     km_excerpt((const char *)given.tag).text,
                     km_syntax_tag_advice((const char *)given.tag));
  km_node *node = km_arena_allocate(r->arena, 1, sizeof *node, r->err);
  if (!node) return KM_ERR_MEMORY;
  *node = (km_node){.place = here(r), .text = ""};
  *out = node;

  /* Only a finished node is anchored, so none contains itself. `anchors` may move meanwhile. */
  const anchor *named = given.anchor ? find_anchor(r, (const char *)given.anchor) : NULL;
  if (given.anchor && !named) return KM_ERR_MEMORY;
  const size_t item = named ? (size_t)(named - r->anchors) : SIZE_MAX;
  const km_status status =
      r->event.type == YAML_SCALAR_EVENT ? read_scalar(r, node) : read_collection(r, depth, node);
  if (status == KM_OK && item != SIZE_MAX) r->anchors[item].node = node;
  return status;
}

/* Keeps the one document that is not empty, so that a stray "---" does no harm. */
static km_status read_stream(reader *r, const km_node **root) {
  km_status status;
  while ((status = advance(r)) == KM_OK && r->event.type != YAML_STREAM_END_EVENT) {
    if (r->event.type != YAML_DOCUMENT_START_EVENT) continue;
    const km_place start = here(r);
    const km_node *node = NULL;
    status = advance(r);
    if (status == KM_OK) status = read_node(r, 0, &node);
    if (status != KM_OK) return status;
    if (node->type == KM_NODE_NULL) continue;
    if ((*root)->type != KM_NODE_NULL)
      return km_refuse(r->err, start,
                       "a second YAML document starts here; a file holds one study. "
                       "Use cases, or several files");
    *root = node;
  }
  return status;
}

/* libyaml knows UTF-16 only by its byte-order mark. Otherwise the zero bytes of ASCII show it. */
static void detect_utf16(yaml_parser_t *parser, const char *text, size_t size) {
  if (size < 4 || size % 2) return;
  if (text[0] && !text[1] && text[2] && !text[3])
    yaml_parser_set_encoding(parser, YAML_UTF16LE_ENCODING);
  if (!text[0] && text[1] && !text[2] && text[3])
    yaml_parser_set_encoding(parser, YAML_UTF16BE_ENCODING);
}

static km_status read_source(reader *r, const km_node **root) {
  km_node *empty = km_arena_allocate(r->arena, 1, sizeof *empty, r->err);
  if (!empty) return KM_ERR_MEMORY;
  *empty = (km_node){.place = r->source.start, .text = ""};
  *root = empty;
  if (r->source.size == 0) return KM_OK;

  if (!yaml_parser_initialize(&r->parser))
    return km_fail(r->err, KM_ERR_MEMORY, "out of memory: could not start the YAML parser");
  yaml_parser_set_input_string(&r->parser, (const unsigned char *)r->source.text, r->source.size);
  detect_utf16(&r->parser, r->source.text, r->source.size);
  const km_status status = read_stream(r, root);
  yaml_event_delete(&r->event);
  yaml_parser_delete(&r->parser);
  km_hash_index_clear(&r->anchor_index);
  free(r->anchors);
  free(r->stack);
  return status;
}

km_status km_document_parse(const char *text, size_t size, km_place start, km_arena **arena,
                            const km_node **root, km_error *err) {
  static const char hdf5[] = "\x89HDF\r\n\x1A\n";
  if (size >= strlen(hdf5) && memcmp(text, hdf5, strlen(hdf5)) == 0)
    return km_refuse(
        err, ((km_place){start.origin, 0}),
        "this is a result file, or other HDF5, and not a study. Give the study's YAML "
        "file, with -o to resume a result file; 'kuramem status' and 'kuramem export' read one");
  if (size > KM_MAX_STUDY_BYTES)
    return km_refuse(err, ((km_place){start.origin, 0}),
                     "this is larger than the limit of %d MiB for a study",
                     KM_MAX_STUDY_BYTES >> 20);
  reader r = {.source = {text, size, start}, .arena = arena, .err = err};
  const km_status status = read_source(&r, root);
  if (!r.bad_escape) return status;

  /* JSON writes a character past U+FFFF as two escapes, which libyaml refuses. */
  char *copy = km_arena_allocate(arena, size, 1, err);
  if (!copy) return KM_ERR_MEMORY;
  memcpy(copy, text, size);
  const km_source joined = {copy, km_syntax_join_surrogates(copy, size), start};
  return read_source(&(reader){.source = joined, .arena = arena, .err = err, .joined = true}, root);
}

km_phrase km_node_describe(const km_node *node) {
  static const char *const words[] = {
      [KM_NODE_NULL] = "nothing", [KM_NODE_LIST] = "a list", [KM_NODE_MAPPING] = "a mapping"};
  if (node->type != KM_NODE_SCALAR) return km_phrase_of("%s", words[node->type]);
  return km_phrase_of("'%s'", km_excerpt(node->text).text);
}
