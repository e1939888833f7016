kuramem_module(dynamics SOURCES settings.c USES base)
