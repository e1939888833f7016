/* The study is cut into pieces, each a run of tasks on one network, and the costliest piece that
 * is left goes to the shard with the least work so far. */
#include "runner/schedule/shard.h"

#include "base/allocation.h"
#include "base/heap.h"
#include "study/bisection.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  double cost;
  size_t first, count; /* These index the study's `points`. */
} piece;

/* The order of these products is frozen like the costs, because rounding can move a task. */
static double trials_cost(const km_task *task) {
  return km_recipe_shard_cost(&task->recipe, &task->dynamics).trial *
         (double)km_task_trial_count(task) *
         (double)(task->bisection.key ? km_bisection_steps(task)
                                      : (size_t)km_search_runs(&task->search)) *
         (task->model ? 10 : 1);
}

/* A network's tasks are cut into another piece, which repeats the build, only once the piece's
 * trials cost more than both the build and an eighth of a shard. */
static size_t cut_pieces(const km_study *study, size_t shard_count, piece *pieces) {
  double total = 0;
  for (size_t t = 0; t < study->point_count; t++) total += trials_cost(&study->points[t]);
  const double small = total / (8 * (double)shard_count);

  size_t count = 0;
  double build = 0;
  for (size_t t = 0; t < study->point_count; t++) {
    const km_task *task = &study->points[t];
    if (t == 0 || task->network != task[-1].network ||
        pieces[count - 1].cost > build + fmax(small, build)) {
      build = km_recipe_shard_cost(&task->recipe, &task->dynamics).build;
      pieces[count++] = (piece){build, t, 0};
    }
    pieces[count - 1].cost += trials_cost(task);
    pieces[count - 1].count++;
  }
  return count;
}

static bool is_lighter(const piece *a, const piece *b) {
  return a->cost != b->cost ? a->cost < b->cost : a->first < b->first;
}

static int heaviest_first(const void *a, const void *b) {
  return is_lighter(a, b) - is_lighter(b, a);
}

/* Sets the flag of each task that falls to `shard`. */
static km_status mark_tasks(const km_study *study, size_t shard, size_t shard_count, size_t *flags,
                            km_error *err) {
  piece *pieces = km_allocate(study->point_count, sizeof *pieces, err);
  km_heap loads = {.items = km_allocate(shard_count, sizeof(km_heap_item), err)};
  const km_status status = pieces && loads.items ? KM_OK : KM_ERR_MEMORY;
  if (status == KM_OK) {
    for (size_t s = 0; s < shard_count; s++) km_heap_push(&loads, (km_heap_item){0, s});
    const size_t count = cut_pieces(study, shard_count, pieces);
    qsort(pieces, count, sizeof *pieces, heaviest_first);
    for (const piece *next = pieces; next < pieces + count; next++) {
      const km_heap_item least = km_heap_pop(&loads);
      for (size_t t = next->first; t < next->first + next->count; t++)
        flags[t] = least.item == shard;
      km_heap_push(&loads, (km_heap_item){least.key + next->cost, least.item});
    }
  }
  free(pieces);
  free(loads.items);
  return status;
}

km_status km_shard_select(const km_study *study, size_t shard, size_t shard_count, size_t *tasks,
                          size_t *count, km_error *err) {
  *count = 0;
  if (shard >= shard_count || shard_count > KM_MOST_SHARDS)
    return km_fail(err, KM_ERR_INPUT,
                   "there is no shard %zu of %zu: shards count from 0, and there may be up to %d",
                   shard, shard_count, KM_MOST_SHARDS);
  if (shard_count > 1) {
    const km_status status = mark_tasks(study, shard, shard_count, tasks, err);
    if (status != KM_OK) return status;
  }
  for (size_t t = 0; t < study->point_count; t++)
    if (shard_count == 1 || tasks[t]) tasks[(*count)++] = t;
  return KM_OK;
}
