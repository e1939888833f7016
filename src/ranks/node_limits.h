/** How much memory this node lets a job have, in bytes. Infinite where nothing is known. */
#ifndef KM_RANKS_NODE_LIMITS_H
#define KM_RANKS_NODE_LIMITS_H

typedef struct {
  double bytes;
  const char *source; /**< What sets the limit, in words that complete "the limit is ...". */
} km_ram_limit;

/** Returns the smallest of the node's available memory, the job's cgroups and its SLURM allocation.
 *  `root` is put before /proc and /sys, and is empty except in tests. */
km_ram_limit km_node_ram_limit(const char *root);

/** Returns the free bytes in the file system where MPI keeps shared-memory windows. */
double km_shared_memory_room(void);

/** Returns how many more bytes of address space this process may map under `ulimit -v`. */
double km_address_space_room(void);

#endif
