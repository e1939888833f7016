kuramem_module(patterns SOURCES settings.c USES base)
