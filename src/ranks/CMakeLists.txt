kuramem_module(ranks
  SOURCES agree.c node_limits.c shared_buffer.c team.c
  USES base LIBRARIES MPI::MPI_C)
