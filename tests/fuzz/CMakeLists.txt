# fuzz_MODULE feeds bytes to that module's reader. With KURAMEM_FUZZ it is a libFuzzer program:
#
#     CC=clang cmake --preset sanitizers -B build-fuzz -DKURAMEM_FUZZ=ON
#     cmake --build build-fuzz --target fuzz_patterns && mkdir -p build-fuzz/corpus
#     build-fuzz/tests/fuzz/fuzz_patterns -max_total_time=60 build-fuzz/corpus tests/fuzz/seeds/patterns
#
# Without it, the target only replays the files it is given. Either way the seeds are a test.
foreach(module patterns study)
  add_executable(fuzz_${module} fuzz_${module}.c)
  target_link_libraries(fuzz_${module} PRIVATE km_${module})
  if(KURAMEM_FUZZ)
    target_link_options(fuzz_${module} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(fuzz_${module} PRIVATE replay.c)
  endif()
  add_dependencies(unit_tests fuzz_${module})

  file(GLOB seeds CONFIGURE_DEPENDS seeds/${module}/*)
  add_test(NAME fuzz_${module}_seeds COMMAND fuzz_${module} ${seeds})
  set_tests_properties(fuzz_${module}_seeds PROPERTIES LABELS unit ENVIRONMENT "${test_environment}")
endforeach()
