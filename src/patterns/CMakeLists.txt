kuramem_module(patterns SOURCES patterns.c random.c settings.c USES base)
