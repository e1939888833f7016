kuramem_module(cli
  SOURCES command.c console.c duration.c graph.c launcher.c overview.c own_ranks.c patterns.c plan.c
          progress.c run.c slurm.c startup.c status.c stop.c
  USES base ranks runner LIBRARIES ${CMAKE_DL_LIBS})

add_executable(kuramem main.c)
target_link_libraries(kuramem PRIVATE km_cli)
set_target_properties(kuramem PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
