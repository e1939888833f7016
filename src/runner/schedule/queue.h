/** Decides who runs which trials next. It knows no MPI. */
#ifndef KM_RUNNER_SCHEDULE_QUEUE_H
#define KM_RUNNER_SCHEDULE_QUEUE_H

#include "results/resume/prepare.h"
#include "runner/schedule/task_groups.h"

/** Consecutive trials of one task. Plain data. */
typedef struct {
  size_t group, row, first, count;
  bool resumed; /**< Some may be in the file already. */
  bool stored;  /**< The network's arrays are. */
  bool alone;   /**< Finish these before asking for more, or other ranks would have none. */
} km_block;

enum { KM_MOST_BLOCKS = 128 };

typedef struct km_queue km_queue;

/** Queues the unfinished rows of the listed groups. Everything passed must outlive the queue. */
km_status km_queue_create(const km_task_groups *work, const km_prior_work *prior,
                          const size_t *groups, size_t group_count, int ranks, km_queue **out,
                          km_error *err);

/** Accepts NULL. */
void km_queue_destroy(km_queue *queue);

/** A rank's next chunk. 0 blocks means that there is nothing more worth its while. */
size_t km_queue_take(km_queue *queue, int rank, km_block blocks[KM_MOST_BLOCKS]);

#endif
