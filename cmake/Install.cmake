# What `cmake --install` and CPack deliver. All of it finds the rest by relative paths.
include(CMakePackageConfigHelpers)

set(data ${CMAKE_INSTALL_DATADIR}/kuramem)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/kuramem)

# A site's libraries are then found without their modules being loaded.
set_target_properties(kuramem kuramem_library kuramem_memory_library
                      PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(kuramem PROPERTIES EXPORT_NAME program)
install(TARGETS kuramem kuramem_library kuramem_memory_library EXPORT kuramem-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/kuramem TYPE INCLUDE)

install(EXPORT kuramem-targets NAMESPACE kuramem:: DESTINATION ${package})
write_basic_package_version_file(kuramem-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/kuramem-config.cmake ${PROJECT_BINARY_DIR}/kuramem-config-version.cmake
        DESTINATION ${package})

file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(JOIN mpi_includes " " mpi_includes)
list(JOIN MPI_C_LIBRARIES " " mpi_libraries)
configure_file(cmake/kuramem.pc.in kuramem.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/kuramem.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(PROGRAMS postprocess/launcher.sh TYPE BIN RENAME kuramem-plot)
install(DIRECTORY postprocess/kuramem DESTINATION ${data}/python PATTERN __pycache__ EXCLUDE)
# Under /usr, this is where Debian's Python looks.
set(debian_python lib/python3/dist-packages)
file(RELATIVE_PATH to_package ${CMAKE_INSTALL_PREFIX}/${debian_python}
     ${CMAKE_INSTALL_FULL_DATADIR}/kuramem/python/kuramem)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${debian_python})
file(CREATE_LINK ${to_package} ${PROJECT_BINARY_DIR}/${debian_python}/kuramem SYMBOLIC)
install(DIRECTORY ${PROJECT_BINARY_DIR}/${debian_python}/ DESTINATION ${debian_python})

install(DIRECTORY input jobs tests/example DESTINATION ${data} USE_SOURCE_PERMISSIONS)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES src/cli/kuramem.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
file(WRITE ${PROJECT_BINARY_DIR}/kuramem-plot.1 ".so man1/kuramem.1\n")
install(FILES ${PROJECT_BINARY_DIR}/kuramem-plot.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES src/cli/completion.bash RENAME kuramem
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The kuramem maintainers" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  # Linked libraries are found by dpkg-shlibdeps. These are what it cannot see.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, fonts-dejavu-core, python3, python3-h5py, \
python3-cloudpickle, python3-matplotlib, python3-numpy, python3-pandas, python3-yaml")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libopenmpi-dev, slurm-client")
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
