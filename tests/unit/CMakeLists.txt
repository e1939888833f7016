# Each MODULE/test_NAME.c is one CUnit suite. Other sources beside it are shared by that folder.
add_library(km_suite STATIC suite.c)
target_include_directories(km_suite PUBLIC .)
target_link_libraries(km_suite PUBLIC km_base km::CUNIT)

# The model in plain loops, which the fast code is compared with.
add_library(km_brute STATIC brute/algebra.c brute/motion.c brute/rules.c brute/samples.c)
target_link_libraries(km_brute PUBLIC km_suite km_learn km_patterns)
set(uses_brute coupling learn cue dynamics)

# A suite with a list here runs under mpirun, once for each count of ranks.
set(ranks_of_api_run 3)
set(ranks_of_learn_distributed 1 2 3 4 6)
set(ranks_of_runner_dispatcher 3)
set(ranks_of_runner_simulation 16)
if(KURAMEM_SANITIZE)
  set(ranks_of_learn_distributed 6) # Each run is slow here, and this one has the most idle ranks.
  set(ranks_of_runner_simulation 4)
endif()

add_custom_target(unit_tests)
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(source ${suites})
  cmake_path(GET source PARENT_PATH module)
  string(REGEX REPLACE "/test_(.*)\\.c" "_\\1" name ${source})
  file(GLOB support CONFIGURE_DEPENDS ${module}/*.c)
  list(FILTER support EXCLUDE REGEX "/test_[^/]*$")
  add_executable(test_${name} ${source} ${support})
  target_link_libraries(test_${name} PRIVATE km_suite km_${module})
  if(module IN_LIST uses_brute)
    target_link_libraries(test_${name} PRIVATE km_brute)
  endif()
  add_dependencies(unit_tests test_${name})

  set(properties LABELS unit TIMEOUT 600)
  if(NOT DEFINED ranks_of_${name})
    add_test(NAME ${name} COMMAND test_${name})
    set_tests_properties(${name} PROPERTIES ${properties} ENVIRONMENT "${test_environment}")
  endif()
  foreach(ranks IN LISTS ranks_of_${name})
    add_test(NAME ${name}_on_${ranks} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                                              ${MPIEXEC_PREFLAGS} $<TARGET_FILE:test_${name}>)
    set_tests_properties(${name}_on_${ranks} PROPERTIES ${properties}
                                                        ENVIRONMENT "${test_environment}")
  endforeach()
endforeach()
