kuramem_module(api SOURCES memory.c run.c USES base learn dynamics study runner)

add_library(kuramem_library SHARED $<TARGET_OBJECTS:km_api>)
add_library(kuramem::kuramem ALIAS kuramem_library)
target_include_directories(kuramem_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(kuramem_library PRIVATE km_runner PUBLIC MPI::MPI_C)
# Nothing in the library calls km_version, so the linker must be told to keep it.
target_link_options(kuramem_library PRIVATE LINKER:--undefined=km_version
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(kuramem_library PROPERTIES
  OUTPUT_NAME kuramem EXPORT_NAME kuramem LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
