# fuzz_NAME feeds bytes to a reader. With KURAMEM_FUZZ it is a libFuzzer program:
#
#     CC=clang cmake --preset sanitizers -B build-fuzz -DKURAMEM_FUZZ=ON
#     cmake --build build-fuzz --target fuzz_patterns && mkdir -p build-fuzz/corpus
#     build-fuzz/tests/fuzz/fuzz_patterns -max_total_time=60 build-fuzz/corpus tests/fuzz/seeds/patterns
#
# Give fuzz_hdf5 ASAN_OPTIONS=detect_leaks=0 with the .h5 seeds: HDF5 1.10 leaks on damaged files.
# Without it, the target only replays the files it is given. Either way the seeds are a test.
set(names patterns hdf5 study)
set(modules patterns patterns study)
foreach(name module IN ZIP_LISTS names modules)
  add_executable(fuzz_${name} fuzz_${name}.c)
  target_link_libraries(fuzz_${name} PRIVATE km_${module})
  if(KURAMEM_FUZZ)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(fuzz_${name} PRIVATE replay.c)
  endif()
  add_dependencies(unit_tests fuzz_${name})

  file(GLOB seeds CONFIGURE_DEPENDS seeds/${name}/*)
  add_test(NAME fuzz_${name}_seeds COMMAND fuzz_${name} ${seeds})
  set_tests_properties(fuzz_${name}_seeds PROPERTIES LABELS unit ENVIRONMENT "${test_environment}")
endforeach()
