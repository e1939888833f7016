kuramem_module(coupling SOURCES coupling.c matrix.c packed.c USES base)
