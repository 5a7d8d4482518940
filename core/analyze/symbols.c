#include "analyze/sequence.h"
#include "text/utf8.h"

size_t analyze_symbols(const uint8_t *text, size_t size, kmp_unit unit, uint32_t *out) {
    size_t count = 0;
    for (size_t at = 0; at < size;) {
        struct utf8_char next = unit == KMP_UNIT_BYTE ? (struct utf8_char){text[at], 1}
                                                      : utf8_decode(text + at, size - at);
        uint32_t code = next.code == UTF8_ILL_FORMED ? REPLACEMENT_CHARACTER : next.code;
        if (unit == KMP_UNIT_UTF16 && code > 0xFFFF) {
            out[count++] = 0xD800 + ((code - 0x10000) >> 10);
            code = 0xDC00 + (code & 0x3FF);
        }
        out[count++] = code;
        at += next.size;
    }
    return count;
}
