/* 64 bytes at a time with AVX-512. */
#include <immintrin.h>
#include <stdint.h>

#define KERNELS kernels_avx512
#define HAS_SHUFFLE true
typedef __m512i vec;
typedef __mmask64 truth;

static inline vec vec_load(const uint8_t *bytes) {
    vec loaded = _mm512_loadu_si512(bytes);
    /* Otherwise the compiler loads again for each use, and every such load spans two cache lines.
     */
    __asm__("" : "+v"(loaded));
    return loaded;
}

static inline vec vec_join(const void *parts) {
    const __m128i *quarters = parts;
    return _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_set_m128i(quarters[1], quarters[0])),
                              _mm256_set_m128i(quarters[3], quarters[2]), 1);
}

/* Each load spans two cache lines, so two of them serve all offsets. */
#define HAS_LOAD_NEAR
#define NEAR_CASE(offset)                                                                          \
    case offset:                                                                                   \
        return _mm512_alignr_epi8(further, near, offset)

static inline __attribute__((always_inline)) vec vec_load_near(const uint8_t *bytes,
                                                               unsigned offset) {
    vec near = vec_load(bytes), further = vec_load(bytes + 16);
    switch (offset) {
        NEAR_CASE(1);
        NEAR_CASE(2);
        NEAR_CASE(3);
        NEAR_CASE(4);
        NEAR_CASE(5);
        NEAR_CASE(6);
        NEAR_CASE(7);
    default:
        return near;
    }
}

static inline vec vec_splat(uint8_t byte) {
    return _mm512_set1_epi8((char)byte);
}

static inline truth vec_equal(vec a, vec b) {
    return _mm512_cmpeq_epi8_mask(a, b);
}

static inline truth vec_at_least(vec a, vec b) {
    return _mm512_cmpge_epu8_mask(a, b);
}

static inline vec vec_min(vec a, vec b) {
    return _mm512_min_epu8(a, b);
}

static inline truth vec_high_bit(vec a) {
    return _mm512_movepi8_mask(a);
}

static inline vec vec_table(const uint8_t table[16]) {
    return _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)table));
}

static inline vec vec_lookup(vec table, vec index) {
    return _mm512_shuffle_epi8(table, index);
}

static inline uint64_t truth_bits(truth a) {
    return a;
}

#include "simd/kernels_generic.h"
