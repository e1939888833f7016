#include "graph/draw.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "base/random.h"
#include "graph/lattice.h"

#include <math.h>

static size_t size_of(km_drawn_graph graph) { return (size_t)(graph.rows * graph.columns); }

static km_lattice lattice_of(km_drawn_graph graph) {
  return (km_lattice){graph.rows, graph.columns, graph.settings->radius, graph.settings->periodic};
}

/* A cursor that reads a random sequence one item at a time. */
typedef struct {
  km_random_key key;
  size_t taken;
  double block[4];
} sequence;

static double next(sequence *s) {
  const size_t place = s->taken % KM_COUNT(s->block);
  if (place == 0) km_random_uniform(&s->key, s->taken, KM_COUNT(s->block), s->block);
  s->taken++;
  return s->block[place];
}

/* Draws a random graph by skipping a geometrically distributed number of pairs between links, so
 * the time is linear in the links. If `entries` is NULL, it only counts them. */
static km_status draw_pairs(km_drawn_graph graph, km_entries *entries, size_t *count,
                            km_error *err) {
  const size_t n = size_of(graph);
  const double log_miss = log1p(-graph.settings->degree / ((double)n - 1));
  km_status status = KM_OK;
  *count = 0;
  for (size_t i = 0; i + 1 < n && log_miss < 0; i++) {
    sequence draws = {.key = {KM_RANDOM_LINKS, graph.seed, n, .pattern = i}};
    for (size_t j = i; status == KM_OK; ++*count) {
      j += 1 + (size_t)fmin(log1p(-next(&draws)) / log_miss, (double)n);
      if (j >= n) break;
      if (entries) status = km_entries_add(entries, i, j, 0, err);
    }
  }
  return status;
}

typedef struct {
  const km_entries *entries;
  struct km_pair wanted;
} lookup;

static bool is_wanted(const void *context, size_t item) {
  const lookup *l = context;
  const struct km_pair pair = l->entries->pairs[item];
  return pair.row == l->wanted.row && pair.column == l->wanted.column;
}

/* Tells whether the link {a, b} with a < b is rewired. It draws item b of sequence a, so a larger
 * probability rewires every link that a smaller one does. */
static bool is_rewired(km_drawn_graph graph, size_t a, size_t b) {
  double draw;
  km_random_uniform(&(km_random_key){KM_RANDOM_REWIRING, graph.seed, size_of(graph), .pattern = a},
                    b, 1, &draw);
  return draw < graph.settings->rewire;
}

static km_status add_free_pairs(km_drawn_graph graph, const km_links *lattice, size_t total,
                                km_entries *entries, km_error *err) {
  const size_t n = lattice->n;
  sequence draws = {.key = {KM_RANDOM_REWIRING, graph.seed, n, .trial = 1}};
  km_hash_index added = {0};
  km_status status = KM_OK;
  while (entries->count < total && status == KM_OK) {
    const size_t x = (size_t)(next(&draws) * (double)n), y = (size_t)(next(&draws) * (double)n);
    const size_t a = km_min(x, y), b = km_max(x, y);
    if (a == b || (km_links_find(lattice, a, b) != KM_NO_ENTRY && !is_rewired(graph, a, b)))
      continue;
    const lookup l = {entries, {(int32_t)a, (int32_t)b}};
    size_t item = entries->count, pair = a * n + b;
    status = km_hash_index_enter(&added, km_hash(KM_HASH_START, &pair, sizeof pair), is_wanted, &l,
                                 &item, err);
    if (status == KM_OK && item == entries->count) status = km_entries_add(entries, a, b, 0, err);
  }
  km_hash_index_clear(&added);
  return status;
}

static km_status rewire(km_drawn_graph graph, km_entries *entries, km_error *err) {
  km_links lattice;
  km_status status = km_lattice_create(lattice_of(graph), &lattice, err);
  for (size_t a = 0; a < lattice.n && status == KM_OK; a++)
    for (size_t k = lattice.starts[a]; k < lattice.starts[a + 1] && status == KM_OK; k++) {
      const size_t b = (size_t)lattice.columns[k];
      if (b > a && !is_rewired(graph, a, b)) status = km_entries_add(entries, a, b, 0, err);
    }
  if (status == KM_OK)
    status =
        add_free_pairs(graph, &lattice, (km_links_count(&lattice) - lattice.n) / 2, entries, err);
  km_links_destroy(&lattice);
  return status;
}

km_status km_graph_draw(km_drawn_graph graph, km_links *out, km_error *err) {
  const bool is_lattice = graph.settings->kind == KM_GRAPH_LATTICE;
  if (is_lattice && graph.settings->rewire == 0)
    return km_lattice_create(lattice_of(graph), out, err);
  *out = (km_links){0};
  km_entries entries = {0};
  km_status status =
      is_lattice ? rewire(graph, &entries, err) : draw_pairs(graph, &entries, &(size_t){0}, err);
  if (status == KM_OK) status = km_links_of_entries(&entries, size_of(graph), out, err);
  km_entries_clear(&entries);
  return status;
}

double km_graph_expected_count(km_drawn_graph graph) {
  if (graph.settings->kind == KM_GRAPH_LATTICE) return (double)km_lattice_count(lattice_of(graph));
  return (double)size_of(graph) * (1 + graph.settings->degree);
}

size_t km_graph_count(km_drawn_graph graph) {
  if (graph.settings->kind == KM_GRAPH_LATTICE) return km_lattice_count(lattice_of(graph));
  size_t pairs;
  draw_pairs(graph, NULL, &pairs, &(km_error){0});
  return size_of(graph) + 2 * pairs;
}
