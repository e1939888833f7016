# Runs at every build, and touches version.c only when the commit has changed.
find_package(Git QUIET)
add_custom_target(km_results_version
  COMMAND ${CMAKE_COMMAND} -DGIT=${GIT_EXECUTABLE} -DROOT=${PROJECT_SOURCE_DIR}
          -DVERSION=${PROJECT_VERSION} -P ${CMAKE_CURRENT_SOURCE_DIR}/version.cmake
  BYPRODUCTS version.c
  COMMENT "Looking up the commit"
  VERBATIM)

kuramem_module(results
  SOURCES column_writer.c export.c lock.c paths.c points.c raw_file.c reader.c row_batch.c status.c
          summary.c writer.c format/arrays.c format/fingerprints.c format/header.c format/outputs.c
          format/provenance.c format/reference.c format/tables.c hdf5/dataset.c hdf5/file.c
          extract/bundle.c extract/code.c extract/data.c extract/extract.c
          resume/match.c resume/merge.c resume/prepare.c resume/staging_file.c
          ${CMAKE_CURRENT_BINARY_DIR}/version.c
  USES base ranks function cue network study
  LIBRARIES km::HDF5 km::LAPACKE km::CBLAS km::YAML Threads::Threads)
add_dependencies(km_results km_results_version)
