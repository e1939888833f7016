/** The BLACS, PBLAS and ScaLAPACK routines in use. The library ships no C header. Routines written
 *  in Fortran take the length of each character argument after the others. */
#ifndef KM_LEARN_SCALAPACK_H
#define KM_LEARN_SCALAPACK_H

#include <complex.h>
#include <mpi.h>
#include <stddef.h>

int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridinfo(int context, int *rows, int *columns, int *row, int *column);
void Cblacs_gridexit(int context);
int pilaenv_(const int *context, const char *precision, size_t length);

/* A matrix argument: its data, first row, first column and descriptor. */
#define MATRIX double complex *, const int *, const int *, const int *

void pzgemm_(const char *how_a, const char *how_b, const int *m, const int *n, const int *k,
             const double complex *alpha, MATRIX, MATRIX, const double complex *beta, MATRIX);
void pzherk_(const char *triangle, const char *how, const int *n, const int *k, const double *alpha,
             MATRIX, const double *beta, MATRIX);
void pztrsm_(const char *side, const char *triangle, const char *how, const char *diagonal,
             const int *m, const int *n, const double complex *alpha, MATRIX, MATRIX);
void pzpotrf_(const char *triangle, const int *n, MATRIX, int *info, size_t);
void pzgeqrf_(const int *m, const int *n, MATRIX, double complex *tau, double complex *work,
              const int *work_size, int *info);
void pzunmqr_(const char *side, const char *how, const int *m, const int *n, const int *k, MATRIX,
              double complex *tau, MATRIX, double complex *work, const int *work_size, int *info,
              size_t, size_t);
void pzgerqf_(const int *m, const int *n, MATRIX, double complex *tau, double complex *work,
              const int *work_size, int *info);
void pzunmrq_(const char *side, const char *how, const int *m, const int *n, const int *k, MATRIX,
              double complex *tau, MATRIX, double complex *work, const int *work_size, int *info,
              size_t, size_t);
void pzgesvd_(const char *want_u, const char *want_v, const int *m, const int *n, MATRIX,
              double *values, MATRIX, MATRIX, double complex *work, const int *work_size,
              double *real_work, int *info, size_t, size_t);

#undef MATRIX

#endif
