/** BLAS threads. Every rank has a core of its own, and a threaded sum would round differently. */
#ifndef KM_LEARN_THREADS_H
#define KM_LEARN_THREADS_H

/** Sets the number of threads of OpenBLAS, MKL or FlexiBLAS, and returns the previous number. */
int km_blas_set_threads(int count);

#endif
