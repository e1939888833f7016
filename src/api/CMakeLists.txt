set(memory_sources memory.c retrieve.c settings.c stability.c weights.c)
kuramem_module(api SOURCES ${memory_sources} run.c USES base ranks learn dynamics measure network study runner)

function(add_public_library target name)
  add_library(${target} SHARED ${ARGN})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${target} PRIVATE km_runner)
  # Nothing in the library calls km_version, so the linker must be told to keep it.
  target_link_options(${target} PRIVATE LINKER:--undefined=km_version
                      LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} EXPORT_NAME ${name} LINKER_LANGUAGE C
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  add_library(kuramem::${name} ALIAS ${target})
endfunction()

add_public_library(kuramem_library kuramem $<TARGET_OBJECTS:km_api>)
target_link_libraries(kuramem_library PUBLIC MPI::MPI_C)

# The half that Python loads. An interpreter has its own HDF5, MPI and FreeType, and a process can
# hold only one library of a name, so this one must not bring ours along.
add_public_library(kuramem_memory_library kuramem_memory ${memory_sources})
target_link_options(kuramem_memory_library PRIVATE LINKER:--as-needed)
