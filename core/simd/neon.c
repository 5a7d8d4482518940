/* 16 bytes at a time with NEON. */
#include <arm_neon.h>
#include <stdint.h>

#define KERNELS kernels_neon
#define HAS_SHUFFLE true
typedef uint8x16_t vec;
typedef uint8x16_t truth;

static inline vec vec_load(const uint8_t *bytes) {
    return vld1q_u8(bytes);
}

static inline vec vec_join(const void *parts) {
    return vec_load(parts);
}

static inline vec vec_splat(uint8_t byte) {
    return vdupq_n_u8(byte);
}

static inline truth vec_equal(vec a, vec b) {
    return vceqq_u8(a, b);
}

static inline truth vec_at_least(vec a, vec b) {
    return vcgeq_u8(a, b);
}

static inline vec vec_min(vec a, vec b) {
    return vminq_u8(a, b);
}

static inline truth vec_high_bit(vec a) {
    return vcgeq_u8(a, vdupq_n_u8(0x80));
}

static inline vec vec_table(const uint8_t table[16]) {
    return vld1q_u8(table);
}

static inline vec vec_lookup(vec table, vec index) {
    return vqtbl1q_u8(table, index);
}

static inline uint64_t truth_bits(truth a) {
    uint8x16_t bits = a & vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201U));
    return vaddv_u8(vget_low_u8(bits)) | (uint64_t)vaddv_u8(vget_high_u8(bits)) << 8;
}

#include "simd/kernels_generic.h"
