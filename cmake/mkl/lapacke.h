/** MKL's LAPACKE, under the name and with the complex types that other libraries give it. */
#define lapack_complex_float float _Complex
#define lapack_complex_double double _Complex
#include <mkl_lapacke.h>
