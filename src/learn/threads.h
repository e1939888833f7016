/** BLAS threads. Every rank has a core of its own, and a threaded sum would round differently. */
#ifndef KM_LEARN_THREADS_H
#define KM_LEARN_THREADS_H

/** Sets the count for OpenBLAS, MKL or FlexiBLAS, and returns what it was. */
int km_blas_set_threads(int count);

#endif
