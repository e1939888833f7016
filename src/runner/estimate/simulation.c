#include "runner/estimate/simulation.h"

#include "base/allocation.h"
#include "base/heap.h"
#include "runner/schedule/cost.h"
#include "study/identity.h"

#include <math.h>
#include <stdlib.h>

/* These are rank 0's delay in noticing a request, its time to serve one, and its time to store each
 * trial that it hands out. */
static const double reply_seconds = 1e-3, request_seconds = 1e-5, storing_seconds = 1.3e-7;
static const double most_chunks = 2e5; /* A longer study is simulated in larger chunks. */

typedef struct {
  km_block blocks[KM_MOST_BLOCKS];
  size_t count, next;
} chunk;

typedef struct {
  km_request request; /* It names the rank's pool and its network. */
  chunk held, ahead;
  km_tally tally;
  /* Its lanes were last empty at `since`, and have taken `trials` trials like `task`'s since. */
  const km_task *task;
  size_t trials;
  double since;
  /* A team's first rank counts the members that are ready, and keeps the latest one's time. Index 1
   * is for the team of all ranks, and 0 for a smaller one. */
  struct {
    int count;
    double last;
  } ready[2];
} simulated_rank;

typedef struct {
  const km_task_groups *work;
  const km_schedule *schedule;
  const km_machine *machine;
  km_queue *queue;
  simulated_rank *ranks;
  km_heap events; /* The times at which ranks next act. */
  double dispatcher_free_at;
  km_simulation result;
} simulator;

static const km_pool *pool_of(const simulator *s, int rank) {
  return &s->schedule->pools[s->ranks[rank].request.pool];
}

/* Sends a request to the queue, and returns the time at which the reply arrives. */
static double ask(simulator *s, int rank, km_want want, chunk *reply, double now) {
  km_request request = s->ranks[rank].request;
  request.want = want;
  reply->count = km_queue_take(s->queue, rank, request, reply->blocks);
  reply->next = 0;
  s->ranks[rank].tally.requests++;
  s->dispatcher_free_at = fmax(s->dispatcher_free_at, now) + request_seconds;
  for (size_t k = 0; k < reply->count; k++)
    s->dispatcher_free_at += storing_seconds * (double)reply->blocks[k].count;
  return rank == 0 ? now : s->dispatcher_free_at + reply_seconds;
}

/* Marks a rank as ready for its team's next network, which is asked for once all members are. */
static void get_ready(simulator *s, int rank, double now) {
  const km_pool *pool = pool_of(s, rank);
  const int first = rank - (rank - pool->first_rank) % pool->team_ranks;
  s->ranks[rank].request.want = pool->team_ranks > 1 ? KM_WANTS_NETWORK : KM_WANTS_TRIALS;
  s->ranks[rank].request.group = SIZE_MAX;
  const size_t level = pool->team_ranks == s->machine->ranks;
  const double last = s->ranks[first].ready[level].last =
      fmax(s->ranks[first].ready[level].last, now);
  if (pool->team_ranks > 1 && ++s->ranks[first].ready[level].count < pool->team_ranks) return;
  s->ranks[first].ready[level].count = 0;
  km_heap_push(&s->events, (km_heap_item){last, (size_t)first});
}

static void enter_pool(simulator *s, int rank, size_t pool, double now) {
  while (!km_pool_has_rank(&s->schedule->pools[pool], rank)) pool++;
  s->ranks[rank].request.pool = pool;
  get_ready(s, rank, now);
}

static double build(simulator *s, size_t group) {
  const double seconds =
      km_build_seconds(km_group_task(s->work, group), s->work->selection.study->save,
                       s->schedule->placements[group], s->machine);
  s->result.longest_build = fmax(s->result.longest_build, seconds);
  return seconds;
}

static void start_network(simulator *s, int first, double now) {
  chunk *reply = &s->ranks[first].ahead;
  now = ask(s, first, KM_WANTS_NETWORK, reply, now);
  const int end = first + pool_of(s, first)->team_ranks;
  const size_t pool = s->ranks[first].request.pool;
  if (reply->count == 0) {
    for (int rank = first; rank < end; rank++) enter_pool(s, rank, pool + 1, now);
    return;
  }
  const size_t group = reply->blocks[reply->count = 0].group;
  now += build(s, group);
  for (int rank = first; rank < end; rank += s->schedule->placements[group].parts) {
    s->ranks[rank].request = (km_request){KM_WANTS_TRIALS, pool, .group = group};
    km_heap_push(&s->events, (km_heap_item){now, (size_t)rank});
  }
}

/* Returns the time at which the first `count` of the trials in a rank's lanes have ended. */
static double time_after(const simulator *s, const simulated_rank *r, size_t count) {
  if (count == 0) return r->since;
  return r->since + km_trials_seconds(r->task, s->work->selection.study->save, count,
                                      s->schedule->placements[r->request.group].parts, s->machine);
}

static double empty_lanes(const simulator *s, simulated_rank *r, double now) {
  r->since = fmax(now, time_after(s, r, r->trials));
  r->trials = 0;
  return r->since;
}

static void run_out(simulator *s, int first, double now) {
  simulated_rank *r = &s->ranks[first];
  now = empty_lanes(s, r, now);
  s->result.wall_seconds = fmax(s->result.wall_seconds, now);
  if (pool_of(s, first)->team_ranks == 1) return;
  const int end = first + s->schedule->placements[r->request.group].parts;
  for (int rank = first; rank < end; rank++) get_ready(s, rank, now);
}

/* Gives the next block to an executor that has started all its trials so far. */
static void start_block(simulator *s, int rank, double now) {
  simulated_rank *r = &s->ranks[rank];
  if (r->held.next == r->held.count && r->ahead.count > 0) {
    r->held = r->ahead;
    r->ahead.count = 0;
  } else if (r->held.next == r->held.count) {
    const double replied = ask(s, rank, KM_WANTS_TRIALS, &r->held, now);
    r->since += replied - now;
    now = replied;
    if (r->held.count == 0) {
      run_out(s, rank, now);
      return;
    }
  }
  const km_block block = r->held.blocks[r->held.next++];
  const km_task *task = km_row_task(s->work, block.row);
  if (r->trials == 0 || !km_tasks_share_engine(r->task, task)) now = empty_lanes(s, r, now);
  if (block.ask_ahead)
    ask(s, rank, KM_WANTS_TRIALS_AHEAD, &r->ahead, fmin(now, s->dispatcher_free_at));
  if (block.group != r->request.group) r->since += build(s, block.group);
  r->request.group = block.group;
  r->task = task;
  r->trials += block.count;
  r->tally.trials += block.count;
  r->tally.evaluations += (double)block.count * km_trial_evaluations(task);

  const size_t lanes = km_task_lanes(task, s->machine), started = r->trials / lanes * lanes;
  km_heap_push(&s->events, (km_heap_item){fmax(now, time_after(s, r, started)), (size_t)rank});
}

static double coarseness_of(const km_task_groups *work) {
  double cost = 0;
  for (size_t row = 0; row < work->selection.row_count; row++)
    cost += fmax(work->trial_cost[row], 1e-5) * (double)km_row_trials(work, row);
  return fmax(2 * cost / most_chunks, 1);
}

static void run_events(simulator *s) {
  for (int rank = 0; rank < s->machine->ranks; rank++) enter_pool(s, rank, 0, 0);
  while (s->events.count > 0) {
    const km_heap_item event = km_heap_pop(&s->events);
    const bool wants_network = s->ranks[event.item].request.want == KM_WANTS_NETWORK;
    (wants_network ? start_network : start_block)(s, (int)event.item, event.key);
  }
}

km_status km_simulate(const km_task_groups *work, const km_schedule *schedule,
                      const km_machine *machine, km_simulation *result, km_tally *tallies,
                      km_error *err) {
  const size_t ranks = (size_t)machine->ranks;
  simulator s = {work, schedule, machine, .ranks = km_allocate(ranks, sizeof(simulated_rank), err),
                 .events = {.items = km_allocate(ranks, sizeof(km_heap_item), err)}};
  const km_status status =
      s.ranks && s.events.items
          ? km_queue_create(work, NULL, schedule, coarseness_of(work), &s.queue, err)
          : KM_ERR_MEMORY;
  if (status == KM_OK) run_events(&s);
  for (size_t k = 0; status == KM_OK && tallies && k < ranks; k++) tallies[k] = s.ranks[k].tally;
  *result = s.result;
  km_queue_destroy(s.queue);
  free(s.ranks);
  free(s.events.items);
  return status;
}

km_status km_walltime_estimate(const km_task_groups *work, const km_schedule *schedule,
                               const km_machine *machine, km_pace pace, km_walltime *walltime,
                               km_error *err) {
  km_machine timed = *machine;
  timed.pace = pace;
  *walltime = (km_walltime){0};
  const km_ram_budget ample = {INFINITY, 1};
  for (size_t group = 0; group < work->group_count; group++) {
    const km_workload load = km_workload_of(work, NULL, group);
    walltime->core_seconds += km_workload_assign(work, &load, 1, &timed, ample).seconds;
  }
  const km_status status = km_simulate(work, schedule, &timed, &walltime->simulation, NULL, err);
  const double spent = walltime->simulation.wall_seconds * machine->ranks;
  walltime->efficiency = spent > 0 ? fmin(walltime->core_seconds / spent, 1) : 1;
  return status;
}
