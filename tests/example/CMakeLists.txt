# A project of its own that uses kuramem: an installed one, or with -DKURAMEM_GIT=URL a fetched one.
cmake_minimum_required(VERSION 3.21)
project(recall LANGUAGES C)

if(KURAMEM_GIT)
  include(FetchContent)
  FetchContent_Declare(kuramem GIT_REPOSITORY ${KURAMEM_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(kuramem)
elseif(NOT TARGET kuramem::kuramem)
  find_package(kuramem 1.0 REQUIRED)
endif()

add_executable(recall recall.c)
target_link_libraries(recall PRIVATE kuramem::kuramem)
