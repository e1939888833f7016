#include "runner/schedule/footprint.h"

#include "measure/analyser.h"
#include "measure/eigenvalues.h"

#include <limits.h>
#include <math.h>

/* Returns a rank's bytes for writing arrays: a slab of rows, trajectories, and sums of overlaps. */
static double saving_bytes(const km_task *task, unsigned save) {
  const double slab = save & (KM_SAVE_PATTERNS | KM_SAVE_WEIGHTS) ? 4 * 0x1p20 : 0;
  const double count = (double)task->recipe.patterns.count;
  const double targets = fmin((double)task->targets, 1 + KM_MOST_LANES / (double)task->trials);
  const double sums = save & KM_SAVE_OVERLAPS ? fmax(KM_BLOCK_OVERLAP_SUMS, targets * count) : 0;
  const double times = save & KM_SAVE_TRAJECTORIES ? (double)task->samples + 1 : 0;
  return slab + KM_MOST_LANES * times * sizeof(double) + 4 * sums * sizeof(int64_t);
}

static double measuring_bytes(const km_task *task, const km_packed_harmonics *harmonics,
                              unsigned save) {
  const bool finds_stability = task->measures->needs & KM_NEEDS_EIGENVALUE;
  const bool finds_rest = task->measures->needs & KM_NEEDS_REST;
  return (finds_stability || finds_rest ? km_analyser_size(harmonics, finds_stability, finds_rest)
                                        : 0) +
         (save & KM_SAVE_SPECTRA ? km_eigenvalues_size(harmonics->of->shape.n) : 0);
}

/* Returns a rank's bytes for a user's functions on batches. Their Python holds its own patterns,
 * and for a model J as it came, scaled, and in single precision, besides the states at all `times`.
 */
static double batch_bytes(const km_task *task, const km_learn_cost *cost, unsigned save) {
  const double n = (double)cost->shape.n, size = (double)km_task_batch_size(task);
  if (size == 0) return 0;
  const double phases =
      km_task_reader_of_phases(task) ? n * (double)task->recipe.patterns.count : 0;
  const double open = 4 * n * (KM_MOST_LANES + 3 * size);
  const double times =
      20 + (save & KM_SAVE_TRAJECTORIES ? (double)task->samples : 0) +
      (task->measures->needs & KM_NEEDS_PASSAGE ? 110 + 50 * log1p(task->dynamics.cycles) : 0);
  const double model = task->model ? KM_PYTHON_BYTES + 3 * cost->kept_bytes +
                                         2 * times * size * n * sizeof(double complex)
                                   : 0;
  return KM_PYTHON_BYTES + (phases + open) * sizeof(double) + model;
}

km_footprint km_footprint_of(const km_task_groups *work, size_t group, km_placement placement) {
  const km_task *task = km_group_task(work, group);
  const unsigned save = work->selection.study->save;
  const km_forecast forecast = km_recipe_forecast(&task->recipe);
  const km_learn_cost cost = forecast.cost;
  const km_partition largest = {(size_t)placement.parts, 0};
  const km_spectrum worst = {.error_gain = forecast.spectrum.error_gain};
  const double n = (double)cost.shape.n, count = (double)task->recipe.patterns.count;
  const bool split = placement.parts > 1;
  const double phases =
      km_network_holds_phases(task, save, placement.parts) ? n * count * sizeof(double) : 0;
  const bool calls_python = task->functions[KM_ROLE_PATTERNS] || task->functions[KM_ROLE_GRAPH];
  const double source = calls_python ? KM_PYTHON_BYTES + 3 * phases : 0;
  const bool sparse = cost.shape.entries > 0;
  const double links = sizeof(int32_t) * (double)(forecast.harmonics * cost.shape.entries);
  const double weights = save & KM_SAVE_WEIGHTS && !sparse ? n * n * sizeof(double complex) : 0;
  double packed = 0;
  for (int precision = 0; precision < KM_PRECISIONS; precision++)
    if (km_group_uses_precision(work, group, &worst, precision))
      packed += km_forecast_packed_bytes(&forecast, largest, precision);
  const km_packed_harmonics harmonics =
      km_harmonics_of_shape(&cost.shape, forecast.harmonics, largest, sizeof(double));

  /* Learning, saving the weights, packing and running trials come one after another. */
  const double share = 1.0 / placement.ranks;
  const double matrices = share * fmax(cost.spread_bytes, cost.kept_bytes + weights);
  const double vectors = 5 * n * sizeof(double), messages = split ? 16 * 0x1p20 : 0;
  const double beside = vectors + saving_bytes(task, save) + batch_bytes(task, &cost, save);
  const double running = fmax(share * cost.kept_bytes + links + messages,
                              km_engine_size(&harmonics) + measuring_bytes(task, &harmonics, save));
  return (km_footprint){
      .learning = {phases + fmax(cost.node_bytes, source), beside + matrices + cost.rank_bytes},
      .running = {phases + (split ? 0 : packed), beside + running + (split ? packed : 0)},
      .if_dependent = cost.svd_bytes == 0 ? 0 : beside + share * cost.svd_bytes,
      .matrices = sparse ? 0 : matrices};
}

double km_network_bytes(const km_footprint *memory, int ranks) {
  return fmax(memory->learning.node + ranks * memory->learning.rank,
              memory->running.node + ranks * memory->running.rank);
}

double km_network_shared_bytes(const km_footprint *memory) {
  return fmax(memory->learning.node, memory->running.node);
}

bool km_network_is_indexable(const km_footprint *memory) {
  return 1.25 * memory->matrices / sizeof(double complex) < INT_MAX;
}

double km_process_bytes(const km_task_groups *work, const km_machine *machine) {
  const double libraries = 48 * 0x1p20;
  const double peers = 32 * 0x1p10 * machine->ranks + 128 * 0x1p10 * machine->nodes->ranks;
  return libraries + peers + (double)work->selection.study->task_count * (sizeof(km_task) + 100);
}

static double result_bytes(const km_task_groups *work, size_t row) {
  const km_task *task = km_row_task(work, row);
  const bool overlaps = work->selection.study->save & KM_SAVE_OVERLAPS;
  const double sums = overlaps ? (double)task->targets * (double)task->recipe.patterns.count : 0;
  return (double)km_row_trials(work, row) * (double)km_trial_size(work->selection.study) +
         sums * sizeof(int64_t);
}

/* The result is the lesser of two bounds. First, one task is under way for each rank, and one more
 * is ending. Second, each network has a task that is ending, one that is beginning, and those in
 * its ranks' chunks. Tasks are summarised one at a time, so their scratch memory counts once. */
double km_collector_bytes(const km_task_groups *work, const km_machine *machine) {
  const double held_cost = 1; /* The nominal seconds of the two chunks that a rank may hold. */
  double largest = 0, at_ends = 0, in_chunks = 0, scratch = 0;
  for (size_t g = 0; g < work->group_count; g++) {
    const km_task_group *group = &work->groups[g];
    double most = 0;
    for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
      const double bytes = result_bytes(work, *row);
      const double cost = work->trial_cost[*row] * (double)km_row_trials(work, *row);
      most = fmax(most, bytes);
      scratch = fmax(scratch, 3 * sizeof(double) * (double)km_row_trials(work, *row));
      in_chunks = fmax(in_chunks, bytes * fmin(held_cost / cost, 1));
    }
    at_ends += most * fmin((double)group->row_count, 2);
    largest = fmax(largest, most);
  }
  return scratch + fmin(largest * fmin((double)work->selection.row_count, machine->ranks + 1),
                        at_ends + in_chunks * machine->ranks);
}
