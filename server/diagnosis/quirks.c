#include "diagnosis/quirks.h"

#include <iconv.h>

#include "diagnosis/warnings.h"

#define WAVE_AND_SIGNS "〜‖−¢£¬", "～∥－￠￡￢"

static const struct quirk {
    /* An encoding, under any of its names, has the quirk if it decodes `probe` to a text that
     * begins like `given`. */
    const char *probe;
    const char *given, *meant; /* the characters that iconv gives, and those that Windows means */
    unsigned warning;
    bool garbles; /* it would be wrong in an answer, and not only hard to search for */
} table[] = {{"\x5C\x82\xA0\x81\x40", "¥‾", "\\~", WARN_SHIFT_JIS, true},
             {"\x81\x60", WAVE_AND_SIGNS, WARN_SHIFT_JIS, false},
             {"\xA1\xC1", WAVE_AND_SIGNS, WARN_EUC_JP, false},
             {"\xA1\xA4", "・―", "·—", WARN_GB2312, false},
             {"\x5C\x88\x61", "₩", "\\", WARN_JOHAB, true},
             {"\x93\xE9",
              "\xC2\x93\xC2\x94\xC2\x91\xC2\x92\xC2\x80\xC2\x82\xC2\x84\xC2\x85\xC2\x8A\xC2\x8C"
              "\xC2\x8E\xC2\x95\xC2\x96\xC2\x97\xC2\x99\xC2\x9A\xC2\x9C\xC2\x9E\xC2\x9F",
              "“”‘’€‚„…ŠŒŽ•–—™šœžŸ", WARN_ISO_8859, true}};

static struct bytes take_character(struct bytes *characters) {
    struct bytes first = {characters->data, utf8_announced(characters->data[0])};
    *characters = bytes_after(*characters, first.size);
    return first;
}

static bool has_quirk(iconv_t converter, const struct quirk *quirk) {
    char out[128] = "", *from = (char *)quirk->probe, *to = out;
    size_t left = strlen(from), room = sizeof out;
    bool is_valid = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv(converter, NULL, NULL, NULL, NULL);
    return is_valid && memcmp(out, quirk->given, utf8_announced((uint8_t)quirk->given[0])) == 0;
}

bool quirks_open(struct quirks *quirks, const char *encoding) {
    *quirks = (struct quirks){0};
    if (strncasecmp(encoding, "UTF", 3) == 0)
        return true;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    for (size_t row = 0; row < COUNT_OF(table); row++)
        quirks->possible |= (uint8_t)(has_quirk(converter, &table[row]) << row);
    iconv_close(converter);
    return true;
}

static bool holds_any(struct bytes text, struct bytes characters) {
    for (size_t at = 0; at < text.size; at++) {
        size_t size = utf8_announced(text.data[at]);
        /* Every `given` character has one of three lead bytes, so most bytes need no search. */
        if ((text.data[at] == 0xC2 || text.data[at] == 0xE2 || text.data[at] == 0xE3) &&
            size <= text.size - at &&
            memmem(characters.data, characters.size, text.data + at, size))
            return true;
    }
    return false;
}

void quirks_look(struct quirks *quirks, struct bytes decoded) {
    for (size_t row = 0; row < COUNT_OF(table); row++)
        if ((quirks->possible & ~quirks->seen) >> row & 1)
            quirks->seen |= (uint8_t)(holds_any(decoded, bytes_of(table[row].given)) << row);
}

unsigned quirks_of_text(const struct quirks *quirks) {
    unsigned warnings = 0;
    for (size_t row = 0; quirks->seen >> row; row++)
        warnings |= (quirks->seen >> row & 1) && table[row].garbles ? table[row].warning : 0;
    return warnings;
}

unsigned quirks_of_search(const struct quirks *quirks, const kmp_matcher *matcher) {
    unsigned warnings = 0;
    for (size_t row = 0; quirks->seen >> row; row++) {
        for (struct bytes rest = bytes_of(table[row].meant); rest.size;) {
            struct bytes meant = take_character(&rest);
            if ((quirks->seen >> row & 1) && kmp_matcher_may_hold(matcher, meant.data, meant.size))
                warnings |= table[row].warning;
        }
    }
    return warnings;
}
