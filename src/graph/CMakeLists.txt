kuramem_module(graph SOURCES draw.c lattice.c links.c settings.c USES base)
