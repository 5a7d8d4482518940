#include "base/base64.h"

#define COMMON "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

static const char alphabets[][65] = {[BASE64_STANDARD] = COMMON "+/", [BASE64_URL] = COMMON "-_"};

size_t base64_encode(struct bytes bytes, enum base64_style style, uint8_t *out) {
    size_t size = 0;
    for (size_t at = 0; at < bytes.size; at += 3) {
        size_t present = min_u64(bytes.size - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < present; i++)
            group |= (uint32_t)bytes.data[at + i] << (16 - 8 * i);
        for (size_t i = 0; i <= present; i++)
            out[size++] = (uint8_t)alphabets[style][group >> (18 - 6 * i) & 63];
    }
    while (style == BASE64_STANDARD && size % 4)
        out[size++] = '=';
    return size;
}

bool base64_decode(struct bytes text, bool from_query, uint8_t *out, size_t *size) {
    uint8_t value_plus_one[256] = {[' '] = from_query ? 63 : 0};
    for (uint8_t value = 0; value < 64; value++)
        for (size_t style = 0; style < COUNT_OF(alphabets); style++)
            value_plus_one[(uint8_t)alphabets[style][value]] = value + 1;

    size_t digits = 0, padding = 0, written = 0;
    uint32_t bits = 0;
    for (size_t at = 0; at < text.size; at++) {
        uint8_t byte = text.data[at];
        if (value_plus_one[byte] && !padding) {
            bits = bits << 6 | (value_plus_one[byte] - 1U);
            if (digits++ % 4)
                out[written++] = (uint8_t)(bits >> (6 * digits % 8));
        } else if (byte == '=' && digits % 4 >= 2 && digits % 4 + padding < 4) {
            padding++;
        } else if (byte != '\n' && byte != '\r') {
            *size = at;
            return false;
        }
    }
    bool whole = padding ? digits % 4 + padding == 4 : digits % 4 != 1;
    *size = whole ? written : text.size;
    return whole;
}
