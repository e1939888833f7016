# The programs that run.sh needs beside kuramem. They measure, so they are not tests.
add_executable(bench_serve serve.c)
target_link_libraries(bench_serve PRIVATE km_runner)
add_executable(bench_transforms transforms.c)
target_link_libraries(bench_transforms PRIVATE km_coupling)

foreach(kernel ${KURAMEM_KERNELS})
  add_executable(bench_peak_${kernel} peak.c)
  target_link_libraries(bench_peak_${kernel} PRIVATE km_base)
  target_compile_options(bench_peak_${kernel} PRIVATE
                         $<TARGET_PROPERTY:km_${kernel}_single,COMPILE_OPTIONS>)
  target_compile_definitions(bench_peak_${kernel} PRIVATE
                             $<TARGET_PROPERTY:km_${kernel}_single,COMPILE_DEFINITIONS>)
endforeach()

add_executable(bench_sleepers sleepers.c ${PROJECT_SOURCE_DIR}/src/cli/main.c)
target_link_libraries(bench_sleepers PRIVATE km_cli)
foreach(function job_run pace_calibrate network_create trials_start engine_create engine_destroy
                 engine_safer_steps engine_run)
  target_link_options(bench_sleepers PRIVATE LINKER:--wrap=km_${function})
endforeach()
