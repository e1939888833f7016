set(test_environment
    OPENBLAS_NUM_THREADS=1
    OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe # Open MPI 5 reads the PRTE_ ones.
    OMPI_MCA_mpi_yield_when_idle=1 # Tests run side by side.
    HWLOC_PLUGINS_PATH=/nonexistent # A rank then starts without searching for devices,
    HWLOC_COMPONENTS=-x86,-linuxio # which is a fifth of the cost of a small run.
    OMPI_MCA_pml=ob1
    OMPI_MCA_btl=self,vader
    OMPI_MCA_ess_singleton_isolated=1)
if(KURAMEM_SANITIZE)
  # The suppressions need whole stacks, and Open MPI is built without frame pointers.
  list(APPEND test_environment ASAN_OPTIONS=fast_unwind_on_malloc=0:allocator_may_return_null=1
       LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)
endif()

# ASan must be the first library that is loaded, and LD_PRELOAD has no way to quote a path.
if(NOT KURAMEM_SANITIZE AND NOT PROJECT_BINARY_DIR MATCHES "[ :]")
  add_library(km_yield MODULE yield.c)
  # Every program that a test starts loads it, and most of those cannot host a sanitizer.
  target_compile_options(km_yield PRIVATE -fno-sanitize=all)
  target_link_options(km_yield PRIVATE -fno-sanitize=all)
  add_dependencies(km_base km_yield) # So it is there whichever program is built.
  list(APPEND test_environment LD_PRELOAD=$<TARGET_FILE:km_yield>)
endif()

include(Pytest.cmake)

add_subdirectory(unit)
add_subdirectory(fuzz)
add_subdirectory(e2e)
add_subdirectory(${PROJECT_SOURCE_DIR}/postprocess/tests postprocess)
add_subdirectory(bench)
add_subdirectory(example)

set_property(DIRECTORY unit PROPERTY LABELS quick)
set_property(DIRECTORY fuzz PROPERTY LABELS quick)
