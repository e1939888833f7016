kuramem_module(study
  SOURCES audit.c axis.c columns.c commas.c decimal.c document.c expand.c identity.c index.c
          keys.c sketch.c paths.c pool.c range.c reference.c resolved.c roster.c scalar.c schema.c
          settle.c spelling.c study.c syntax.c
  USES base patterns learn dynamics
  LIBRARIES km::YAML)
