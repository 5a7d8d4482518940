/* Guesses from a text's first bytes at encodings that nothing announces. */
#ifndef KMPD_DIAGNOSIS_SCRIPTS_H
#define KMPD_DIAGNOSIS_SCRIPTS_H

#include "base/bytes.h"

/* In UTF-16, Latin characters have a high byte of 0; Greek, Cyrillic, Hebrew and Arabic have 3
 * to 6. Other text hardly holds those bytes. */
static inline bool is_high_half(uint8_t byte) {
    return byte == 0 || (byte >= 3 && byte <= 6);
}

/* Valid UTF-8, but for a character that is cut off at its end. */
bool starts_as_utf8(struct bytes start);
/* Chinese or Japanese in UTF-16, which may have no such high byte at all. */
bool looks_like_wide_han(struct bytes start);
/* GBK, Big5, Shift_JIS, EUC-JP or EUC-KR, rather than an encoding of one byte a character. */
bool looks_like_double_bytes(struct bytes start);
/* Whether more bytes could show these to be UTF-16 or UTF-32. */
bool may_be_wide_text(struct bytes start);

#endif
