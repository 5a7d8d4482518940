/* UTF-8 as Python and browsers read it: a maximal ill-formed piece is one character. */
#ifndef KMP_UTF8_H
#define KMP_UTF8_H

#include "base.h"
#include "kmp.h"

enum { UTF8_MAX = 4, UTF8_ILL_FORMED = 0x110000, REPLACEMENT_CHARACTER = 0xFFFD };

#define UTF8_MARK "\xEF\xBB\xBF"
#define HIGH_BITS 0x8080808080808080U

struct utf8_char {
    uint32_t code; /* UTF8_ILL_FORMED, or a code point */
    uint32_t size;
};

static inline bool utf8_is_continuation(uint8_t byte) {
    return (byte & 0xC0) == 0x80;
}

/* The size of the character that `lead` announces; 1 if it starts no longer one. */
static inline uint32_t utf8_announced(uint8_t lead) {
    if (lead < 0xC2 || lead > 0xF4)
        return 1;
    return lead < 0xE0 ? 2 : 3 + (lead >= 0xF0);
}

/* Four leads narrow the second byte, against overlong forms, surrogates and codes too high. */
static inline bool utf8_fits_lead(uint8_t lead, uint8_t second) {
    int low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    int high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    return second >= low && second <= high;
}

/* The first character of `size` > 0 bytes. */
static inline struct utf8_char utf8_decode(const uint8_t *text, size_t size) {
    if (text[0] < 0x80)
        return (struct utf8_char){text[0], 1};
    uint32_t wanted = utf8_announced(text[0]);
    if (wanted == 1 || size < 2 || !utf8_fits_lead(text[0], text[1]))
        return (struct utf8_char){UTF8_ILL_FORMED, 1};
    uint32_t code = text[0] & (0x7FU >> wanted);
    for (uint32_t i = 1; i < wanted; i++) {
        if (i >= size || !utf8_is_continuation(text[i]))
            return (struct utf8_char){UTF8_ILL_FORMED, i};
        code = code << 6 | (text[i] & 0x3FU);
    }
    return (struct utf8_char){code, wanted};
}

/* The last character of `size` > 0 bytes. */
static inline struct utf8_char utf8_decode_last(const uint8_t *text, size_t size) {
    size_t back = 1;
    while (back < UTF8_MAX && back < size && utf8_is_continuation(text[size - back]))
        back++;
    struct utf8_char last = utf8_decode(text + size - back, back);
    return last.size == back ? last : (struct utf8_char){UTF8_ILL_FORMED, 1};
}

/* How many bytes at the end begin a character that more bytes could complete. */
static inline size_t utf8_unfinished(const uint8_t *text, size_t size) {
    if (size == 0)
        return 0;
    uint32_t last = utf8_decode_last(text, size).size;
    return utf8_announced(text[size - last]) > last ? last : 0;
}

static inline size_t utf8_encode(uint32_t code, uint8_t *out) {
    if (code < 0x80) {
        out[0] = (uint8_t)code;
        return 1;
    }
    size_t size = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        out[i] = (uint8_t)(0x80 | (code & 0x3F));
    out[0] = (uint8_t)(0xFF00U >> size | code);
    return size;
}

/* The length of the longest prefix that is valid UTF-8. */
static inline size_t utf8_valid_prefix(const uint8_t *text, size_t size) {
    size_t at = 0;
    while (at < size) {
        if (size - at >= 8 && !(load_u64(text + at) & HIGH_BITS)) {
            at += 8;
            continue;
        }
        struct utf8_char next = utf8_decode(text + at, size - at);
        if (next.code == UTF8_ILL_FORMED)
            break;
        at += next.size;
    }
    return at;
}

static inline bool utf8_is_valid(const uint8_t *text, size_t size) {
    return utf8_valid_prefix(text, size) == size;
}

/* The size of the UTF-8 byte-order mark that the text starts with, or 0. */
static inline size_t utf8_mark_size(const uint8_t *text, size_t size) {
    return size >= 3 && memcmp(text, UTF8_MARK, 3) == 0 ? 3 : 0;
}

/* Recuts a stream of bytes so that no piece ends inside a character. */
struct utf8_joiner {
    uint8_t held[UTF8_MAX];
    size_t size;
};

static inline bool utf8_release(struct utf8_joiner *joiner, kmp_text_fn *take, void *user) {
    size_t size = joiner->size;
    joiner->size = 0;
    return size == 0 || take(user, joiner->held, size);
}

/* False if `take` returned false. */
static inline bool utf8_join(struct utf8_joiner *joiner, const uint8_t *text, size_t size,
                             kmp_text_fn *take, void *user) {
    while (joiner->size && size) {
        joiner->held[joiner->size] = *text;
        if (utf8_decode(joiner->held, joiner->size + 1).size > joiner->size) {
            text++, size--;
            if (++joiner->size < utf8_announced(joiner->held[0]))
                continue;
        }
        if (!utf8_release(joiner, take, user))
            return false;
    }
    if (size == 0)
        return true;
    joiner->size = utf8_unfinished(text, size);
    size -= joiner->size;
    memcpy(joiner->held, text + size, joiner->size);
    return size == 0 || take(user, text, size);
}

#endif
