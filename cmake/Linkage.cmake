# Tells what a binary was linked with. A program with two MPIs links, and then aborts.
set(mpi_pattern "libmpi(ch|_cray|_gnu[_0-9]*|_ibm)?")

# The library matching `pattern` that a binary loads, such as libmpi.so.40, or else nothing.
function(kuramem_needed binary pattern result)
  set(${result} "" PARENT_SCOPE)
  if(CMAKE_OBJDUMP AND EXISTS "${binary}")
    execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${binary} OUTPUT_VARIABLE headers ERROR_QUIET)
    if(headers MATCHES "NEEDED +(${pattern}\\.so[.0-9]*)")
      set(${result} ${CMAKE_MATCH_1} PARENT_SCOPE)
    endif()
  endif()
endfunction()

# The library of the MPI that was found. If the compiler is MPI's wrapper, only linking shows it.
function(kuramem_own_mpi result)
  set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/mpi_probe)
  file(WRITE ${probe}.c "#include <mpi.h>\nint main(void) { return MPI_Finalize(); }\n")
  file(REMOVE ${probe})
  try_compile(linked ${PROJECT_BINARY_DIR} ${probe}.c LINK_LIBRARIES MPI::MPI_C COPY_FILE ${probe})
  unset(linked CACHE)
  kuramem_needed(${probe} ${mpi_pattern} name)
  set(${result} "${name}" PARENT_SCOPE)
endfunction()

# Adds to `missing` if one of the libraries that follow loads another MPI than `own_mpi`.
function(kuramem_require_own_mpi name variable)
  foreach(library IN LISTS ARGN)
    if(TARGET ${library})
      get_target_property(library ${library} LOCATION)
    endif()
    kuramem_needed("${library}" ${mpi_pattern} other)
    if(own_mpi AND other AND NOT other STREQUAL own_mpi)
      set(missing ${missing} "${name} for this MPI (${own_mpi}): ${library} was built with another \
MPI (${other}). Set ${variable} or MPI_C_COMPILER, in an empty build folder" PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()
