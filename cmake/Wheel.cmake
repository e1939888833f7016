# What pip installs beside the Python files: a small prefix inside the package.
option(KURAMEM_BUNDLE "Put Debian's Open MPI 4 and a font in the wheel, as jobs/wheel.sh does" OFF)

# A wheel holds no links, so the library has only the name that Python loads.
set_target_properties(kuramem_memory_library PROPERTIES VERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(kuramem kuramem_memory_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS kuramem_memory_library LIBRARY DESTINATION lib NAMELINK_SKIP)
install(FILES postprocess/_kuramem_program.py DESTINATION ${SKBUILD_PLATLIB_DIR})
install(DIRECTORY input DESTINATION share/kuramem PATTERN __pycache__ EXCLUDE)
install(DIRECTORY jobs DESTINATION share/kuramem USE_SOURCE_PERMISSIONS
        REGEX "/(lib|local|paper|wheel)\\.sh$|\\.yml$" EXCLUDE) # Those are for a checkout.
if(NOT KURAMEM_BUNDLE)
  install(TARGETS kuramem DESTINATION bin)
  return()
endif()

# auditwheel then adds every library that a binary here is linked with. These are the files that
# Open MPI and Fontconfig open only as they run.
set(system /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE})
set(plugins ${system}/openmpi/lib/openmpi3)
set(font /usr/share/fonts/truetype/dejavu/DejaVuSans-Bold.ttf)
if(NOT EXISTS ${plugins}/mca_ess_hnp.so OR NOT EXISTS ${font})
  message(FATAL_ERROR "A wheel that carries its libraries is built from Open MPI 4 and "
                      "fonts-dejavu-core, as Debian 12 has them.")
endif()

install(TARGETS kuramem DESTINATION libexec)
install(PROGRAMS /usr/bin/orterun DESTINATION libexec RENAME mpirun)
foreach(name kuramem mpirun)
  install(PROGRAMS cmake/wheel/start.sh DESTINATION bin RENAME ${name})
endforeach()
# It runs on one machine, so it needs nothing for networks, remote shells or batch systems.
install(DIRECTORY ${plugins}/ DESTINATION lib/openmpi REGEX
        "ofi|psm|ucx|openib|btl_(tcp|sm)|netlink|rsh|slurm|gridengine|flux|jsm|romio|monitoring|\
treematch|osc_(rdma|pt2pt)|pml_cm|atomic|memheap|scoll|sshmem|dbg_msgq" EXCLUDE)
install(DIRECTORY ${system}/pmix2/lib/pmix DESTINATION lib REGEX slurm EXCLUDE)
install(DIRECTORY /usr/share/openmpi ${system}/pmix2/share/pmix DESTINATION share
        FILES_MATCHING PATTERN "help-*.txt")
install(FILES ${font} DESTINATION share/fonts)
install(FILES cmake/wheel/fonts.conf DESTINATION etc)
