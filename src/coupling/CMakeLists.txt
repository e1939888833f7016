kuramem_module(coupling SOURCES bulk.c coupling.c matrix.c packed.c
               USES base LIBRARIES km::FFTW)
