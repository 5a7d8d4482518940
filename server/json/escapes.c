#include "json/escapes.h"

#include "base/vector.h"
#include "text/utf8.h"

const uint8_t json_short_escapes[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                         ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};

/* The value of a \uXXXX, or -1. */
static int32_t code_unit_at(const uint8_t *at, const uint8_t *end) {
    if (end - at < UNICODE_ESCAPE_SIZE || at[0] != '\\' || at[1] != 'u')
        return -1;
    int32_t value = 0;
    for (size_t i = 2; i < UNICODE_ESCAPE_SIZE; i++) {
        uint8_t digit = (uint8_t)(at[i] - '0'), letter = (uint8_t)((at[i] | 0x20) - 'a');
        if ((digit > 9) & (letter > 5))
            return -1;
        value = value * 16 + (at[i] & 15) + 9 * (at[i] >> 6);
    }
    return value;
}

struct json_escape json_unicode_escape(const uint8_t *at, const uint8_t *end) {
    int32_t first = code_unit_at(at, end);
    if (first < 0)
        return (struct json_escape){0};
    int32_t second = first >> 10 == 0xD800 >> 10 ? code_unit_at(at + UNICODE_ESCAPE_SIZE, end) : 0;
    if (second < 0xDC00 || second > 0xDFFF)
        return (struct json_escape){(uint32_t)first, UNICODE_ESCAPE_SIZE};
    return (struct json_escape){(uint32_t)(0x10000 + (first - 0xD800) * 0x400 + second - 0xDC00),
                                PAIR_ESCAPE_SIZE};
}

/* Moves what comes before the next backslash or quote to `out`, and returns its size. Lines are too
 * short to be worth a call of memchr and one of memmove. */
ALWAYS_INLINE size_t move_plain(uint8_t *out, const uint8_t *in, size_t size) {
    size_t done = 0;
    for (; size - done >= VECTOR_SIZE; done += VECTOR_SIZE) {
        byte_vector bytes = vector_at(in + done);
        size_t plain = vector_first((byte_vector)((bytes == '\\') | (bytes == '"')));
        if (plain < VECTOR_SIZE && (uintptr_t)in - (uintptr_t)out - 1 < VECTOR_SIZE - 1) {
            memmove(out + done, in + done, plain); /* a whole store would hit what is unread */
            return done + plain;
        }
        memcpy(out + done, &bytes, sizeof bytes);
        if (plain < VECTOR_SIZE)
            return done + plain;
    }
    for (; done < size && in[done] != '\\' && in[done] != '"'; done++)
        out[done] = in[done];
    return done;
}

size_t json_unescape_first(struct bytes *rest, uint8_t *out) {
    const uint8_t *in = rest->data;
    size_t size = 0, left = rest->size;
    while (left) {
        size_t plain = move_plain(out + size, in, left);
        size += plain, in += plain, left -= plain;
        while (left && *in == '\\') {
            struct json_escape escape = json_escape_at(in, in + left);
            size += utf8_encode(escape.code, out + size);
            in += escape.size, left -= escape.size;
        }
        if (left && *in == '"')
            break;
    }
    *rest = (struct bytes){in, left};
    return size;
}
