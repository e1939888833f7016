cmake_minimum_required(VERSION 3.21)
project(kuramem VERSION 1.2.0 LANGUAGES C
        DESCRIPTION "Parallel experiments on associative memories of Kuramoto oscillators")

option(KURAMEM_FREETYPE "Draw alphabets, with FreeType and Fontconfig" ON)
option(KURAMEM_PNG "Read PNG images, with libpng" ON)
option(KURAMEM_JPEG "Read JPEG images, with libjpeg" ON)
option(KURAMEM_TESTS "Build the tests and benchmarks" OFF)
option(KURAMEM_WERROR "Treat compiler warnings as errors" OFF)
option(KURAMEM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(KURAMEM_FUZZ "Link the targets in tests/fuzz with libFuzzer; needs clang" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)

foreach(module base ranks function graph patterns coupling learn cue dynamics measure network study
               results runner api cli)
  add_subdirectory(src/${module})
endforeach()
add_subdirectory(postprocess)

if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  include(cmake/Wheel.cmake)
else()
  include(cmake/Install.cmake)
endif()

if(KURAMEM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
