kuramem_module(dynamics
  SOURCES batch.c engine.c kernel.c observer.c passage.c relaxation.c schemes.c settings.c
          stepper.c terms.c
  USES base coupling cue LIBRARIES km::CBLAS)

# The same sources, compiled for each instruction set and precision; kernel.c chooses at run time.
# The flags of the set follow. VNNI is the CPU's feature for integer products, and the instruction.
include(CheckCSourceCompiles)
function(add_kernels name vector_bytes)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" VNNI)
  if(arg_VNNI)
    list(POP_FRONT arg_VNNI feature instruction)
    check_c_source_compiles("int main(void) {
      __asm__(\"${instruction} %%ymm0, %%ymm0, %%ymm0\" :);
      return __builtin_cpu_supports(\"${feature}\"); }" KURAMEM_BUILDS_${feature})
    if(KURAMEM_BUILDS_${feature})
      set(vnni KM_SIMD_VNNI_FEATURE="${feature}" KM_SIMD_VNNI="${instruction}")
    endif()
  endif()
  foreach(precision single double)
    set(kernel km_${name}_${precision})
    add_library(${kernel} OBJECT simd/lanes.c simd/fourier.c)
    target_compile_definitions(${kernel} PRIVATE KM_SIMD_LANES=${kernel}_lanes
                               KM_SIMD_FOURIER=${kernel}_fourier)
    add_library(${kernel}_narrow OBJECT simd/lanes.c)
    target_compile_definitions(${kernel}_narrow PRIVATE KM_SIMD_LANES=${kernel}_narrow
                               KM_SIMD_NARROW=1)
    foreach(target ${kernel} ${kernel}_narrow)
      target_link_libraries(${target} PRIVATE km_coupling km::CBLAS)
      target_compile_options(${target} PRIVATE -fno-math-errno ${arg_UNPARSED_ARGUMENTS})
      target_compile_definitions(${target} PRIVATE KM_SIMD_BYTES=${vector_bytes} ${vnni}
                                 KM_SIMD_DOUBLE=$<STREQUAL:${precision},double>)
      target_sources(km_dynamics PRIVATE $<TARGET_OBJECTS:${target}>)
    endforeach()
  endforeach()
  set(KURAMEM_KERNELS ${KURAMEM_KERNELS} ${name} PARENT_SCOPE)
endfunction()

add_kernels(generic 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_kernels(avx2 32 -mavx2 -mfma VNNI avxvnni "%{vex%} vpdpwssd")
  add_kernels(avx512 64 -mavx512f VNNI avx512vnni vpdpwssd)
endif()
set(KURAMEM_KERNELS ${KURAMEM_KERNELS} PARENT_SCOPE)
