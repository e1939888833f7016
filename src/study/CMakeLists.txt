kuramem_module(study
  SOURCES audit.c axis.c bisection.c expand.c identity.c input_files.c inputs.c keys.c own_measures.c parameters.c paths.c
          read.c resolve_search.c resolve_task.c sampling.c sampling_error.c spec.c spelling.c strategy.c study.c task.c
          emit/json_schema.c emit/key_reference.c emit/resolved_yaml.c values/commas.c
          values/decimal.c values/range.c values/scalar.c yaml/document.c yaml/syntax_errors.c
  USES base function graph patterns learn cue dynamics measure network
  LIBRARIES km::YAML)
