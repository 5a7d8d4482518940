/* Guesses from a text's first bytes at encodings that nothing announces. */
#ifndef KMPD_DIAGNOSIS_SCRIPTS_H
#define KMPD_DIAGNOSIS_SCRIPTS_H

#include "base/bytes.h"

/* In UTF-16, Latin characters have a high byte of 0; Greek, Cyrillic, Hebrew and Arabic have 3
 * to 6. Other text hardly holds those bytes. */
static inline bool is_high_half(uint8_t byte) {
    return byte == 0 || (byte >= 3 && byte <= 6);
}

/* By its characters. Chinese, Japanese and Korean may have no such high byte at all. */
bool starts_like_utf16(struct bytes start);
/* For a start that has some sign of UTF-16: whether all of it fits that, and not UTF-8. */
bool reads_well_as_utf16(struct bytes start);
/* By its characters, of which one must be ASCII, Chinese or Japanese. */
bool starts_like_utf32(struct bytes start);
/* Whether more bytes could show these to be UTF-16 or UTF-32. */
bool may_be_wide_text(struct bytes start);

/* What follows a text's first bytes beyond ASCII. */
struct pair_look {
    unsigned both_high, one_high;
    bool is_in_pair, is_ruled_out;
};

void pair_look_push(struct pair_look *look, struct bytes text);
/* GBK, Big5, Shift_JIS, EUC-JP or EUC-KR, rather than an encoding of one byte a character. */
bool looks_like_double_bytes(const struct pair_look *look);

#endif
