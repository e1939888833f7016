# The build folder is laid out like an installation, so one launcher serves both. It looks for
# Python only when it runs, and the build needs none.
configure_file(launcher.sh ${PROJECT_BINARY_DIR}/bin/kuramem-plot COPYONLY)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/kuramem/python)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/kuramem
     ${PROJECT_BINARY_DIR}/share/kuramem/python/kuramem SYMBOLIC)

# The package looks for the library beside the program, so building the program builds both.
add_dependencies(kuramem kuramem_memory_library)
