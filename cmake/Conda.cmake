# With the compiler of a conda environment that has its own MPI and ScaLAPACK, such as that of
# jobs/environment.yml, libraries come from there. The system's were built for another C library,
# and its Open MPI has the same file name, so a mixture would link and then misbehave.
cmake_path(GET CMAKE_C_COMPILER PARENT_PATH conda)
cmake_path(GET conda PARENT_PATH conda)
if(EXISTS "${conda}/conda-meta" AND EXISTS "${conda}/bin/mpicc"
   AND EXISTS "${conda}/lib/libscalapack.so")
  message(STATUS "Using the conda environment ${conda}")
  list(APPEND CMAKE_PREFIX_PATH "${conda}")
  set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
  set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)
  set(remedy "Only the conda environment ${conda} was searched. Update it from jobs/environment.yml.")
endif()
