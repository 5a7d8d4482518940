/* 32 bytes at a time with AVX2. */
#include <immintrin.h>
#include <stdint.h>

#define KERNELS kernels_avx2
#define HAS_SHUFFLE true
#define PIN(vector) __asm__("" : "+x"(vector))
typedef __m256i vec;
typedef __m256i truth;

static inline vec vec_load(const uint8_t *bytes) {
    vec loaded = _mm256_loadu_si256((const void *)bytes);
    PIN(loaded); /* one load however many uses, as in avx512.c */
    return loaded;
}

static inline vec vec_join(const void *parts) {
    const __m128i *halves = parts;
    return _mm256_set_m128i(halves[1], halves[0]);
}

static inline vec vec_splat(uint8_t byte) {
    return _mm256_set1_epi8((char)byte);
}

static inline truth vec_equal(vec a, vec b) {
    return _mm256_cmpeq_epi8(a, b);
}

static inline truth vec_at_least(vec a, vec b) {
    return _mm256_cmpeq_epi8(_mm256_max_epu8(a, b), a);
}

static inline vec vec_min(vec a, vec b) {
    return _mm256_min_epu8(a, b);
}

static inline truth vec_high_bit(vec a) {
    return a;
}

static inline vec vec_table(const uint8_t table[16]) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table));
}

static inline vec vec_lookup(vec table, vec index) {
    return _mm256_shuffle_epi8(table, index);
}

static inline uint64_t truth_bits(truth a) {
    return (uint32_t)_mm256_movemask_epi8(a);
}

#include "simd/kernels_generic.h"
