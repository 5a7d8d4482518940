#include "simd/kernels.h"

#if defined(__x86_64__)
static bool has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("popcnt");
}

/* VBMI2 is not used. It marks the CPUs that keep their clock speed under 512-bit work. */
static bool has_avx512(void) {
    return has_avx2() && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512vbmi2");
}
#endif

static const struct kernels *named_kernels(kmp_kernel kernel) {
    switch (kernel) {
    case KMP_KERNEL_PORTABLE:
        return &kernels_portable;
#if defined(__x86_64__)
    case KMP_KERNEL_SSE:
        return __builtin_cpu_supports("ssse3") ? &kernels_sse : NULL;
    case KMP_KERNEL_AVX2:
        return has_avx2() ? &kernels_avx2 : NULL;
    case KMP_KERNEL_AVX512:
        return has_avx512() ? &kernels_avx512 : NULL;
#elif defined(__aarch64__)
    case KMP_KERNEL_NEON:
        return &kernels_neon;
#endif
    default:
        return NULL;
    }
}

const struct kernels *kernels_for(kmp_kernel kernel) {
    static const kmp_kernel best_first[] = {KMP_KERNEL_AVX512, KMP_KERNEL_AVX2, KMP_KERNEL_SSE,
                                            KMP_KERNEL_NEON, KMP_KERNEL_PORTABLE};
    if (kernel != KMP_KERNEL_AUTO)
        return named_kernels(kernel);
    const struct kernels *best = NULL;
    for (size_t i = 0; !best && i < COUNT_OF(best_first); i++)
        best = named_kernels(best_first[i]);
    return best;
}
