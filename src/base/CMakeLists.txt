kuramem_module(base
  SOURCES arena.c clock.c error.c hash_index.c heap.c memory.c phases.c random.c text.c units.c
  LIBRARIES m)
