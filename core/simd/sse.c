/* 16 bytes at a time with SSSE3. */
#include <stdint.h>
#include <tmmintrin.h>

#define KERNELS kernels_sse
#define HAS_SHUFFLE true
typedef __m128i vec;
typedef __m128i truth;

static inline vec vec_load(const uint8_t *bytes) {
    return _mm_loadu_si128((const void *)bytes);
}

static inline vec vec_join(const void *parts) {
    return vec_load(parts);
}

static inline vec vec_splat(uint8_t byte) {
    return _mm_set1_epi8((char)byte);
}

static inline truth vec_equal(vec a, vec b) {
    return _mm_cmpeq_epi8(a, b);
}

static inline truth vec_at_least(vec a, vec b) {
    return _mm_cmpeq_epi8(_mm_max_epu8(a, b), a);
}

static inline vec vec_min(vec a, vec b) {
    return _mm_min_epu8(a, b);
}

static inline truth vec_high_bit(vec a) {
    return a;
}

static inline vec vec_table(const uint8_t table[16]) {
    return vec_load(table);
}

static inline vec vec_lookup(vec table, vec index) {
    return _mm_shuffle_epi8(table, index);
}

static inline uint64_t truth_bits(truth a) {
    return (uint32_t)_mm_movemask_epi8(a);
}

#include "simd/kernels_generic.h"
