/* A cursor's bytes. docs/formats.md has the layout of each version. */
#ifndef KMP_CURSOR_FORMAT_H
#define KMP_CURSOR_FORMAT_H

#include "base.h"
#include "kmp.h"

enum { TAG_SIZE = 8, MERGED_VERSION = 3, MOST_TRACK_NUMBERS = 24 * KMP_MAX_LISTS };

enum cursor_number {
    /* Where the text is read again from. */
    OFFSET,
    UNITS,
    LINE_ENDS,
    LINE_START,
    PRIOR_LINE_START,
    LEAD_SIZE,
    FIRST_VERSION_NUMBERS,
    /* These count from there. */
    AFTER_SPACE = FIRST_VERSION_NUMBERS,
    SCAN_FROM,
    REPORTED_END,
    REPORTED_LENGTH,
    WRITTEN,
    FILLING,
    MASKED_BYTES,
    TAIL_BYTES,
    NUMBERS
};

/* Version 1 has no `lasting` and no `tail`, and its later numbers are 0. Only version 3 has
 * `track_numbers`. */
struct cursor {
    uint8_t version;
    uint8_t exact[TAG_SIZE];   /* names the options and the lists */
    uint8_t lasting[TAG_SIZE]; /* the same, but of a named list only its name */
    uint64_t numbers[NUMBERS];
    uint64_t track_numbers[MOST_TRACK_NUMBERS];
    size_t track_number_count;
    const uint8_t *tail; /* of a replacement that is still open */
    const uint8_t *text; /* the lead, then the text to be read again */
    size_t size;
};

void cursor_tag(const void *bytes, size_t size, uint8_t tag[TAG_SIZE]);

/* NULL if out of memory. */
uint8_t *cursor_encode(const struct cursor *cursor, size_t *size);
/* The cursor points into the bytes. */
kmp_status cursor_decode(const uint8_t *bytes, size_t size, struct cursor *cursor);

#endif
