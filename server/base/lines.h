/* Finds and counts line ends, 16 bytes at a time. A line ends at LF, CRLF or a lone CR. */
#ifndef KMPD_BASE_LINES_H
#define KMPD_BASE_LINES_H

#include "base/bytes.h"
#include "base/vector.h"

static inline bool is_line_end(uint8_t byte) {
    return byte == '\n' || byte == '\r';
}

/* Just after the line end that begins at `at`. */
static inline const uint8_t *after_line_end(const uint8_t *at, const uint8_t *end) {
    return at + 1 + (end - at > 1 && at[0] == '\r' && at[1] == '\n');
}

/* The first CR or LF, or else `end`. */
const uint8_t *find_line_end(const uint8_t *at, const uint8_t *end);
/* Just after the last CR or LF before `at`, or else `first`. */
const uint8_t *find_line_start(const uint8_t *first, const uint8_t *at);
uint64_t count_line_ends(const uint8_t *at, const uint8_t *end);

#endif
