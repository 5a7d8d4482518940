#include "json/write.h"

#include "base/base64.h"

/* Eight digits in one register, by halving: 4 + 4, then 2 + 2 each, then 1 + 1 each. */
static uint64_t eight_digits(uint64_t number) {
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = fours * 10486 >> 20 & 0x7F0000007FU;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000FU;
    return tens | (twos - 10 * tens) << 8;
}

uint8_t *put_number(uint8_t *out, uint64_t number) {
    enum { GROUP = 100000000 };
    if (number < 10) { /* most borders, and the index of a single pattern */
        *out = (uint8_t)('0' + number);
        return out + 1;
    }
    uint64_t groups[3];
    size_t count = 0;
    for (; number >= GROUP; number /= GROUP)
        groups[count++] = number % GROUP;
    uint64_t digits = eight_digits(number);
    unsigned zeros = (unsigned)__builtin_ctzll(digits | (uint64_t)1 << 56) / 8;
    for (;; zeros = 0) {
        digits = (digits | 0x3030303030303030U) >> 8 * zeros;
        memcpy(out, &digits, sizeof digits);
        out += sizeof digits - zeros;
        if (count == 0)
            return out;
        digits = eight_digits(groups[--count]);
    }
}

static uint8_t *put_escape(uint8_t *out, uint8_t byte) {
    static const char plain[] = "\"\\\n\r\t\b\f", escaped[] = "\"\\nrtbf",
                      hex[] = "0123456789abcdef";
    const char *known = byte ? strchr(plain, byte) : NULL;
    *out++ = '\\';
    if (known) {
        *out++ = (uint8_t)escaped[known - plain];
        return out;
    }
    out = PUT(out, "u00");
    *out++ = (uint8_t)hex[byte >> 4];
    *out++ = (uint8_t)hex[byte & 15];
    return out;
}

uint8_t *put_escaped(uint8_t *out, struct bytes text) {
    for (size_t at = 0; at < text.size;) {
        uint8_t byte = text.data[at];
        struct utf8_char next = utf8_decode(text.data + at, text.size - at);
        if (byte < ' ' || byte == '"' || byte == '\\')
            out = put_escape(out, byte);
        else
            out +=
                utf8_encode(next.code == UTF8_ILL_FORMED ? REPLACEMENT_CHARACTER : next.code, out);
        at += next.size;
    }
    return out;
}

void json_number(struct answer *answer, uint64_t number) {
    uint8_t *out = answer_reserve(answer, MAX_DIGITS);
    if (out)
        answer_advance(answer, put_number(out, number));
}

void json_numbers(struct answer *answer, const uint32_t *numbers, size_t count) {
    answer_text(answer, "[");
    for (size_t i = 0; i < count; i++) {
        uint8_t *out = answer_reserve(answer, 1 + MAX_DIGITS);
        if (!out)
            return;
        *out = ',';
        answer_advance(answer, put_number(out + (i > 0), numbers[i]));
    }
    answer_text(answer, "]");
}

static bool write_escaped(void *answer, const void *bytes, size_t size) {
    for (struct bytes rest = {bytes, size}; rest.size;) {
        struct bytes part = {rest.data, min_u64(rest.size, MAX_RESERVE / MAX_ESCAPE)};
        if (part.size < rest.size)
            part.size -= utf8_unfinished(part.data, part.size);
        uint8_t *out = answer_reserve(answer, part.size * MAX_ESCAPE);
        if (!out)
            return false;
        answer_advance(answer, put_escaped(out, part));
        rest = bytes_after(rest, part.size);
    }
    return true;
}

void json_string(struct answer *answer, struct bytes text) {
    answer_text(answer, "\"");
    write_escaped(answer, text.data, text.size);
    answer_text(answer, "\"");
}

static bool write_base64_group(void *answer, const void *bytes, size_t size) {
    uint8_t *out = answer_reserve(answer, 4);
    if (out)
        answer_advance(answer,
                       out + base64_encode((struct bytes){bytes, size}, BASE64_STANDARD, out));
    return out != NULL;
}

void json_text_begin(struct json_text *text, struct answer *answer, bool base64) {
    *text = (struct json_text){.answer = answer, .base64 = base64};
    answer_text(answer, "\"");
}

bool json_text_write(void *self, const void *bytes, size_t size) {
    struct json_text *text = self;
    struct utf8_joiner *joiner = &text->joiner;
    if (!text->base64)
        return utf8_join(joiner, bytes, size, write_escaped, text->answer);
    for (size_t i = 0; i < size; i++) {
        joiner->held[joiner->size++] = ((const uint8_t *)bytes)[i];
        if (joiner->size == 3 && !utf8_release(joiner, write_base64_group, text->answer))
            return false;
    }
    return true;
}

void json_text_end(struct json_text *text) {
    utf8_release(&text->joiner, text->base64 ? write_base64_group : write_escaped, text->answer);
    answer_text(text->answer, "\"");
}
