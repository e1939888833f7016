# CBLAS, LAPACKE and ScaLAPACK, when the LAPACK that was found is MKL.
string(REGEX MATCH "([^;]*)/libmkl_" match "${LAPACK_LIBRARIES}")
set(mkl ${CMAKE_MATCH_1} ${CMAKE_MATCH_1}/../include ${CMAKE_MATCH_1}/../../include)

include_directories(BEFORE ${CMAKE_CURRENT_LIST_DIR}/mkl)
kuramem_find(CBLAS libmkl-dev HEADER mkl_cblas.h HINTS ${mkl})
kuramem_find(LAPACKE libmkl-dev HEADER mkl_lapacke.h HINTS ${mkl})

# MKL exports FFTW's names but lacks the blur's transform, so FFTW must be linked before it.
target_link_libraries(km::FFTW INTERFACE LAPACK::LAPACK)

if(mpich)
  kuramem_find(SCALAPACK libmkl-cluster-dev LIBRARY mkl_scalapack_lp64 HINTS ${mkl})
  if(SCALAPACK_LIBRARY MATCHES "mkl_scalapack" AND NOT SCALAPACK_LIBRARY MATCHES "mkl_blacs")
    kuramem_find(BLACS libmkl-cluster-dev LIBRARY mkl_blacs_intelmpi_lp64 HINTS ${mkl})
    target_link_libraries(km::SCALAPACK INTERFACE km::BLACS)
  endif()
else()
  # MKL's pzgemm (2025.3) cuts a communicator to 32 bits, and in Open MPI that is a pointer.
  kuramem_find(SCALAPACK libscalapack-openmpi-dev LIBRARY ${scalapack_names})
  if(SCALAPACK_LIBRARY MATCHES "mkl_scalapack")
    message(WARNING "MKL's ScaLAPACK may crash under Open MPI. Prefer Netlib's.")
  endif()
  message(STATUS "Using MKL, with the ScaLAPACK ${SCALAPACK_LIBRARY}")
endif()

# gfortran and Intel's compilers return complex numbers differently, so MKL has a library for each.
kuramem_needed("${SCALAPACK_LIBRARY}" libgfortran gfortran)
if(gfortran AND LAPACK_LIBRARIES MATCHES "libmkl_rt")
  list(APPEND missing "MKL's gfortran interface, for ${SCALAPACK_LIBRARY}. Set BLA_VENDOR to \
Intel10_64lp_seq, in an empty build folder")
elseif(gfortran)
  foreach(target BLAS::BLAS LAPACK::LAPACK)
    get_target_property(libraries ${target} INTERFACE_LINK_LIBRARIES)
    string(REPLACE libmkl_intel_lp64 libmkl_gf_lp64 libraries "${libraries}")
    set_target_properties(${target} PROPERTIES INTERFACE_LINK_LIBRARIES "${libraries}")
  endforeach()
endif()
