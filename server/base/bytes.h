/* Counted byte strings, and the small parsers that settings, headers and options share. */
#ifndef KMPD_BASE_BYTES_H
#define KMPD_BASE_BYTES_H

#include <limits.h>
#include <strings.h>

#include "base.h"
#include "kmp.h"

struct bytes {
    const uint8_t *data;
    size_t size;
};

static inline struct bytes bytes_of(const char *text) {
    return (struct bytes){(const uint8_t *)text, text ? strlen(text) : 0};
}

static inline struct bytes bytes_after(struct bytes bytes, size_t count) {
    return count ? (struct bytes){bytes.data + count, bytes.size - count} : bytes;
}

static inline struct bytes list_entry(const kmp_list *list, size_t index) {
    struct bytes entry;
    entry.data = kmp_list_get(list, index, &entry.size);
    return entry;
}

/* As mempcpy, which strict C11 does not inline. */
ALWAYS_INLINE uint8_t *put_bytes(uint8_t *out, struct bytes bytes) {
    return (uint8_t *)memcpy(out, bytes.data, bytes.size) + bytes.size;
}

/* Tables of names are searched row by row, and the first byte rules out most rows with no call. */
static inline bool may_start_alike(struct bytes bytes, const char *text) {
    return ((bytes.size ? bytes.data[0] : 0) | ' ') == ((uint8_t)text[0] | ' ');
}

static inline bool bytes_equal(struct bytes bytes, const char *text) {
    return may_start_alike(bytes, text) && bytes.size == strlen(text) &&
           (!bytes.size || memcmp(bytes.data, text, bytes.size) == 0);
}

/* Equal but for the case of ASCII letters. */
static inline bool bytes_alike(struct bytes left, struct bytes right) {
    return left.size == right.size &&
           (!left.size ||
            !strncasecmp((const char *)left.data, (const char *)right.data, left.size));
}

static inline bool bytes_equal_any_case(struct bytes bytes, const char *text) {
    return may_start_alike(bytes, text) && bytes_alike(bytes, bytes_of(text));
}

static inline bool is_blank(uint8_t byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

struct bytes trim(struct bytes bytes);
struct bytes unquote(struct bytes bytes);

/* These take a part off the front of `rest`, and the separator after it. */
struct bytes take_until(struct bytes *rest, char separator);
struct bytes take_line(struct bytes *rest); /* ends at LF, CRLF or CR */

/* Digits only. */
bool parse_number(struct bytes text, uint64_t *number);
/* `names` ends with NULL. */
bool parse_choice(struct bytes text, const char *const *names, uint64_t *index);

/* Adds a name to a comma-separated list in `out`, as far as it fits. */
void append_name(char *out, size_t room, const char *name);

/* A client's string, cut and made printable for a message. */
struct shown {
    char text[72];
};
struct shown show(struct bytes bytes);

#endif
