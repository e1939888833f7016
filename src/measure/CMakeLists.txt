kuramem_module(measure SOURCES analyser.c arnoldi.c eigenvalues.c jacobian.c lanczos.c settings.c settling.c
  USES base coupling dynamics LIBRARIES km::LAPACKE km::CBLAS)
