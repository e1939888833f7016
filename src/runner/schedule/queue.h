/** Decides who runs which trials next. It knows no MPI, so a simulation can drive it. */
#ifndef KM_RUNNER_SCHEDULE_QUEUE_H
#define KM_RUNNER_SCHEDULE_QUEUE_H

#include "runner/schedule/teams.h"

/** Consecutive trials of one task. Plain data. */
typedef struct {
  size_t group, row, first, count;
  bool resumed;   /**< Some may be in the file already. */
  bool stored;    /**< The network's arrays are. */
  bool ask_ahead; /**< Work is plentiful, so ask for more on starting this block. */
} km_block;

/** A chunk is the blocks of one reply. */
enum { KM_MOST_BLOCKS = 128 };

typedef enum {
  KM_WANTS_NOTHING,
  KM_WANTS_NETWORK,     /**< For a team of several ranks. The reply is one empty block. */
  KM_WANTS_TRIALS,      /**< For a team, on its network; for a rank alone, on any. */
  KM_WANTS_TRIALS_AHEAD /**< The same, but only if it keeps no other rank from work. */
} km_want;

/** Plain data. */
typedef struct {
  km_want want;
  size_t pool;
  size_t group;  /**< The network that a team holds. */
  bool is_whole; /**< The team holds it unsplit, whatever the schedule says. */
} km_request;

/** What one rank has done, in a run or in its simulation. A split executor's work counts for its
 *  first rank. */
typedef struct {
  size_t requests, trials;
  double evaluations;
} km_tally;

typedef struct km_queue km_queue;

/** Queues the unfinished tasks. `prior` may be NULL. All that is passed must outlive the queue.
 *  `coarseness` multiplies the largest chunk, and is 1 but in long simulations. */
km_status km_queue_create(const km_task_groups *work, const km_prior_work *prior,
                          const km_schedule *schedule, double coarseness, km_queue **out,
                          km_error *err);

/** Accepts NULL. */
void km_queue_destroy(km_queue *queue);

/** The count of blocks for a rank. 0 means that there is no more of what it wants, unless it has
 *  asked ahead. */
size_t km_queue_take(km_queue *queue, int rank, km_request request,
                     km_block blocks[KM_MOST_BLOCKS]);

#endif
