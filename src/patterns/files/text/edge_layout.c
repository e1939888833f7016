#include "base/allocation.h"
#include "patterns/files/text/edge_list.h"
#include "patterns/files/text/table.h"

#include <math.h>

/* Each pair lists the words that a header may use for the two ends of a link. In all pairs but the
 * last, the first end drives the second. */
static const char *const end_words[][2] = {
    {"source src from pre origin sender", "target dst dest destination to post receiver"},
    {"col column", "row"},
    {"node1 node_1 node_a id1 start head", "node2 node_2 node_b id2 end tail"}};
static const char *const weight_words[] = {"weight", "weights value w coupling strength"};

bool km_edge_layout_take_header(km_edge_layout *l, const km_row *row) {
  for (size_t k = 0; k < KM_COUNT(end_words) && km_row_count_numbers(row) == 0; k++)
    for (size_t i = 0, from = SIZE_MAX, to = SIZE_MAX; i < row->width; i++) {
      if (km_is_among(row->fields[i].text, end_words[k][0])) from = i;
      if (km_is_among(row->fields[i].text, end_words[k][1])) to = i;
      if (km_max(from, to) >= l->last->count) continue;
      *l = (km_edge_layout){row, .last = l->last, .ends = {km_min(from, to), i}, .names_ends = true,
                            .starts_at_source = from < to && k + 1 < KM_COUNT(end_words)};
      return true;
    }
  return false;
}

static km_edge_layout lay_out(const km_sample *sample) {
  const km_row *top = km_sample_top(sample), *last = &sample->rows[sample->count - 1];
  const size_t a = !*top->fields[0].text && top->width > 2; /* pandas and R put an index first. */
  km_edge_layout l = {.last = last, .ends = {a, a + 1}};
  if (!km_edge_layout_take_header(&l, top) && sample->comment.width == last->width)
    km_edge_layout_take_header(&l, &sample->comment);
  for (const km_row *row = top + (top < last); row <= last; row++)
    l.has_names |= km_row_is_name(row, l.ends[0]) || km_row_is_name(row, l.ends[1]);
  const bool is_over_numbers = l.has_names
                                   ? km_row_is_name(top, a + 2) && km_row_is_number(last, a + 2)
                                   : !km_row_is_number(top, a) && !km_row_is_number(top, a + 1);
  if (!l.header && (is_over_numbers || (a && *last->fields[0].text))) l.header = top;
  l.first = top + (l.header == top);
  l.weight = l.ends[1] + 1;
  l.width = km_max(l.weight + 1, l.header && l.names_ends ? l.header->width : 0);
  for (size_t k = 0; k < KM_COUNT(weight_words) && l.header; k++)
    for (size_t i = l.names_ends ? 0 : l.weight; i < l.width && !l.names_weight; i++) {
      l.names_weight = km_is_among(km_row_at(l.header, i)->text, weight_words[k]);
      if (l.names_weight) l.weight = i;
    }
  return l;
}

bool km_edge_layout_find(const km_sample *sample, const km_matrix_sink *sink, km_edge_layout *l) {
  if (sample->count == 0) return false;
  *l = lay_out(sample);
  const km_row *last = l->last;
  const km_matrix_fit fit = km_matrix_fit_of(sample, sink->n);
  if (*km_row_at(last, l->weight)->text == '{') return true;
  bool are_whole = true, reaches_n = false;
  for (const km_row *row = l->first; row <= last; row++)
    for (size_t k = 0; k < 2; k++) {
      const km_field *end = km_row_at(row, l->ends[k]);
      are_whole &= end->value == floor(fabs(end->value)) && end->imaginary == 0;
      reaches_n |= end->value == (double)sink->n || end->value + 1 == (double)sink->n;
    }
  const bool ends_in_name = km_row_is_name(last, l->ends[1]);
  if (fit == KM_MATRIX_FITS) /* A matrix's oscillators may be labelled "source" and "target". */
    return l->names_ends && (last->width <= 3 || l->names_weight) &&
           (ends_in_name || (are_whole && km_row_is_number(last, 0)));
  if (l->names_ends || last->width > l->width) return l->names_ends || ends_in_name;
  /* A few rows may be a matrix of the wrong size. They are taken for links if they name the last
   * oscillator, or if a graph is wanted whose matrix would need longer rows. */
  return fit == KM_NO_MATRIX || reaches_n ||
         (!sink->entries.has_values && sink->n > 3 && last->width <= 3);
}

/* Returns whether the first row may state the graph's size, as "N links" or Matrix Market's "N N
 * links". It must show two of three signs: it starts with N, it is shorter than the sample's last
 * row, and it ends with the number of rows that follow. */
static bool may_start_with_size(const km_edge_layout *l, size_t links, const km_matrix_sink *sink) {
  const km_row *row = l->first;
  /* A graph ignores self-loops. */
  const bool is_loop = km_row_at(row, 1)->value == row->fields[0].value;
  if (l->header || l->has_names || (is_loop && !sink->entries.has_values)) return false;
  const int signs = (row->fields[0].value == (double)sink->n) + (row->width < l->last->width) +
                    (links > 1 && row->fields[row->width - 1].value == (double)links - 1);
  return signs >= 2 && (row->width == 2 || is_loop);
}

const char *km_edge_layout_doubt(const km_edge_layout *l, size_t links,
                                 const km_matrix_sink *sink) {
  const km_row *header = l->header;
  if (may_start_with_size(l, links, sink))
    return "this row may be the graph's size or a link. If it is the size, put # before it; if "
           "not, add the header source,target";
  if (!header) return NULL;
  /* R's write.table starts each row with its number, and gives that column no name. */
  bool may_have_index = header->width + 1 == l->last->width && l->first->fields[0].value >= 1;
  for (const km_row *row = l->first; row < l->last; row++)
    may_have_index &= row[0].fields[0].value < row[1].fields[0].value;
  if (may_have_index)
    return "this header lacks a name, so the first column may be an index. Name every column";
  if (!l->names_ends && !l->names_weight && l->last->width > 2 &&
      km_is_among(header->fields[0].text, "id index idx edge edge_id weight"))
    return "this header does not say which columns are the ends. Name them source and target";
  if (!sink->entries.has_values || l->names_weight) return NULL;
  for (size_t i = 0; i < km_min(header->width, l->last->count); i++) {
    const bool is_label = km_is_label_name(header->fields[i].text);
    const bool is_index = i < l->ends[0] && (is_label || !*header->fields[i].text);
    if (i != l->ends[0] && i != l->ends[1] && !is_index && (i != l->weight || is_label))
      return "this header does not say which column has the weights. Name one 'weight'";
  }
  return NULL;
}
