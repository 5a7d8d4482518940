#include "diagnosis/scripts.h"

#include "diagnosis/signatures.h"
#include "text/utf8.h"

/* What the bytes hold if they are read as UTF-16 in one order. */
struct census {
    size_t units;
    size_t alphabetic, han, kana, marks; /* `marks` are punctuation */
    /* Han whose bytes other encodings would hardly have in those places: a high byte that is ASCII,
     * and a low byte that is a control code or beyond the lead bytes of Shift_JIS. */
    size_t telling;
};

static bool is_within(uint32_t code, uint32_t first, uint32_t last) {
    return code >= first && code <= last;
}

static struct census take_census(struct bytes text, size_t high_at) {
    struct census census = {.units = text.size / 2};
    for (size_t at = 0; at + 1 < text.size; at += 2) {
        uint8_t high = text.data[at + high_at], low = text.data[at + 1 - high_at];
        uint32_t code = (uint32_t)high << 8 | low;
        bool is_han = is_within(code, 0x4E00, 0x9FFF);
        census.alphabetic += is_high_half(high);
        census.han += is_han;
        census.kana += is_within(code, 0x3041, 0x30FF);
        census.marks += is_within(code, 0x2010, 0x2026) || is_within(code, 0x3000, 0x301F) ||
                        is_within(code, 0xFF01, 0xFF5F);
        census.telling += is_han && high < 0x80 && (low >= 0xA0 || (low < ' ' && !is_blank(low)));
    }
    return census;
}

static size_t strangers(struct census census) {
    return census.units - census.alphabetic - census.han - census.kana - census.marks;
}

bool starts_as_utf8(struct bytes start) {
    return utf8_is_valid(start.data, start.size - utf8_unfinished(start.data, start.size));
}

/* In real text, about a third of the Han are telling. A word in windows-1252 has few. */
static bool is_han_text(struct census census) {
    size_t eastern = census.han + census.kana + census.marks;
    return census.units >= 4 && strangers(census) <= census.units / 32 &&
           2 * eastern >= census.units && census.telling + census.kana >= 2 &&
           6 * (census.telling + census.kana) >= eastern;
}

bool looks_like_wide_han(struct bytes start) {
    return is_han_text(take_census(start, 0)) || is_han_text(take_census(start, 1));
}

/* Western languages have their accented letters one at a time, between ASCII letters. Cyrillic and
 * Greek have words of any length, where these encodings have whole pairs. */
bool looks_like_double_bytes(struct bytes start) {
    size_t both_high = 0, one_high = 0;
    for (size_t at = 0; at + 1 < start.size; at++) {
        if (start.data[at] < 0x80)
            continue;
        if (start.data[++at] < '@')
            return false;
        both_high += start.data[at] >= 0x80;
        one_high += start.data[at] < 0x80;
    }
    return both_high >= 2 && 2 * both_high >= one_high;
}

/* Two letters are also one Han, so a start that is fine as it stands raises no doubt. */
bool may_be_wide_text(struct bytes start) {
    if (start.size < 2)
        return true;
    if (marked_encoding(start))
        return !utf8_mark_size(start.data, start.size);
    bool is_odd = is_high_half(start.data[0]) || is_high_half(start.data[1]) ||
                  (start.data[start.size - 1] != '\n' && !starts_as_utf8(start));
    return may_become_mark(start) ||
           (is_odd && (!strangers(take_census(start, 0)) || !strangers(take_census(start, 1))));
}
