kuramem_module(cue SOURCES cue.c search.c USES base)
