/* 8 bytes at a time in an ordinary register. A truth is the high bit of each byte. */
#include "text/utf8.h"

#define KERNELS kernels_portable
#define HAS_SHUFFLE false
typedef uint64_t vec;
typedef uint64_t truth;

static inline vec vec_load(const uint8_t *bytes) {
    return load_u64(bytes);
}

static inline vec vec_join(const void *parts) {
    return vec_load(parts);
}

static inline vec vec_splat(uint8_t byte) {
    return byte * 0x0101010101010101U;
}

static inline truth vec_equal(vec a, vec b) {
    vec difference = a ^ b;
    return ~(((difference & ~HIGH_BITS) + ~HIGH_BITS) | difference);
}

static inline truth vec_at_least(vec a, vec b) {
    truth in_low_bits = (a | HIGH_BITS) - (b & ~HIGH_BITS);
    return (a & ~b) | (~(a ^ b) & in_low_bits);
}

static inline vec vec_min(vec a, vec b) {
    vec take_b = ((vec_at_least(a, b) & HIGH_BITS) >> 7) * 0xFF;
    return a ^ ((a ^ b) & take_b);
}

static inline truth vec_high_bit(vec a) {
    return a;
}

/* Sixteen bytes do not fit in the register, so it holds their address. */
static inline vec vec_table(const uint8_t table[16]) {
    return (uintptr_t)table;
}

static inline vec vec_lookup(vec table, vec index) {
    const uint8_t *entries = (const uint8_t *)(uintptr_t)table; // NOLINT(performance-no-int-to-ptr)
    vec found = 0;
    for (unsigned shift = 0; shift < 64; shift += 8)
        found |= (vec)entries[index >> shift & 15] << shift;
    return found;
}

static inline uint64_t truth_bits(truth a) {
    return (a & HIGH_BITS) * 0x0002040810204081U >> 56;
}

#include "simd/kernels_generic.h"
