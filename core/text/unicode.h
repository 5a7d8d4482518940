/* Character properties. The build makes the tables from the Unicode Character Database. */
#ifndef KMP_UNICODE_H
#define KMP_UNICODE_H

#include "text/utf8.h"

/* A code's high bits choose a page, and equal pages are stored once. */
enum { UNICODE_PAGE = 128 };
extern const uint16_t unicode_fold_index[], unicode_word_index[];
extern const int32_t unicode_fold_pages[][UNICODE_PAGE];
extern const uint8_t unicode_word_pages[][UNICODE_PAGE];

/* Every code point that folding changes. */
extern const uint32_t unicode_foldable[];
extern const size_t unicode_foldable_count;

/* Simple case folding. Like unicode_is_word, it also takes UTF8_ILL_FORMED. */
static inline uint32_t unicode_fold(uint32_t code) {
    int32_t step = unicode_fold_pages[unicode_fold_index[code / UNICODE_PAGE]][code % UNICODE_PAGE];
    return code + (uint32_t)step;
}

/* Letters, marks, numbers and `_`, except in scripts that are written without spaces. */
static inline bool unicode_is_word(uint32_t code) {
    return unicode_word_pages[unicode_word_index[code / UNICODE_PAGE]][code % UNICODE_PAGE];
}

static inline bool is_ascii_lower(uint8_t byte) {
    return byte >= 'a' && byte <= 'z';
}

/* Spells a byte that is no part of a character as an overlong pair, which no character holds, so
 * that it cannot match inside one. */
static inline size_t escape_stray_byte(uint8_t byte, uint8_t *out) {
    out[0] = 0xC0 | (byte >> 6 & 1);
    out[1] = 0x80 | (byte & 0x3F);
    return 2;
}

#endif
