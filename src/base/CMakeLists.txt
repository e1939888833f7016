kuramem_module(base SOURCES clock.c error.c memory.c phases.c random.c text.c units.c
               LIBRARIES m)
