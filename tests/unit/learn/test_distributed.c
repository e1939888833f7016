/* Runs under mpirun. Every rank draws the same patterns and checks the whole answer. */
#include "base/allocation.h"
#include "brute/motion.h"
#include "brute/samples.h"
#include "coupling/dense.h"
#include "learn/distributed.h"
#include "ranks/agree.h"
#include "suite.h"

#include <math.h>
#include <stdlib.h>

static int rank, ranks;

static void finalise(void) { MPI_Finalize(); }

static void join_world(void) {
  if (ranks) return;
  MPI_Init(NULL, NULL);
  REQUIRE(atexit(finalise) == 0);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
}

/* J, or at a higher order the middle factor if there is one. */
static table numbers_of(const km_coupling *coupling) {
  const km_coupling_shape *shape = &coupling->shape;
  if (shape->order > 1) return matrix_of(coupling, shape->has_middle);
  km_coupling dense;
  ASSERT_OK(km_dense_view(&coupling, &dense, &km_test_error));
  const table j = zeros(shape->n, shape->n);
  km_dense_gather_rows(coupling, 0, shape->n, j.values);
  km_coupling_destroy(&dense);
  return j;
}

static void compare_on(MPI_Comm comm, sample s, km_learn_settings settings) {
  km_distributed_grid grid;
  km_team team;
  km_team_open(comm, &team);
  km_distributed_open(&team, km_grid_shape_for(team.size, s.n, km_learn_by_rows(&settings)), &grid);
  km_learn_report got, wanted;
  km_coupling spread = learn_on(&grid.grid, s, settings, &got);
  km_coupling local = learn_on(&km_local_grid, s, settings, &wanted);

  ASSERT_AT_MOST(distance(numbers_of(&spread), numbers_of(&local)), 1e-10);
  ASSERT_AT_MOST(fabs(got.residual - wanted.residual), 1e-10 * (1 + wanted.residual));
  CU_ASSERT(got.rank == wanted.rank && got.unlearnable_rows == wanted.unlearnable_rows);
  CU_ASSERT(got.sweeps == wanted.sweeps && got.converged == wanted.converged);
  const km_coupling_shape a = spread.shape, b = local.shape;
  CU_ASSERT(a.form == b.form && a.width == b.width && a.real == b.real &&
            a.trapezoid == b.trapezoid);
  const km_spectrum x = spread.spectrum, y = local.spectrum;
  ASSERT_AT_MOST(fabs(x.norm - y.norm) + fabs(x.deficit - y.deficit) + fabs(x.skew - y.skew),
                 1e-10 * (1 + y.norm));
  ASSERT_AT_MOST(fabs(x.error_gain / y.error_gain - 1), 1e-10);

  km_coupling_destroy(&spread);
  km_coupling_destroy(&local);
  km_distributed_close(&grid);
  km_team_close(&team);
}

static void compare(sample s, km_learn_settings settings) {
  join_world();
  compare_on(MPI_COMM_WORLD, s, settings);
}

static sample with_near_copy(size_t count, size_t n, int levels, double gap) {
  const sample s = random_sample(count, n, levels);
  copy_pattern(s, 0, count - 1, M_PI, gap);
  return s;
}

/* Blocks are 128 wide, so at the small sizes one rank owns everything. */
static void every_rule_matches_the_local_one(void) {
  const size_t shapes[][2] = {{1, 1}, {5, 30}, {33, 30}, {18, 128}, {7, 270}, {130, 140}};
  for (size_t rule = 0; km_rule_name(rule); rule++)
    for (size_t k = 0; k < KM_COUNT(shapes); k++) {
      km_learn_settings settings = rule_named(km_rule_name(rule));
      settings.max_sweeps = shapes[k][0] < 10 ? 100 : 3;
      compare(random_sample(shapes[k][0], shapes[k][1], k % 3 == 1 ? 2 : 0), settings);
    }
}

static void every_route_to_the_projector_matches(void) {
  km_learn_settings settings = rule_named("pseudoinverse");
  const size_t shapes[][2] = {{2, 2},     {6, 20},    {15, 20},  {20, 20},
                              {129, 260}, {130, 135}, {135, 135}};
  for (size_t k = 0; k < KM_COUNT(shapes); k++) {
    const size_t count = shapes[k][0], n = shapes[k][1];
    compare(random_sample(count, n, 0), settings);
    compare(with_near_copy(count, n, 0, 2e-3), settings);
    compare(with_near_copy(count, n, k % 2 ? 2 : 0, 0), settings);
  }
  for (size_t n = 1; n <= 6; n++) /* Fewer oscillators than ranks. */
    for (size_t count = 2; count <= n + 1; count++)
      compare(with_near_copy(count, n, 0, 0), settings);
  compare(random_sample(150, 430, 0), settings); /* A trapezoid over several blocks each way. */
  const sample repeats = random_sample(140, 20, 8);
  for (size_t mu = 12; mu < repeats.count; mu++) copy_pattern(repeats, mu % 12, mu, 0, 0);
  compare(repeats, settings);

  settings.lambda = 0.1;
  compare(random_sample(6, 20, 8), settings);
  compare(random_sample(130, 140, 8), settings);
  compare(random_sample(270, 130, 8), settings);
  settings.lambda = 1e-6;
  compare(with_near_copy(6, 140, 8, 0), settings);
}

static void every_variant_of_rule_2_matches(void) {
  for (int variant = 0; variant < 8; variant++) {
    km_learn_settings settings = rule_named("diederich-opper-2");
    settings.max_sweeps = 3;
    settings.method = variant & 1 ? KM_METHOD_LIMIT : KM_METHOD_ITERATE;
    settings.diagonal = variant & 2 ? KM_DIAGONAL_KEEP : KM_DIAGONAL_ZERO;
    settings.lambda = variant & 4 ? 0.2 : 0;
    const sample s = with_near_copy(variant & 1 ? 90 : 20, 150, 8, 0);
    s.phases[140] += 2; /* Without lambda this row has no limit. */
    compare(s, settings);
  }
}

static void quantised_and_higher_order_networks_match(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++) {
    km_learn_settings settings = rule_named(km_rule_name(rule));
    settings.max_sweeps = 3;
    settings.weight_bits = 4;
    compare(random_sample(9, 140, 0), settings);
    if (!(km_rule_reads(settings.rule) & KM_READS_ORDER)) continue;
    settings.weight_bits = 0;
    settings.order = 2;
    compare(random_sample(9, 140, 2), settings);
    compare(random_sample(260, 40, 0), settings);
    compare(with_near_copy(9, 20, 8, 0), settings);
    compare(with_near_copy(135, 130, 0, 0), settings);
  }
}

static void every_grid_cuts_the_same_pairs(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++) {
    km_learn_settings settings = rule_named(km_rule_name(rule));
    settings.max_sweeps = 3;
    settings.dilution = 0.4;
    compare(random_sample(5, rule % 2 ? 400 : 270, 0), settings);
  }
}

static void groups_of_ranks_learn_side_by_side(void) {
  join_world();
  MPI_Comm group;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &group);
  compare_on(group, random_sample(rank % 2 ? 20 : 100, 150, 8), rule_named("pseudoinverse"));
  MPI_Comm_free(&group);
}

static void all_ranks_hear_of_the_lowest_failure(void) {
  join_world();
  ASSERT_OK(km_agree(MPI_COMM_WORLD, KM_OK, &km_test_error));
  km_status own = KM_OK;
  if (rank == ranks / 2) own = km_fail(&km_test_error, KM_ERR_IO, "the first");
  if (rank > ranks / 2) own = km_fail(&km_test_error, KM_ERR_MEMORY, "a later one");
  ASSERT_FAILS(km_agree(MPI_COMM_WORLD, own, &km_test_error), KM_ERR_IO, "the first");
}

static bool on_last_rank(void *context) {
  (void)context;
  return rank == ranks - 1;
}

static void one_rank_stops_them_all(void) {
  join_world();
  km_distributed_grid grid;
  km_team team;
  km_team_open(MPI_COMM_WORLD, &team);
  km_distributed_open(&team, km_grid_shape_for(ranks, 20, true), &grid);
  const km_learn_settings settings = rule_named("diederich-opper-2");
  const km_phases patterns = km_phases_of_array(random_sample(5, 20, 8).phases, 5, 20);
  const km_learning_problem problem = {.settings = &settings,
                                       .patterns = &patterns,
                                       .grid = &grid.grid,
                                       .should_stop = on_last_rank};
  km_coupling coupling;
  km_learn_report report;
  ASSERT_FAILS(km_learn(&problem, &coupling, &report, &km_test_error), KM_STOPPED, "stopped");
  km_distributed_close(&grid);
  km_team_close(&team);
}

static void rules_that_go_by_rows_give_every_rank_its_share(void) {
  for (int draw = 0; draw < 200; draw++) {
    const size_t size = km_test_between(2, 1024), n = size * km_test_between(1, 128);
    const km_grid_shape shape = km_grid_shape_for((int)size, n, true);
    CU_ASSERT_EQUAL(km_cyclic_share((km_cyclic){shape.stripe, size, size - 1}, n), n / size);
  }
}

/* This program's all-reduce rounds its sums differently on each rank, as MPI allows. */
int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
  const int result = PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
  for (int k = 0; datatype == MPI_DOUBLE && op == MPI_SUM && k < count; k++)
    ((double *)recvbuf)[k] *= 1 + 1e-15 * rank;
  return result;
}

static void a_norm_has_the_same_bits_on_every_rank(void) {
  join_world();
  km_team team;
  km_distributed_grid grid;
  km_matrix matrix;
  km_team_open(MPI_COMM_WORLD, &team);
  km_distributed_open(&team, km_grid_shape_for(team.size, 300, false), &grid);
  ASSERT_OK(km_matrix_create(&grid.grid, 300, 300, &matrix, &km_test_error));
  km_matrix_randomise(&matrix);
  const double norm = km_matrix_norm(&matrix);
  CU_ASSERT_EQUAL(grid.grid.largest(&grid.grid, norm), -grid.grid.largest(&grid.grid, -norm));
  km_matrix_destroy(&matrix);
  km_distributed_close(&grid);
  km_team_close(&team);
}

KM_SUITE(KM_TEST(a_norm_has_the_same_bits_on_every_rank),
         KM_TEST(rules_that_go_by_rows_give_every_rank_its_share),
         KM_TEST(every_rule_matches_the_local_one), KM_TEST(every_route_to_the_projector_matches),
         KM_TEST(every_variant_of_rule_2_matches),
         KM_TEST(quantised_and_higher_order_networks_match),
         KM_TEST(every_grid_cuts_the_same_pairs), KM_TEST(groups_of_ranks_learn_side_by_side),
         KM_TEST(all_ranks_hear_of_the_lowest_failure), KM_TEST(one_rank_stops_them_all))
