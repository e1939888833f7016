kuramem_module(ranks SOURCES agree.c USES base LIBRARIES MPI::MPI_C)
