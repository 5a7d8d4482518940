/* Small helpers that every part of the project uses. */
#ifndef KMP_BASE_H
#define KMP_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* For loops that are written once and specialised by constant arguments. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define KIB ((uint64_t)1 << 10)
#define MIB ((uint64_t)1 << 20)
#define GIB ((uint64_t)1 << 30)

static inline uint64_t min_u64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static inline uint64_t minus_or_zero(uint64_t a, uint64_t b) {
    return a > b ? a - b : 0;
}

static inline size_t power_of_two_above(size_t value) {
    size_t power = 1;
    while (power <= value)
        power *= 2;
    return power;
}

static inline uint64_t load_u64(const void *bytes) {
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

/* Stored formats are little-endian. */
static inline void put_le(uint8_t *out, uint64_t value, size_t size) {
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)(value >> (8 * i));
}

static inline uint64_t get_le(const uint8_t *in, size_t size) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)in[i] << (8 * i);
    return value;
}

/* Uninitialised room for `count` items. NULL means failure, also for a count of 0. */
static inline void *array_new(size_t count, size_t item_size) {
    size_t bytes;
    return __builtin_mul_overflow(count, item_size, &bytes) ? NULL : malloc(bytes ? bytes : 1);
}

/* `array` with room for `needed` items, doubled if it must grow. NULL leaves it as it was. */
static inline void *array_grow(void *array, size_t *capacity, size_t needed, size_t item_size) {
    if (array && needed <= *capacity)
        return array;
    size_t count = max_u64(max_u64(needed, 16), *capacity * 2);
    size_t bytes;
    void *grown = __builtin_mul_overflow(count, item_size, &bytes) ? NULL : realloc(array, bytes);
    if (grown)
        *capacity = count;
    return grown;
}

#endif
