#include "dynamics/kernel.h"

#include "base/allocation.h"

#include <float.h>
#include <math.h>

/* CMakeLists.txt compiles the kernels under these names. */
#define DECLARE(set, precision)                                                                    \
  extern const km_kernel km_##set##_##precision##_lanes, km_##set##_##precision##_narrow,          \
      km_##set##_##precision##_fourier
#define DECLARE_ALL(precision)                                                                     \
  DECLARE(generic, precision);                                                                     \
  DECLARE(avx2, precision);                                                                        \
  DECLARE(avx512, precision)
#define KINDS(set, precision)                                                                      \
  &km_##set##_##precision##_lanes, &km_##set##_##precision##_narrow,                               \
      &km_##set##_##precision##_fourier
#ifdef __x86_64__
#define KERNELS(precision)                                                                         \
  [KM_KERNEL_AVX512] = {KINDS(avx512, precision)}, [KM_KERNEL_AVX2] = {KINDS(avx2, precision)},    \
  [KM_KERNEL_GENERIC] = {KINDS(generic, precision)}
#else
#define KERNELS(precision) [KM_KERNEL_GENERIC] = {KINDS(generic, precision)}
#endif

DECLARE_ALL(single);
DECLARE_ALL(double);

const km_precision km_precisions[KM_PRECISIONS] = {
    [KM_SINGLE] = {"single", sizeof(float), sizeof(float), FLT_EPSILON, 0, {KERNELS(single)}},
    [KM_DOUBLE] = {"double", sizeof(double), sizeof(double), DBL_EPSILON, 0, {KERNELS(double)}},
    [KM_INT16] = {"int16", sizeof(float), sizeof(float), FLT_EPSILON, 1e-4, {KERNELS(single)}}};

const char *km_precision_name(size_t index) {
  return index < KM_PRECISIONS ? km_precisions[index].name : NULL;
}

km_reading km_reading_of_sums(km_reading sums, size_t n) {
  const double share = 1 / (double)n;
  return (km_reading){sqrt(share * sums.defect), sqrt(share * sums.speed),
                      sqrt(share * sums.move),   sums.pull,
                      share * sums.alignment,    sqrt(sums.field)};
}

double km_kernel_overlap(int choice, const double *a, const double *b, size_t n) {
  const km_kernel *kernel = km_kernel_get(KM_LANES_KERNEL, choice, KM_DOUBLE);
  const double rho = cabs(kernel->sum_spins(a, b, n)) / (double)n;
  return rho > 1 ? 1 : rho;
}

bool km_kernel_available(int choice) {
#ifdef __x86_64__
  if (choice == KM_KERNEL_AVX512) return __builtin_cpu_supports("avx512f");
  if (choice == KM_KERNEL_AVX2)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
  return choice != KM_KERNEL_AVX512 && choice != KM_KERNEL_AVX2;
}

km_status km_kernel_check(int choice, km_error *err) {
  if (km_kernel_available(choice)) return KM_OK;
  return km_fail(err, KM_ERR_INPUT, "compute.kernel: this CPU cannot run %s; use auto",
                 km_kernel_name((size_t)choice));
}

bool km_kernel_has_integers(int choice) {
#ifdef __x86_64__
  if (choice == KM_KERNEL_AVX512) return __builtin_cpu_supports("avx512bw"); /* Not a Xeon Phi. */
#endif
  return choice != KM_KERNEL_BLAS;
}

int km_kernel_widest(void) {
  int choice = KM_KERNEL_AVX512;
  while (!km_kernel_available(choice)) choice++;
  return choice;
}

/* Returns whether BLAS can use wider vectors or fused multiply-adds that no kernel here uses. */
static bool blas_has_more(void) {
#if defined(__x86_64__)
  return __builtin_cpu_supports("avx") && km_kernel_widest() == KM_KERNEL_GENERIC;
#elif defined(__aarch64__)
  return false;
#else
  return true;
#endif
}

int km_kernel_resolve(int choice, const km_coupling_shape *shape) {
  const bool has_products = shape->form->matrix != NULL;
  if (!has_products && choice == KM_KERNEL_BLAS) return km_kernel_widest();
  if (choice != KM_KERNEL_AUTO) return choice;
  const bool repays_packing = has_products && km_times(shape->n, shape->width) >= 10000;
  return repays_packing && blas_has_more() ? KM_KERNEL_BLAS : km_kernel_widest();
}

const km_kernel *km_kernel_get(int kind, int choice, int precision) {
  const int set = choice == KM_KERNEL_BLAS ? km_kernel_widest() : choice;
  return km_precisions[precision].kernels[set][kind];
}
