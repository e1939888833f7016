/** A machine is what scheduling knows of the ranks, which are numbered node by node. */
#ifndef KM_RUNNER_SCHEDULE_MACHINE_H
#define KM_RUNNER_SCHEDULE_MACHINE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  int ranks;
  double bytes; /**< The memory that the node's ranks may use together. */
} km_machine_node;

/** The real seconds that a nominal second (cost.h) takes, in builds and in trials. */
typedef struct {
  double build, trials;
} km_pace;

typedef struct {
  int ranks;
  const km_machine_node *nodes;
  size_t node_count;
  double shared_bytes;        /**< The free shared memory on the node with the least. */
  double address_bytes;       /**< The address space that `ulimit -v` leaves, at the least. */
  size_t lanes, vector_lanes; /**< The kernel's single-precision lanes: all, and per vector. */
  bool rank_0_alone; /**< Rank 0 cannot dispatch from a team, so it joins only that of all ranks. */
  km_pace pace;      /**< Both factors are 1, except in an estimate of the wall time. */
} km_machine;

/** How many ranks a network gets, and how they hold it. Its trials are shared among `ranks / parts`
 *  executors. An executor is one rank, or the `parts` ranks that a split copy is spread over. */
typedef struct {
  int ranks, parts;
} km_placement;

static inline int km_executor_count(km_placement placement) {
  return placement.ranks / placement.parts;
}

#endif
