/* The escapes of a JSON string. */
#ifndef KMPD_JSON_ESCAPES_H
#define KMPD_JSON_ESCAPES_H

#include "base/bytes.h"

enum { UNICODE_ESCAPE_SIZE = 6, PAIR_ESCAPE_SIZE = 12 };

#define BAD_ESCAPE "a bad escape; write a backslash as \\\\, and \\u with four hex digits"
#define RAW_CONTROL "a raw control character in a string; write it as \\n, \\t or \\u00XX"

struct json_escape {
    uint32_t code; /* a code point, or half of a surrogate pair */
    uint32_t size; /* 0 if it is no escape, or is cut short */
};

static inline bool is_surrogate(uint32_t code) {
    return code >> 11 == 0xD800 >> 11;
}

/* What a backslash and this byte stand for, or 0. */
extern const uint8_t json_short_escapes[256];

struct json_escape json_unicode_escape(const uint8_t *at, const uint8_t *end);

/* `at` is a backslash. A surrogate pair is one escape. */
static inline struct json_escape json_escape_at(const uint8_t *at, const uint8_t *end) {
    return end - at >= 2 && json_short_escapes[at[1]]
               ? (struct json_escape){json_short_escapes[at[1]], 2}
               : json_unicode_escape(at, end);
}

/* As json_unescape, for a string that goes on to a quote in `rest`. It leaves `rest` there. */
size_t json_unescape_first(struct bytes *rest, uint8_t *out);

/* Undoes escapes that are known to be valid, and returns the new size, which is no larger. `out`
 * has room for the old size, and may be the string itself. Half a surrogate pair becomes the three
 * bytes that UTF-8 would have for it. */
static inline size_t json_unescape(struct bytes escaped, uint8_t *out) {
    return json_unescape_first(&escaped, out);
}

#endif
