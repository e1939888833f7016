#include "dynamics/kernel.h"

#include "base/memory.h"

#include <math.h>

#define DECLARE(set)                                                                               \
  extern const km_kernel km_##set##_single, km_##set##_double, km_##set##_single_surrogate,        \
      km_##set##_double_surrogate
DECLARE(generic);
DECLARE(avx2);
DECLARE(avx512);

/* By instruction set, by whether the coupling is a surrogate, and by precision. */
#define KERNELS(set)                                                                               \
  {                                                                                                \
    {&km_##set##_single, &km_##set##_double}, {                                                    \
      &km_##set##_single_surrogate, &km_##set##_double_surrogate                                   \
    }                                                                                              \
  }
static const km_kernel *const kernels[KM_KERNEL_BLAS][2][2] = {
#ifdef __x86_64__
    [KM_KERNEL_AVX512] = KERNELS(avx512),
    [KM_KERNEL_AVX2] = KERNELS(avx2),
#endif
    [KM_KERNEL_GENERIC] = KERNELS(generic)};

km_reading km_reading_of_sums(km_reading sums, size_t n) {
  const double share = 1 / (double)n;
  return (km_reading){sqrt(share * sums.defect), sqrt(share * sums.speed),
                      sqrt(share * sums.move),   sums.pull,
                      share * sums.alignment,    sqrt(sums.field)};
}

double km_kernel_overlap(const km_kernel *kernel, const double *a, const double *b, size_t n) {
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

int km_kernel_widest(void) {
  int choice = KM_KERNEL_AVX512;
  while (!km_kernel_available(choice)) choice++;
  return choice;
}

/* Whether this CPU has wider vectors or fused multiply-adds that BLAS uses and no kernel does. */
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
  const bool has_products = shape->form != KM_SURROGATE;
  if (!has_products && choice == KM_KERNEL_BLAS) return km_kernel_widest();
  if (choice != KM_KERNEL_AUTO) return choice;
  const bool repays_packing = has_products && km_times(shape->n, shape->width) >= 10000;
  return repays_packing && blas_has_more() ? KM_KERNEL_BLAS : km_kernel_widest();
}

const km_kernel *km_kernel_get(int choice, int precision) {
  return kernels[choice == KM_KERNEL_BLAS ? km_kernel_widest() : choice][0][precision];
}

const km_kernel *km_kernel_for(const km_coupling_shape *shape, int choice, int precision) {
  return shape->form == KM_SURROGATE ? kernels[choice][1][precision]
                                     : km_kernel_get(choice, precision);
}
