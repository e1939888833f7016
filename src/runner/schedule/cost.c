#include "runner/schedule/cost.h"

#include "base/allocation.h"
#include "cue/search.h"
#include "dynamics/stepper.h"
#include "dynamics/terms.h"

#include <math.h>

static const double flops_per_second = 50e9, latency = 2e-6, bytes_per_second = 2e9;

static km_coupling_shape shape_of(const km_task *task) {
  return km_recipe_forecast(&task->recipe).cost.shape;
}

static double harmonics_of(const km_task *task) { return (double)task->recipe.learning.harmonics; }

static int precision_row(const km_task *task) {
  return km_working_precision(&task->dynamics, &(km_spectrum){0});
}

static const km_precision *precision_of(const km_task *task) {
  return &km_precisions[precision_row(task)];
}

/* A file is filled once when it is laid out, and again with results. */
static double writing_cost(double bytes) { return 2e-5 + 2 * bytes / 1e9; }

static double all_reduce_cost(double bytes, double ranks) {
  return ranks > 1 ? 2 * (latency * log2(ranks) + bytes / bytes_per_second) : 0;
}

/* LAPACK's double precision was measured at 2.2 to 2.5 times the kernels' time for a flop. */
static double learning_cost(const km_task *task, const km_learn_cost *learning) {
  const double elements =
      (double)task->recipe.patterns.n * (double)km_kept_patterns(&task->recipe.patterns);
  return 1e-4 + (2.3 * learning->flops + 2000 * harmonics_of(task) * elements) / flops_per_second;
}

/* Returns the cost of finding links, reading weights and saving arrays, which no team speeds up. */
static double serial_cost(const km_task *task, const km_forecast *forecast, unsigned save) {
  const km_coupling_shape *shape = &forecast->cost.shape;
  const double n = (double)shape->n, count = (double)km_kept_patterns(&task->recipe.patterns);
  const double width = shape->form->visit ? 0 : (double)shape->width;
  const double weights = harmonics_of(task) * (shape->entries ? (double)shape->entries : n * n);
  double cost = forecast->serial_flops / flops_per_second;
  if (save & KM_SAVE_PATTERNS)
    cost += 250 * n * count / flops_per_second + writing_cost(8 * n * count);
  if (save & KM_SAVE_WEIGHTS)
    cost += weights * (16 * width + 1000) / flops_per_second + writing_cost(16 * weights);
  return cost;
}

double km_build_cost(const km_task *task, unsigned save) {
  const km_forecast forecast = km_recipe_forecast(&task->recipe);
  return learning_cost(task, &forecast.cost) + serial_cost(task, &forecast, save);
}

/* Returns the share of `count` indices that falls to the first of `ranks`, which has the most. */
static double largest_share(size_t count, size_t stripe, int ranks) {
  return (double)km_cyclic_share((km_cyclic){stripe, (size_t)ranks, 0}, count) / (double)count;
}

/* ScaLAPACK's three large steps each send the N x P matrix along the grid's rows and columns, and
 * only one column of the grid factors a panel. The factor 1.1 was measured on two ranks. */
static double team_learning_cost(const km_task *task, const km_forecast *forecast, int ranks,
                                 double pace) {
  const km_learn_cost *learning = &forecast->cost;
  const size_t n = (size_t)task->recipe.patterns.n, count = (size_t)task->recipe.patterns.count;
  const bool by_rows = forecast->by_rows;
  const km_grid_shape grid = km_grid_shape_for(ranks, n, by_rows);
  const double elements = (double)n * (double)count;
  const double share =
      largest_share(n, grid.stripe, grid.rows) * largest_share(count, grid.stripe, grid.columns);
  const double panels =
      grid.columns > 1 ? fmin(8 * elements * (double)grid.stripe, learning->flops) : 0;
  const double computing =
      1.1 * share * learning_cost(task, learning) + 2 * panels / grid.rows / flops_per_second;
  const double sent = learning->shape.entries ? 30 * (double)n
                      : by_rows               ? 2.0 * (double)count * (double)count
                                              : elements * ((grid.columns > 1) / (double)grid.rows +
                                              (grid.rows > 1) / (double)grid.columns) +
                                      (grid.columns == 1) * (double)count * (double)count;
  const double forming_the_grid = 0.02;
  return forming_the_grid + pace * computing +
         harmonics_of(task) * 3 * 16 * sent / bytes_per_second +
         harmonics_of(task) * 4 * (double)count * all_reduce_cost(0, ranks);
}

/* Nodes assemble their copies by an all-reduce. A split copy gets its elements from the grid, and
 * passes them on to the other executors. */
static double packing_cost(const km_task *task, const km_forecast *forecast, km_placement placement,
                           const km_machine *machine) {
  const double bytes = km_forecast_packed_bytes(forecast, KM_WHOLE, precision_row(task));
  if (placement.parts > 1)
    return (2 + (km_executor_count(placement) > 1)) * bytes / placement.parts / bytes_per_second;
  return all_reduce_cost(bytes, ceil((double)placement.ranks / machine->nodes->ranks));
}

double km_build_seconds(const km_task *task, unsigned save, km_placement placement,
                        const km_machine *machine) {
  const km_forecast forecast = km_recipe_forecast(&task->recipe);
  const double serial = serial_cost(task, &forecast, save);
  if (placement.ranks == 1)
    return machine->pace.build * learning_cost(task, &forecast.cost) + serial;
  return team_learning_cost(task, &forecast, placement.ranks, machine->pace.build) + serial +
         packing_cost(task, &forecast, placement, machine);
}

static double runs_of(const km_task *task) { return (double)km_search_runs(&task->search); }

/* Returns the evaluations in one run. The adaptive count is 52 at ten cycles, as measured on the
 * capacity study. A sparse J takes more: its basins are shallower and it is seldom Hermitian. */
static double evaluations_of(const km_task *task, const km_coupling_shape *shape) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (shape->width == 0 && !km_moves_uncoupled(dynamics)) return 0;
  if (dynamics->integrator == KM_ADAPTIVE && dynamics->temperature == 0)
    return 25 + dynamics->cycles * ((shape->entries ? 12 : 2.7) + 370 * dynamics->frequency_spread);
  const int stages = dynamics->integrator == KM_EULER ? 1 : 4;
  const km_spectrum spectrum =
      shape->width ? km_recipe_forecast(&task->recipe).spectrum : (km_spectrum){0};
  return stages * (double)km_fixed_step_count(dynamics, &spectrum);
}

double km_trial_evaluations(const km_task *task) {
  const km_coupling_shape shape = shape_of(task);
  return runs_of(task) * evaluations_of(task, &shape);
}

/* Returns one lane's cost in an evaluation while all lanes are busy. */
static double lane_cost(const km_task *task, const km_coupling_shape *shape) {
  const double slowness = task->model ? 10 : 1; /* A model in NumPy is taken to be like the sine. */
  const double flops =
      slowness * harmonics_of(task) * (shape->form->flops(shape) + 100 * (double)shape->n + 2000);
  return flops * (double)precision_of(task)->weight_bytes / sizeof(float) / flops_per_second;
}

/* Returns the cost of a run's cue and its overlaps with the target, which every part repeats. */
static double cue_cost(const km_task *task) {
  return 1500 * (double)task->recipe.patterns.n / flops_per_second;
}

static double trial_saving_cost(const km_task *task, unsigned save, int parts) {
  const double n = (double)task->recipe.patterns.n, count = (double)task->recipe.patterns.count;
  const double samples = (double)task->samples;
  double cost = 0;
  if (save & KM_SAVE_STATES) cost += 1000 * n / flops_per_second + 2 * writing_cost(8 * n);
  if (save & KM_SAVE_TRAJECTORIES)
    cost += runs_of(task) * samples * (600 * n / flops_per_second + all_reduce_cost(8 * n, parts)) +
            writing_cost(8 * samples);
  if (save & KM_SAVE_OVERLAPS) /* The parts share the patterns, and make them afresh. */
    cost += count * ((parts > 1 ? 340.0 / parts : 90) * n + 2000) / flops_per_second +
            writing_cost(12 * count);
  return cost;
}

/* Returns the cost of measuring one trial. A split's parts share the products with J. A J that is
 * not Hermitian makes the Jacobian unsymmetric, and its eigenvalues several times as costly. */
static double measuring_cost(const km_task *task, const km_coupling_shape *shape, unsigned save,
                             int parts) {
  const double n = (double)shape->n, count = (double)km_kept_patterns(&task->recipe.patterns);
  const double product = lane_cost(task, shape) / parts + 250 * n / flops_per_second +
                         2 * all_reduce_cost(8 * n, parts);
  const bool is_skew =
      km_recipe_forecast(&task->recipe).may_be_one_way || task->dynamics.phase_lag != 0;
  const km_measure_cost *own = &task->measures->cost;
  double cost = (own->per_oscillator + own->per_phase * count / parts) * n / flops_per_second +
                own->products * product;
  if (is_skew && own->products > 0) cost += 40 * product + (1e5 * n + 1e8) / flops_per_second;
  if (save & KM_SAVE_SPECTRA)
    cost += n * product + (is_skew ? 50 : 5) * n * n * n / flops_per_second + writing_cost(16 * n);
  return cost;
}

double km_trial_cost(const km_task *task, unsigned save) {
  const km_coupling_shape shape = shape_of(task);
  return runs_of(task) * (evaluations_of(task, &shape) * lane_cost(task, &shape) + cue_cost(task)) +
         trial_saving_cost(task, save, 1) + measuring_cost(task, &shape, save, 1);
}

static size_t generic_lanes(int kind) {
  return km_kernel_get(kind, KM_KERNEL_GENERIC, KM_SINGLE)->lanes;
}

bool km_task_has_lanes(const km_task *task) {
  return generic_lanes(shape_of(task).form->kernel) > 1;
}

/* Converts a count of single-precision lanes to the task's precision. */
static size_t lanes_in_precision(const km_task *task, size_t lanes) {
  return km_max(lanes * sizeof(float) / precision_of(task)->state_bytes, 1);
}

size_t km_task_lanes(const km_task *task, const km_machine *machine) {
  const size_t own = generic_lanes(shape_of(task).form->kernel);
  return lanes_in_precision(task, machine->lanes * own / generic_lanes(KM_LANES_KERNEL));
}

/* Lanes are computed in whole vectors, and reading J takes its time however few are in use. */
static double evaluation_seconds(const km_task *task, const km_coupling_shape *shape, size_t busy,
                                 int parts, const km_machine *machine) {
  if (busy == 0) return 0;
  const size_t lanes = km_task_lanes(task, machine);
  const size_t vector = km_min(lanes_in_precision(task, machine->vector_lanes), lanes);
  const double used = (double)(task->kernel == KM_KERNEL_BLAS ? lanes : km_round_up(busy, vector));
  const double computing = lane_cost(task, shape) * (0.85 * used + 0.15 * (double)lanes) *
                           largest_share(shape->n, KM_BAND, parts);
  const double overlaps = 2 * (double)shape->width * used * (double)precision_of(task)->state_bytes;
  return machine->pace.trials * computing +
         (harmonics_of(task) + shape->has_middle) * all_reduce_cost(overlaps, parts) +
         2 * all_reduce_cost(0, parts);
}

double km_trials_seconds(const km_task *task, unsigned save, size_t count, int parts,
                         const km_machine *machine) {
  const km_coupling_shape shape = shape_of(task);
  const size_t lanes = km_task_lanes(task, machine), full = count / lanes;
  const double evaluating = (double)full * evaluation_seconds(task, &shape, lanes, parts, machine) +
                            evaluation_seconds(task, &shape, count % lanes, parts, machine);
  const double each =
      machine->pace.trials * cue_cost(task) + 2 * all_reduce_cost(8 * (double)shape.n, parts);
  return runs_of(task) * (evaluations_of(task, &shape) * evaluating + (double)count * each) +
         (double)count * (trial_saving_cost(task, save, parts) +
                          machine->pace.trials * measuring_cost(task, &shape, save, parts));
}
