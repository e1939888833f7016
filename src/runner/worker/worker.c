#include "runner/worker/worker.h"

#include "base/clock.h"
#include "learn/threads.h"
#include "ranks/agree.h"
#include "runner/network/supplied.h"
#include "runner/worker/run_blocks.h"
#include "runner/worker/save_network.h"

typedef struct {
  km_job *job;
  km_client client;
  km_block_source blocks;
  size_t pool;
  const km_team *team;
  km_interpreter interpreter; /* It starts when it is first needed, and serves one pool. */
  /* In a team every rank calls the functions for batches, on one thread, and so in another Python.
   */
  km_interpreter for_batches;
  size_t group;   /* The task group whose network it holds. */
  bool is_stored; /* The file has that network's arrays. */
  km_call_outcome outcome;
} worker;

static bool should_stop(void *context) { return km_client_poll(&((worker *)context)->client); }

/* Collective over the team, whose first rank has called the functions. */
static km_status seek_admission(worker *w, const km_grid *grid, km_error *err) {
  km_status status = KM_OK;
  if (w->team->rank == 0 &&
      !km_client_ask_admission(&w->client, &(km_built_network){w->group, w->outcome}))
    status = km_fail(err, KM_STOPPED, "stopped");
  if (w->team->size > 1) km_client_wait_for(&w->client, w->team->all);
  return grid->agree(grid, status, err);
}

/* Ranks that share a small network each build and save it, with the same bytes. So its arrays are
 * complete before any of them finishes a trial. */
static km_status admit_and_save(void *context, const km_phases *patterns,
                                const km_harmonics *harmonics, km_error *err) {
  worker *w = context;
  const km_grid *grid = harmonics->of->grid;
  const km_task *task = km_group_task(&w->job->work, w->group);
  km_status status = km_task_function(task, 0) ? seek_admission(w, grid, err) : KM_OK;
  if (status != KM_OK || w->is_stored) return status;
  status = km_save_network(w->job, task, patterns, harmonics, err);
  if (status != KM_OK || w->team->size == 1) return status;
  /* Another rank may report the first trial, so this rank must flush its own rows now. */
  return grid->agree(grid, km_writer_secure_arrays(w->job->writer, err), err);
}

static bool uses_precision(void *context, const km_spectrum *spectrum, int precision) {
  const worker *w = context;
  return km_group_uses_precision(&w->job->work, w->group, spectrum, precision);
}

static km_network_request request_for(worker *w) {
  const km_job *job = w->job;
  const km_task *task = km_group_task(&job->work, w->group);
  const bool is_distributed = w->team->size > 1 || task->builder == KM_BUILDER_DISTRIBUTED;
  return (km_network_request){.task = task,
                              .save = job->study->save,
                              .team = is_distributed ? w->team : NULL,
                              .parts = job->schedule.placements[w->group].parts,
                              .interpreter = &w->interpreter,
                              .batch_interpreter =
                                  w->team->size > 1 ? &w->for_batches : &w->interpreter,
                              .outcome = &w->outcome,
                              .should_stop = should_stop,
                              .inspect = admit_and_save,
                              .uses_precision = uses_precision,
                              .context = w};
}

static km_report_entry describe(const km_team *team, const km_network *network, double seconds) {
  const km_learn_report *report = &network->report;
  const km_network_record record = {.rank = report->rank,
                                    .sweeps = report->sweeps,
                                    .converged = report->converged,
                                    .residual = report->residual,
                                    .field = report->field,
                                    .builder = team ? KM_BUILDER_DISTRIBUTED : KM_BUILDER_LOCAL,
                                    .layout =
                                        network->split.team ? KM_LAYOUT_SPLIT : KM_LAYOUT_COPIED,
                                    .team_ranks = team ? team->size : 1};
  return (km_report_entry){.network = record,
                           .build_seconds = seconds,
                           .learning = *report,
                           .spectrum = network->spectrum};
}

/* Collective over the team. Sets `first` to a block on the next network, or returns false. */
static bool find_network(worker *w, km_block *first) {
  const bool is_stopping = km_client_poll(&w->client); /* A build cannot be interrupted. */
  if (w->team->size == 1) {
    const km_block *block = is_stopping ? NULL : km_block_source_peek(&w->blocks);
    if (block) *first = *block;
    return block != NULL;
  }
  km_block reply[KM_MOST_BLOCKS];
  const km_request request = {.want = KM_WANTS_NETWORK, .pool = w->pool};
  km_client_wait_for(&w->client, w->team->all);
  *first = (km_block){.group = SIZE_MAX};
  if (w->team->rank == 0 && km_client_fetch(&w->client, request, reply) > 0) *first = reply[0];
  MPI_Bcast(first, sizeof *first, MPI_BYTE, 0, w->team->all);
  return first->group != SIZE_MAX;
}

static void start_asking(worker *w, const km_split *split) {
  const km_request request = {KM_WANTS_TRIALS, w->pool, w->group, .is_whole = !split->team};
  w->blocks = (km_block_source){&w->client, request, split->team ? split->own : MPI_COMM_NULL,
                                .part = split->part};
}

/* Collective over the team, whose ranks all get the same status. */
static km_status run_network(worker *w, km_block first) {
  km_error err;
  w->group = first.group;
  w->is_stored = first.stored;
  w->outcome = (km_call_outcome){.fingerprint = km_fingerprint_unknown()};
  /* Report the finished trials before a long build. */
  if (w->job->work.groups[w->group].build_cost > 0.02) km_client_flush(&w->client);
  const km_network_request request = request_for(w);
  const double began = km_now();
  km_network network;
  km_status status = km_network_create(&request, &network, &err);
  if (status == KM_OK) {
    if (w->team->size > 1) start_asking(w, &network.split);
    status = km_run_blocks(&w->blocks, w->group, &network,
                           describe(request.team, &network, km_now() - began), &err);
  }
  km_client_halt_all(&w->client, status, &err);
  if (w->team->size > 1) {
    km_client_wait_for(&w->client, w->team->all);
    status = km_agree(w->team->all, status, &err);
  }
  km_network_destroy(&network);
  return status;
}

/* After a stop or a failure the dispatcher has no network for anyone, so even a team that has not
 * yet heard of it leaves its pool together. */
static void work_in_pool(worker *w, size_t pool, const km_team *team) {
  w->pool = pool;
  w->team = team;
  w->interpreter = w->for_batches = (km_interpreter){should_stop, .context = w};
  if (w->job->study->functions && team->size > 1) km_interpreter_join_team(&w->interpreter, team);
  /* A rank that works alone calls MPI only under the job's mutex, and so needs a lower level. */
  const int level = team->size > 1 ? MPI_THREAD_MULTIPLE : MPI_THREAD_SERIALIZED;
  if (w->client.dispatcher && w->job->thread_level >= level)
    km_dispatcher_start_thread(w->client.dispatcher);
  start_asking(w, &(km_split){0});
  km_block first;
  while (find_network(w, &first) && run_network(w, first) == KM_OK) continue;
  km_client_drop_reply(&w->client);
  km_client_flush(&w->client);
  km_interpreter_close(&w->interpreter);
  km_interpreter_close(&w->for_batches);
}

/* Collective over all ranks. Returns this rank's pool among those that lie side by side, and opens
 * its team there; or SIZE_MAX. */
static size_t open_smaller_team(const km_job *job, km_team *team) {
  size_t own = SIZE_MAX;
  int first_rank = MPI_UNDEFINED;
  for (size_t k = 0; k + 1 < job->schedule.pool_count; k++) {
    const km_pool *pool = &job->schedule.pools[k];
    if (pool->team_ranks == job->team.size || !km_pool_has_rank(pool, job->team.rank)) continue;
    own = k;
    first_rank = job->team.rank - (job->team.rank - pool->first_rank) % pool->team_ranks;
  }
  MPI_Comm comm;
  MPI_Comm_split(job->team.all, first_rank, job->team.rank, &comm);
  if (own == SIZE_MAX) return own;
  km_team_open(comm, team);
  MPI_Comm_free(&comm);
  return own;
}

km_status km_run_worker(km_job *job, km_error *err) {
  km_dispatcher *dispatcher = NULL;
  km_status status = job->team.rank == 0 ? km_dispatcher_create(job, &dispatcher, err) : KM_OK;
  status = km_agree(job->team.all, status, err);
  if (status != KM_OK) return status;
  const int blas_threads = km_blas_set_threads(1);
  worker w = {.job = job, .client = {.job = job, .dispatcher = dispatcher}};
  km_team all, smaller, alone;
  km_team_open(job->team.all, &all);
  km_team_open(MPI_COMM_SELF, &alone);
  const size_t own = open_smaller_team(job, &smaller), last = job->schedule.pool_count - 1;

  if (last > 0 && job->schedule.pools[0].team_ranks == all.size) work_in_pool(&w, 0, &all);
  if (own != SIZE_MAX) work_in_pool(&w, own, &smaller);
  work_in_pool(&w, last, &alone);
  km_client_close(&w.client);
  if (dispatcher) status = km_dispatcher_finish(dispatcher, err);

  km_blas_set_threads(blas_threads);
  if (own != SIZE_MAX) km_team_close(&smaller);
  km_team_close(&alone);
  km_team_close(&all);
  return km_agree(job->team.all, status, err);
}
