/** The queue decides who runs which trials next. It uses no MPI, so a simulation can drive it. */
#ifndef KM_RUNNER_SCHEDULE_QUEUE_H
#define KM_RUNNER_SCHEDULE_QUEUE_H

#include "runner/schedule/teams.h"

/** A block is `count` consecutive trials of the task in `row`. It is sent as raw bytes. */
typedef struct {
  size_t group, row, first, count;
  bool resumed;   /**< Some of the task's trials are in the file already. */
  bool stored;    /**< The network's saved patterns and weights are in the file already. */
  bool ask_ahead; /**< Work is plentiful, so ask for more on starting this block. */
} km_block;

/** The blocks of one reply make a chunk, which has at most this many. */
enum { KM_MOST_BLOCKS = 128 };

typedef enum {
  KM_WANTS_NOTHING,
  KM_WANTS_NETWORK,     /**< A team asks for a network. The reply is one block without trials. */
  KM_WANTS_TRIALS,      /**< A team gets trials on its network, and a rank alone on any. */
  KM_WANTS_TRIALS_AHEAD /**< Asks early, for trials that would keep no other rank from work. */
} km_want;

/** A request for work. It is sent as raw bytes. */
typedef struct {
  km_want want;
  size_t pool;
  size_t group;  /**< The task group whose network the team holds. */
  bool is_whole; /**< The team holds that network unsplit, whatever the schedule says. */
} km_request;

/** What one rank has done, in a run or in its simulation. A split executor's work counts for its
 *  first rank. */
typedef struct {
  size_t requests, trials;
  double evaluations;
} km_tally;

typedef struct km_queue km_queue;

/** Queues the unfinished tasks. `prior` may be NULL, and the arguments must outlive the queue.
 *  `coarseness` multiplies the largest chunk, and is 1 except in long simulations. Destroy the
 *  queue even after a failure. */
km_status km_queue_create(const km_task_groups *work, const km_prior_work *prior,
                          const km_schedule *schedule, double coarseness, km_queue **out,
                          km_error *err);

void km_queue_destroy(km_queue *queue);

/** Fills `blocks` with a rank's next chunk, and returns their count. 0 means that no more of what
 *  it wants is left, unless it has asked ahead. */
size_t km_queue_take(km_queue *queue, int rank, km_request request,
                     km_block blocks[KM_MOST_BLOCKS]);

#endif
