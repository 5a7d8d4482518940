/* A set of code points: a bit for each, up to the highest. */
#ifndef KMP_CODE_SET_H
#define KMP_CODE_SET_H

#include "text/utf8.h"

struct code_set {
    uint8_t *bits;
    size_t size;
};

static inline bool code_set_has(const struct code_set *set, uint32_t code) {
    return code / 8 < set->size && (set->bits[code / 8] >> code % 8 & 1);
}

/* Adds the characters of valid UTF-8. False if out of memory. */
static inline bool code_set_add(struct code_set *set, const uint8_t *text, size_t size) {
    for (size_t at = 0; at < size;) {
        struct utf8_char next = utf8_decode(text + at, size - at);
        size_t had = set->size;
        uint8_t *bits = array_grow(set->bits, &set->size, next.code / 8 + 1, 1);
        if (!bits)
            return false;
        memset(bits + had, 0, set->size - had);
        bits[next.code / 8] |= (uint8_t)(1U << next.code % 8);
        set->bits = bits;
        at += next.size;
    }
    return true;
}

static inline void code_set_remove(struct code_set *set, uint32_t code) {
    if (code_set_has(set, code))
        set->bits[code / 8] ^= (uint8_t)(1U << code % 8);
}

#endif
