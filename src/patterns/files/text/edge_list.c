#include "patterns/files/text/edge_list.h"

#include "base/allocation.h"
#include "base/arena.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "patterns/files/sparse/sparse.h"
#include "patterns/files/text/lines.h"

#include <stdlib.h>
#include <string.h>

static bool is_number(const km_row *row, size_t column) {
  return km_row_at(row, column)->kind == KM_FIELD_NUMBER;
}

static bool is_word(const km_row *row, size_t column) {
  return km_row_at(row, column)->kind == KM_FIELD_WORD;
}

static bool is_node(const km_row *row, size_t column) {
  const km_field *field = km_row_at(row, column);
  return is_word(row, column) ||
         (is_number(row, column) && !field->imaginary && field->value >= 0 &&
          field->value < 0x1p53 && field->value == (double)(int64_t)field->value);
}

static bool names_ends(const km_row *row, size_t column) {
  return km_is_among(km_row_at(row, column)->text, "source src from pre") &&
         km_is_among(km_row_at(row, column + 1)->text, "target dst to post");
}

/* pandas and R put the number of each row first, under no name. */
static size_t first_column(const km_sample *sample) {
  return !*km_row_at(sample->rows, 0)->text && sample->rows->width >= 3;
}

bool km_is_edge_list(const km_sample *sample, const km_matrix_sink *sink) {
  if (sample->count == 0) return false;
  const km_row *first = sample->rows, *last = first + sample->count - 1;
  if (first_column(sample) && last->width != sink->n + 1 &&
      (names_ends(first, 1) || (last->width <= 4 && sample->count > last->width)))
    return true;
  if (!sink->entries.has_values && last->width >= 2 && last->width <= 3 && sink->n > 3) return true;
  size_t edges = 0;
  for (const km_row *row = first; row <= last; row++)
    edges += row->width == last->width && is_node(row, 0) && is_node(row, 1);
  if (!is_node(last, 0) || !is_node(last, 1)) return false;
  if (*km_row_at(last, 2)->text == '{') return true; /* NetworkX's attributes. */
  if (names_ends(first, 0) && (edges > last->width + 1 || last->width == 2 ||
                               km_is_among(km_row_at(first, 2)->text, "weight value")))
    return true;
  return last->width <= 3 && (edges > last->width + 1 || (edges > 1 && is_word(last, 1)));
}

typedef struct {
  km_matrix_sink *sink;
  size_t first_line, ends, weight; /* The last two are columns. */
  bool has_names, has_weights;
  const char **names;
  size_t name_count, name_capacity;
  km_hash_index index;
  km_arena *arena;
} edge_list;

/* Above names, only its own words tell a header. */
static bool has_header(const km_sample *sample, const edge_list *list) {
  const km_row *first = sample->rows;
  const size_t a = list->ends, b = a + 1;
  if (a > 0 || names_ends(first, a)) return true;
  if (is_word(first, b + 1) && sample->count > 1 && is_number(first + 1, b + 1)) return true;
  if (!list->has_names) return !is_number(first, a) && !is_number(first, b);
  return km_is_among(km_row_at(first, a)->text, "node1 node_1 node_a id1 start head row") &&
         km_is_among(km_row_at(first, b)->text, "node2 node_2 node_b id2 end tail col column");
}

static km_status find_layout(const km_sample *sample, edge_list *list, const km_log *log,
                             km_error *err) {
  const km_row *first = sample->rows, *end = first + sample->count;
  const size_t a = list->ends = first_column(sample);
  for (const km_row *row = first + 1; row < end; row++)
    list->has_names |= !is_number(row, a) && *km_row_at(row, a)->text;
  for (const km_row *row = first + 1; row < end; row++)
    list->has_names |= !is_number(row, a + 1) && *km_row_at(row, a + 1)->text;
  const bool is_headed = has_header(sample, list);
  list->first_line = first->place.line + is_headed;
  list->weight = a + 2;
  list->has_weights = end[-1].width > list->weight;
  if (!is_headed) return KM_OK;
  km_note(log, "%s: passed over a header", km_place_text(first->place).text);
  if (first->width <= a + 3 || !list->sink->entries.has_values) return KM_OK;
  while (list->weight < first->width &&
         !km_is_among(km_row_at(first, list->weight)->text, "weight value w"))
    list->weight++;
  if (list->weight < first->width) return KM_OK;
  return km_refuse(err, first->place, "of its %zu columns, name one 'weight'", first->width);
}

typedef struct {
  const char *const *names, *wanted;
} lookup;

static bool is_named(const void *context, size_t item) {
  const lookup *l = context;
  return strcmp(l->names[item], l->wanted) == 0;
}

static km_status number_name(edge_list *list, const char *name, km_place place, double *number,
                             km_error *err) {
  size_t item = list->name_count;
  km_status status = km_hash_index_enter(&list->index, km_hash(KM_HASH_START, name, strlen(name)),
                                         is_named, &(lookup){list->names, name}, &item, err);
  *number = (double)item;
  if (status != KM_OK || item < list->name_count) return status;
  if (item == list->sink->n)
    return km_refuse(err, place, "'%s' is one name more than the patterns' N = %zu oscillators",
                     km_excerpt(name).text, item);
  status = km_reserve(&list->names, &list->name_capacity, item + 1, sizeof(const char *), err);
  if (status != KM_OK) return status;
  list->names[list->name_count++] = km_arena_copy(&list->arena, name, strlen(name), err);
  return list->names[item] ? KM_OK : KM_ERR_MEMORY;
}

/* NetworkX writes {'weight': 0.5}, or {} for a weight of 1. */
static km_status find_weight(const edge_list *list, const km_row *row, const char *line,
                             double complex *weight, km_error *err) {
  const km_field *field = km_row_at(row, list->weight);
  *weight = 1;
  if (!list->sink->entries.has_values || (!list->has_weights && !*field->text)) return KM_OK;
  if (field->kind == KM_FIELD_NUMBER && !field->may_be_grouped) {
    *weight = field->value + I * field->imaginary;
    return KM_OK;
  }
  if (*field->text == '{') {
    const char *entry = strstr(line, "'weight': ");
    char *end = NULL;
    if (entry) *weight = strtod(entry += strlen("'weight': "), &end);
    if (!entry || (end > entry && (*end == ',' || *end == '}'))) return KM_OK;
  }
  return km_refuse(err, row->place, "expected a weight after the two oscillators, got '%s'",
                   km_excerpt(field->text).text);
}

static km_status add_row(edge_list *list, const km_row *row, const char *line, km_error *err) {
  double ends[2];
  double complex weight;
  km_status status = find_weight(list, row, line, &weight, err);
  for (size_t k = 0; k < 2 && status == KM_OK; k++) {
    const km_field *field = km_row_at(row, list->ends + k);
    ends[k] = field->value;
    if (list->has_names && *field->text)
      status = number_name(list, field->text, row->place, &ends[k], err);
    else if (field->kind != KM_FIELD_NUMBER || field->imaginary)
      status =
          km_refuse(err, row->place, "expected two oscillators, got '%s'", km_excerpt(line).text);
  }
  return status == KM_OK ? km_edge_list_add(list->sink, ends[0], ends[1], weight, row->place, err)
                         : status;
}

km_status km_edge_list_read(const km_sample *sample, km_stream *stream,
                            km_pattern_collector *collector, km_error *err) {
  edge_list list = {.sink = collector->matrix};
  list.sink->is_sparse = true;
  km_status status = find_layout(sample, &list, collector->log, err);
  km_lines lines = km_lines_start(stream);
  km_row row = {.may_be_complex = true};
  while (status == KM_OK && (status = km_lines_next(&lines, err)) == KM_OK && !lines.at_end) {
    if (lines.is_comment || lines.place.line < list.first_line) continue;
    status = km_row_split(&row, lines.text, lines.place, sample->separator, err);
    if (status == KM_OK && row.width > 0) status = add_row(&list, &row, lines.text, err);
  }
  if (status == KM_OK && list.name_count > 0)
    km_note(collector->log,
            "%s: it is an edge list of %zu names, which are numbered as they first appear: %s is "
            "oscillator 0",
            stream->place.origin, list.name_count, km_excerpt(list.names[0]).text);
  else if (status == KM_OK)
    status = km_edge_list_finish(list.sink, stream->place, collector->log, err);
  km_row_clear(&row);
  free(lines.text);
  free(list.names);
  km_hash_index_clear(&list.index);
  km_arena_destroy(list.arena);
  return status;
}
