#include "patterns/files/text/edge_list.h"

#include "patterns/files/sparse/sparse.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  km_edge_layout layout;
  km_pattern_collector *collector;
  km_notation notation;
  size_t links, numbered_links;
  bool first_link_joins; /* True if a later row names oscillator 0 or 1, as the first row does. */
  bool has_warned;
} edge_list;

/* Reads the weight from NetworkX's attributes, such as {'weight': 0.5}. Returns a message if
 * `*weight` may be wrong, and otherwise NULL. */
static const char *read_attributes(const char *text, double complex *weight) {
  const char *value = strstr(text, "'weight':");
  for (const char *colon = text; !value && (colon = strchr(colon + 1, ':'));)
    if (strncmp(colon, ": '", 3) != 0) return "no attribute is named 'weight'. Rename the weight";
  if (!value) return NULL;
  value += strlen("'weight':");
  const char *stop = value + strcspn(value, "(,}"), *start = *stop == '(' ? stop + 1 : value;
  char *end;
  const double number = strtod(start, &end);
  if (end > start && strchr(",})", *end)) *weight = number;
  if (end > start && end == stop && *end) return NULL;
  return "the 'weight' is not a plain number. Convert each with float() before writing the file";
}

/* Reads the row's weight, which in a graph is 1 for a link and 0 for none. Returns a message if the
 * weight is unusable, and otherwise NULL. */
static const char *read_weight(edge_list *list, const km_row *row, const char *line,
                               double complex *weight) {
  const km_edge_layout *l = &list->layout;
  const km_field *field = km_row_at(row, l->weight);
  const bool is_number = field->kind == KM_FIELD_NUMBER, has_attributes = *field->text == '{';
  const bool is_other = *field->text && !is_number && !has_attributes;
  *weight = is_number ? field->value + I * field->imaginary : 1;
  const char *fault = has_attributes ? read_attributes(strchr(line, '{'), weight) : NULL;
  if (list->collector->matrix->entries.has_values) {
    if (!*field->text != !(l->names_weight || *km_row_at(l->last, l->weight)->text))
      return "some rows have no weight. Give one to every row, or put # before a title";
    return is_other ? "the weight is not a finite number. Mend it, or name its column 'weight'"
                    : fault;
  }
  const bool is_weight = l->names_weight || !l->header || l->weight >= l->header->width;
  if ((is_weight ? is_other : *weight == 0) && !list->has_warned) {
    list->has_warned = true;
    km_warn(list->collector->log,
            "%s: '%s' is not taken for a weight, so this row is a link. "
            "Name the columns in a header, such as source,target,weight",
            km_place_text(row->place).text, km_excerpt(field->text).text);
  }
  *weight = !is_weight || *weight != 0;
  return NULL;
}

/* Returns a message that says why the row is not a link, or NULL if it is one. */
static const char *check_row(km_edge_layout l, const km_row *row) {
  if (row->width > l.width && *km_row_at(row, l.weight)->text != '{')
    return "there are too many columns. Name them all in a header, such as "
           "source,target,weight,time; or put # before a title";
  for (size_t k = 0; k < 2; k++) {
    const km_field *end = km_row_at(row, l.ends[k]);
    if (l.has_names ? !*end->text : end->kind != KM_FIELD_NUMBER || end->imaginary)
      return "expected two oscillators. Mend the row, or put # before a title";
    if (strchr("([", *end->text) && !strpbrk(end->text, ")]"))
      return "a name is cut at a separator. Put each name in double quotes";
  }
  if (km_edge_layout_take_header(&l, row) && l.starts_at_source)
    return "a header comes after other rows. Put # before a title, or before a repeated header";
  return NULL;
}

static km_status add_row(edge_list *list, const km_row *row, const char *line, km_error *err) {
  const km_edge_layout *l = &list->layout;
  km_matrix_sink *sink = list->collector->matrix;
  km_names *names = list->collector->names;
  double complex weight = 1;
  const char *fault = check_row(*l, row);
  if (!fault) fault = read_weight(list, row, line, &weight);
  if (fault) return km_refuse(err, row->place, "in '%s', %s", km_excerpt(line).text, fault);
  km_status status = KM_OK;
  if (sink->entries.has_values)
    status = km_notation_follow(&list->notation, km_row_at(row, l->weight), row->place, err);
  double ends[] = {row->fields[l->ends[0]].value, row->fields[l->ends[1]].value};
  for (size_t k = 0, number = 0; k < 2 && l->has_names && status == KM_OK; k++) {
    status = km_names_enter(names, row->fields[l->ends[k]].text, &number, err);
    ends[k] = (double)number;
    list->first_link_joins |= list->links > 0 && number < 2;
    if (status == KM_OK && number == sink->n)
      return km_refuse(err, row->place,
                       "'%s' is one name more than the patterns' N = %zu "
                       "oscillators. If '%s' is in a title or a header, put # before that",
                       km_excerpt(names->texts[number]).text, number,
                       km_excerpt(*names->texts).text);
  }
  list->links++;
  list->numbered_links += km_row_is_number(row, l->ends[0]) && km_row_is_number(row, l->ends[1]);
  return status == KM_OK ? km_edge_list_add(sink, ends[0], ends[1], weight, row->place, err)
                         : status;
}

/* Returns whether the first link may really be a header in unknown words. Such a row shares no name
 * with later rows, although those share names with each other. It has no numeric weight, and its
 * first name is not numbered like the last, as "n3" is like "n12". */
static bool may_start_with_header(const edge_list *list) {
  const km_edge_layout *l = &list->layout;
  const km_names *names = list->collector->names;
  const char *first = names->texts[0], *last = names->texts[names->count - 1];
  const size_t stem = strcspn(first, "0123456789");
  return !l->header && !list->first_link_joins && names->count < 2 * list->links &&
         (l->first->width == 2 || km_row_at(l->first, l->weight)->kind == KM_FIELD_WORD) &&
         !(first[stem] && strncmp(first, last, stem) == 0 && km_is_digit(last[stem]));
}

static km_status finish(const edge_list *list, km_place file, km_error *err) {
  const km_edge_layout *l = &list->layout;
  const km_pattern_collector *c = list->collector;
  if (l->header && l->starts_at_source && c->matrix->entries.has_values) {
    const char *from = l->header->fields[l->ends[0]].text, *to = l->header->fields[l->ends[1]].text;
    km_warn(c->log,
            "%s: a row's first oscillator is driven by its second, so here '%s' drives '%s'. "
            "For the other direction, put the column '%s' first",
            file.origin, to, from, to);
  }
  if (!l->has_names) return km_edge_list_finish(c->matrix, file, c->log, err);
  if (may_start_with_header(list))
    return km_refuse(err, l->first->place,
                     "no other row has these names, so this row may be a header or a link. Put # "
                     "before a header or a title, or else add the header "
                     "source,target");
  if (list->numbered_links > list->links / 2)
    km_warn(c->log,
            "%s: some oscillators are words, so its numbers are taken for names too. If they are "
            "indices, put # before each row that has a word",
            file.origin);
  km_note(c->log,
          "%s: it is an edge list of %zu names, which are numbered as they first appear: %s "
          "is oscillator 0",
          file.origin, c->names->count, km_excerpt(*c->names->texts).text);
  return KM_OK;
}

km_status km_edge_list_read(const km_sample *sample, km_stream *stream,
                            km_pattern_collector *collector, km_error *err) {
  edge_list list = {.collector = collector};
  const km_edge_layout *l = &list.layout;
  if (!km_edge_layout_find(sample, collector->matrix, &list.layout)) return KM_OK;
  collector->matrix->is_sparse = true;
  if (l->first > l->last) /* A graph may be empty. */
    return l->names_ends && !collector->matrix->entries.has_values
               ? KM_OK
               : km_refuse(err, stream->place, "it has no row of two oscillators or of numbers");
  size_t rows;
  km_status status = km_sample_count_rows(sample, stream, &rows, err);
  if (status != KM_OK) return status;
  const char *doubt =
      km_edge_layout_doubt(l, rows - (size_t)(l->first - sample->rows), collector->matrix);
  if (doubt) return km_refuse(err, (l->header ? l->header : l->first)->place, "%s", doubt);
  if (l->has_names && !l->header &&
      l->first > sample->rows + !strncmp(sample->rows->text, "sep=", 4))
    return km_refuse(err, sample->rows->place,
                     "this row may be a title or a broken link. Put # before a title");
  for (const km_row *row = sample->rows; row < l->first; row++)
    km_note(collector->log, "%s: passed over a %s", km_place_text(row->place).text,
            row == l->header ? "header" : "title");
  km_rows links = km_rows_start(stream, sample->separator, l->first->place.line, true);
  while (km_rows_next(&links, &status, err))
    status = add_row(&list, &links.row, links.lines.text, err);
  km_rows_clear(&links);
  if (status == KM_OK) status = km_notation_check(&list.notation, sample->separator, err);
  return status == KM_OK ? finish(&list, stream->place, err) : status;
}
