# Compiler settings, and the function that declares a folder of src/.
# There is no -march=native, as login and compute nodes differ, and no -ffast-math.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wformat=2 -Wstrict-prototypes
                    -Wmissing-prototypes -Wvla -ffp-contract=off)
if(KURAMEM_WERROR)
  add_compile_options(-Werror)
endif()
if(KURAMEM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(KURAMEM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_link_options(-fsanitize=fuzzer-no-link)
endif()

# kuramem_module(NAME SOURCES file... [USES module...] [LIBRARIES library...])
function(kuramem_module name)
  cmake_parse_arguments(arg "" "" "SOURCES;USES;LIBRARIES" ${ARGN})
  add_library(km_${name} STATIC ${arg_SOURCES})
  target_include_directories(km_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include
                                               ${PROJECT_SOURCE_DIR}/src)
  list(TRANSFORM arg_USES PREPEND km_)
  target_link_libraries(km_${name} PUBLIC ${arg_USES} ${arg_LIBRARIES})
endfunction()
