kuramem_module(base
  SOURCES allocation.c arena.c clock.c error.c file_system.c hash_index.c heap.c phases.c random.c
          sha256.c text.c units.c
  LIBRARIES m)
