/** How much memory this node lets a job have, in bytes. Infinite where nothing is known. */
#ifndef KM_RANKS_NODE_LIMITS_H
#define KM_RANKS_NODE_LIMITS_H

typedef struct {
  double bytes;
  const char *source; /**< Completes "the limit is ...". */
} km_ram_limit;

/** The tightest of the node's available memory, the job's cgroups and its SLURM allocation. `root`
 *  is put before /proc and /sys, and is empty except in tests. */
km_ram_limit km_node_ram_limit(const char *root);

/** Free space where MPI keeps shared-memory windows. */
double km_shared_memory_room(void);

/** What `ulimit -v` leaves this process. */
double km_address_space_room(void);

#endif
