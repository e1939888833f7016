#include "graph/draw.h"
#include "suite.h"

#include <math.h>
#include <stdlib.h>

static km_links drawn(km_drawn_graph graph) {
  km_links links;
  ASSERT_OK(km_graph_draw(graph, &links, &km_test_error));
  CU_ASSERT(km_links_count(&links) == km_graph_count(graph));
  size_t faults = 0;
  for (size_t i = 0; i < links.n; i++) {
    faults += km_links_find(&links, i, i) == KM_NO_ENTRY;
    for (size_t k = links.starts[i]; k < links.starts[i + 1]; k++) {
      faults += k > links.starts[i] && links.columns[k] <= links.columns[k - 1];
      faults += km_links_find(&links, (size_t)links.columns[k], i) == KM_NO_ENTRY;
    }
  }
  CU_ASSERT(faults == 0);
  return links;
}

static double gap(int64_t a, int64_t b, int64_t side, bool periodic) {
  const double plain = fabs((double)(a - b));
  return periodic ? fmin(plain, (double)side - plain) : plain;
}

/* The radius may reach round a side several times. */
static void a_lattice_links_the_pairs_within_its_radius(void) {
  for (int trial = 0; trial < 300; trial++) {
    const double radius = trial % 3 ? 1 + 8 * km_test_uniform() : (double)km_test_between(1, 5);
    const km_graph_settings settings = {KM_GRAPH_LATTICE, radius, .periodic = trial % 2};
    const int64_t rows = (int64_t)km_test_between(1, 9), columns = (int64_t)km_test_between(1, 12);
    km_links links = drawn((km_drawn_graph){&settings, rows, columns, 1});
    size_t faults = 0;
    for (int64_t i = 0; i < rows * columns; i++)
      for (int64_t j = 0; j < rows * columns; j++) {
        const double distance = hypot(gap(i / columns, j / columns, rows, settings.periodic),
                                      gap(i % columns, j % columns, columns, settings.periodic));
        faults +=
            (distance <= radius) != (km_links_find(&links, (size_t)i, (size_t)j) != KM_NO_ENTRY);
      }
    CU_ASSERT(faults == 0);
    km_links_destroy(&links);
  }
}

static void rewiring_moves_its_share_of_the_links(void) {
  km_graph_settings settings = {KM_GRAPH_LATTICE, .radius = 2};
  const km_drawn_graph graph = {&settings, 60, 50, 3};
  km_links lattice = drawn(graph);
  settings.rewire = 0.3;
  km_links world = drawn(graph);
  double moved = 0;
  for (size_t i = 0; i < world.n; i++)
    for (size_t k = world.starts[i]; k < world.starts[i + 1]; k++)
      moved += km_links_find(&lattice, i, (size_t)world.columns[k]) == KM_NO_ENTRY;
  ASSERT_AT_MOST(fabs(moved / (double)(km_links_count(&world) - world.n) - 0.3), 0.015);
  km_links_destroy(&world);
  km_links_destroy(&lattice);
}

static void a_random_graph_has_binomial_degrees(void) {
  km_graph_settings settings = {KM_GRAPH_RANDOM, .degree = 20};
  km_links links = drawn((km_drawn_graph){&settings, 1, 20000, 5});
  double sums[2] = {0}, squares = 0;
  for (size_t i = 0; i < links.n; i++) {
    const double excess = (double)km_links_in_row(&links, i) - 21;
    sums[i < links.n / 2] += excess / 10000;
    squares += excess * excess / 20000;
  }
  ASSERT_AT_MOST(fmax(fabs(sums[0]), fabs(sums[1])), 0.25);
  ASSERT_AT_MOST(fabs(squares - 20), 1);
  km_links_destroy(&links);

  settings.degree = 6;
  links = drawn((km_drawn_graph){&settings, 1, 7, 5});
  CU_ASSERT(km_links_count(&links) == 49);
  km_links_destroy(&links);
}

KM_SUITE(KM_TEST(a_lattice_links_the_pairs_within_its_radius),
         KM_TEST(rewiring_moves_its_share_of_the_links),
         KM_TEST(a_random_graph_has_binomial_degrees))
