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
    uint8_t size; /* 0 if there is none */
    bool is_cut;  /* there is none yet, but more text could complete one */
    uint8_t meaning_size;
    uint8_t meaning[UTF8_MAX];
};

static inline bool escape_may_start(unsigned kinds, uint8_t byte) {
    unsigned kind = byte == '\\'         ? KMP_ESCAPE_BACKSLASH
                    : byte == '%'        ? KMP_ESCAPE_PERCENT
                    : byte == '&'        ? KMP_ESCAPE_HTML
                    : byte == ANSI_START ? KMP_ESCAPE_ANSI
                                         : 0;
    return kinds & kind;
}

/* The escape that `size` > 0 bytes start with. */
struct escape escape_read(unsigned kinds, const uint8_t *text, size_t size);

/* Undoes one round of escapes in a whole text, and returns what is left of its size. */
size_t escapes_undo(unsigned kinds, const uint8_t *text, size_t size, uint8_t *out);

#endif
