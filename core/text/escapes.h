/* Escapes such as \n, %20, &amp; and colour codes: where one stands, and what it stands for.
 * `kinds` are KMP_ESCAPE_ bits. Entries and text go through the same functions. */
#ifndef KMP_ESCAPES_H
#define KMP_ESCAPES_H

#include "text/utf8.h"

enum {
    LONGEST_ESCAPE = 63,
    MAX_BLANK_ESCAPES = 64, /* in a row; further ones stay as they are, to bound a match's width */
    ANSI_START = 0x1B
};

/* What an escape stands for is always shorter than the escape. */
struct escape {
    uint32_t size; /* 0 if there is none */
    uint32_t meaning_size;
    uint32_t meaning; /* its bytes, the first lowest */
    uint32_t is_cut;  /* there is none yet, but more text could complete one */
};

/* By byte: the kind of escape that it starts, what it means after a backslash, and one more than
 * its value as a hex digit. Each is 0 where there is none. */
extern const uint8_t escape_kind_of[UINT8_MAX + 1], escape_short_form[UINT8_MAX + 1],
    escape_digit[UINT8_MAX + 1];

static inline bool escape_may_start(unsigned kinds, uint8_t byte) {
    return kinds & escape_kind_of[byte];
}

/* With KMP_BY_LINE no key may hold a line end, but an escaped one ends no line. So there it is
 * undone to a control character that is out of use, and keys are spelled with that too. */
enum { LF_STAND_IN = 0x16, CR_STAND_IN = 0x17 };

static inline uint32_t with_stand_in(uint32_t code) {
    return code == '\n' ? LF_STAND_IN : code == '\r' ? CR_STAND_IN : code;
}

/* 0 if it stands in for nothing. */
static inline uint8_t line_end_behind(uint32_t code) {
    return code == LF_STAND_IN ? '\n' : code == CR_STAND_IN ? '\r' : 0;
}

static inline bool needs_stand_ins(unsigned flags, unsigned kinds) {
    return kinds && (flags & KMP_BY_LINE);
}

/* The general case of escape_read. */
struct escape escape_parse(const uint8_t *text, size_t size);

/* The escape that `size` > 0 bytes start with. */
ALWAYS_INLINE struct escape escape_read(unsigned kinds, const uint8_t *text, size_t size) {
    if (!escape_may_start(kinds, text[0]))
        return (struct escape){0};
    if (size < 3)
        return escape_parse(text, size);
    if (text[0] == '\\' && escape_short_form[text[1]])
        return (struct escape){2, 1, escape_short_form[text[1]], false};
    if (text[0] != '%')
        return escape_parse(text, size);
    uint32_t high = escape_digit[text[1]], low = escape_digit[text[2]];
    return high && low ? (struct escape){3, 1, (high - 1) * 16 + low - 1, false}
                       : (struct escape){0};
}

/* Undoes one round of escapes in a whole text, and returns what is left of its size. */
size_t escapes_undo(unsigned kinds, const uint8_t *text, size_t size, uint8_t *out);

#endif
