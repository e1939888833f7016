kuramem_module(coupling
  SOURCES bands.c coupling.c dense.c factored.c fourier.c harmonics.c higher_order.c matrix.c
          packed.c sparse.c
  USES base graph LIBRARIES km::FFTW km::CBLAS)
