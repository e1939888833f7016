kuramem_module(learn SOURCES settings.c rules.c USES base)
