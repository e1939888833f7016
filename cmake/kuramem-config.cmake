# Defines kuramem::kuramem, the library, and kuramem::program.
include(CMakeFindDependencyMacro)
if(NOT CMAKE_C_COMPILER_LOADED)
  enable_language(C) # MPI's C interface cannot be found without it.
endif()
find_dependency(MPI COMPONENTS C)
include(${CMAKE_CURRENT_LIST_DIR}/kuramem-targets.cmake)
