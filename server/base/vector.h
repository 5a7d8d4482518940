/* Looks at 16 bytes at a time, with what every 64-bit CPU has. */
#ifndef KMPD_BASE_VECTOR_H
#define KMPD_BASE_VECTOR_H

#include "base.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { VECTOR_SIZE = 16 };

typedef uint8_t byte_vector __attribute__((vector_size(VECTOR_SIZE)));

static inline byte_vector vector_at(const uint8_t *at) {
    byte_vector vector;
    memcpy(&vector, at, sizeof vector);
    return vector;
}

/* The index of the first byte for which a comparison held, or else VECTOR_SIZE. */
static inline size_t vector_first(byte_vector marks) {
#ifdef __SSE2__
    return (size_t)__builtin_ctz((unsigned)_mm_movemask_epi8((__m128i)marks) | 1U << VECTOR_SIZE);
#else
    uint64_t halves[2];
    memcpy(halves, &marks, sizeof halves);
    if (!(halves[0] | halves[1]))
        return VECTOR_SIZE;
    return halves[0] ? (size_t)__builtin_ctzll(halves[0]) / 8
                     : 8 + (size_t)__builtin_ctzll(halves[1]) / 8;
#endif
}

#endif
