# Runs at every build, and touches version.c only when the commit has changed.
find_package(Git QUIET)
add_custom_target(km_results_version
  COMMAND ${CMAKE_COMMAND} -DGIT=${GIT_EXECUTABLE} -DROOT=${PROJECT_SOURCE_DIR}
          -DVERSION=${PROJECT_VERSION} -P ${CMAKE_CURRENT_SOURCE_DIR}/version.cmake
  BYPRODUCTS version.c
  COMMENT "Looking up the commit"
  VERBATIM)

kuramem_module(results
  SOURCES attributes.c copy.c draft.c export.c h5.c header.c layout.c lock.c match.c merge.c
          paths.c prepare.c runs.c status.c stored.c summary.c table.c window.c writer.c
          ${CMAKE_CURRENT_BINARY_DIR}/version.c
  USES base ranks study
  LIBRARIES km::HDF5 km::LAPACKE km::CBLAS km::YAML)
add_dependencies(km_results km_results_version)
