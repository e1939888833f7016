/** MKL's CBLAS, under the name that other libraries give it. */
#include <mkl_cblas.h>
