#include "diagnosis/scripts.h"

#include "diagnosis/signatures.h"
#include "text/utf8.h"

/* What the bytes hold if they are read as UTF-16 in one order. */
struct census {
    size_t units;
    size_t alphabetic, han, kana, marks; /* `marks`: punctuation and symbols */
    /* These prove little: Indic letters look like tabs, and Hangul like GBK. */
    size_t other_letters, hangul;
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
        census.alphabetic += is_high_half(high) && code >= '\t';
        census.other_letters += is_within(code, 0x0100, 0x02FF) ||
                                is_within(code, 0x0900, 0x0EFF) || is_within(code, 0x1E00, 0x1EFF);
        census.hangul += is_within(code, 0xAC00, 0xD7A3);
        census.han += is_han;
        census.kana += is_within(code, 0x3041, 0x30FF);
        census.marks += is_within(code, 0x2010, 0x2026) || is_within(code, 0x2100, 0x27FF) ||
                        is_within(code, 0x3000, 0x301F) || is_within(code, 0xFF01, 0xFF5F);
        census.telling +=
            is_han && high < 0x80 && (low >= 0xA0 || (low && low < ' ' && !is_blank(low)));
    }
    return census;
}

static size_t strangers(struct census census) {
    return census.units - census.alphabetic - census.han - census.kana - census.marks -
           census.other_letters - census.hangul;
}

/* Valid UTF-8, but for a character that is cut off at its end. */
static bool starts_as_utf8(struct bytes start) {
    return utf8_is_valid(start.data, start.size - utf8_unfinished(start.data, start.size));
}

/* In real text, about a third of the Han are telling. A word in windows-1252 has few. */
static bool is_han_text(struct census census) {
    size_t eastern = census.han + census.kana + census.marks;
    return census.units >= 4 &&
           strangers(census) + census.other_letters + census.hangul <= census.units / 32 &&
           2 * eastern >= census.units && census.telling + census.kana >= 2 &&
           6 * (census.telling + census.kana) >= eastern;
}

/* Without its spaces, it could be GBK. */
static bool is_hangul_text(struct census census) {
    return census.hangul >= 6 && census.alphabetic >= 2 && strangers(census) <= census.units / 32 &&
           census.han <= census.hangul / 4;
}

/* Other encodings would have few of these high bytes, and on both sides. */
static bool is_mixed_text(struct census census, struct census turned) {
    return census.alphabetic >= 4 && 8 * census.alphabetic >= census.units &&
           turned.alphabetic <= census.alphabetic / 2 && strangers(census) <= census.units / 32;
}

/* Big5 in particular also reads well as UTF-16. */
static bool may_be_double_bytes(struct bytes start) {
    struct pair_look look = {0};
    pair_look_push(&look, start);
    for (size_t at = 0; at < start.size; at++)
        if (start.data[at] < ' ' && !is_blank(start.data[at]) && start.data[at] != '\033')
            return false;
    return !look.is_ruled_out;
}

/* Such a start may also be valid UTF-8, with NULs. */
static bool is_alphabetic_text(struct census census) {
    return census.alphabetic >= 8 && 8 * (census.alphabetic + census.marks) >= 7 * census.units;
}

bool starts_like_utf16(struct bytes start) {
    bool could_be_other = starts_as_utf8(start) || may_be_double_bytes(start);
    if (could_be_other && !memchr(start.data, 0, start.size))
        return false;
    struct census both[] = {take_census(start, 0), take_census(start, 1)};
    for (size_t i = 0; i < 2; i++)
        if (is_alphabetic_text(both[i]) ||
            (!could_be_other && (is_han_text(both[i]) || is_hangul_text(both[i]) ||
                                 is_mixed_text(both[i], both[1 - i]))))
            return true;
    return false;
}

static size_t count_ill_formed(struct bytes text) {
    size_t count = 0;
    for (size_t valid; (valid = utf8_valid_prefix(text.data, text.size)) < text.size; count++)
        text = bytes_after(text, valid + 1);
    return count;
}

bool reads_well_as_utf16(struct bytes start) {
    for (size_t high_at = 0; high_at < 2; high_at++) {
        struct census census = take_census(start, high_at);
        if (5 * (census.alphabetic + census.other_letters) >= 4 * census.units ||
            (strangers(census) <= census.units / 32 && 8 * count_ill_formed(start) >= start.size))
            return true;
    }
    return false;
}

static uint32_t utf32_at(const uint8_t *unit, bool is_big) {
    uint32_t code = (uint32_t)get_le(unit, 4);
    return is_big ? __builtin_bswap32(code) : code;
}

/* Whether each whole unit is a character that a text may have. */
static bool fits_utf32(struct bytes start, bool is_big) {
    for (size_t at = 0; at + 4 <= start.size; at += 4) {
        uint32_t code = utf32_at(start.data + at, is_big);
        if (code < ' ' ? !is_blank((uint8_t)code) && code != '\033' : code > 0x10FFFF)
            return false;
    }
    return true;
}

/* An array of small numbers fits as well, so the most common characters must show. */
static bool has_common_utf32(struct bytes start, bool is_big) {
    for (size_t at = 0; at + 4 <= start.size; at += 4) {
        uint32_t code = utf32_at(start.data + at, is_big);
        if (code <= 'z' || is_within(code, 0x3041, 0x9FFF))
            return true;
    }
    return false;
}

bool starts_like_utf32(struct bytes start) {
    enum { FEWEST_BYTES = 16 };
    return start.size >= FEWEST_BYTES &&
           ((fits_utf32(start, false) && has_common_utf32(start, false)) ||
            (fits_utf32(start, true) && has_common_utf32(start, true)));
}

void pair_look_push(struct pair_look *look, struct bytes text) {
    enum { ENOUGH_PAIRS = 64 };
    for (size_t at = 0; at < text.size && look->both_high + look->one_high < ENOUGH_PAIRS; at++) {
        while (!look->is_in_pair && text.size - at > 8 && !(load_u64(text.data + at) & HIGH_BITS))
            at += 8;
        uint8_t byte = text.data[at];
        look->both_high += look->is_in_pair && byte >= 0x80;
        look->one_high += look->is_in_pair && byte < 0x80;
        look->is_ruled_out |= look->is_in_pair && byte < '@';
        look->is_in_pair = !look->is_in_pair && byte >= 0x80;
    }
}

/* Western languages have their accented letters one at a time, between ASCII letters. Cyrillic and
 * Greek have words of any length, where these encodings have whole pairs. */
bool looks_like_double_bytes(const struct pair_look *look) {
    return !look->is_ruled_out && look->both_high >= 2 && 2 * look->both_high >= look->one_high;
}

/* Two letters are also one Han, so a start that is fine as it stands raises no doubt. */
bool may_be_wide_text(struct bytes start) {
    if (start.size < 2)
        return true;
    if (marked_encoding(start))
        return !utf8_mark_size(start.data, start.size);
    if (memchr(start.data, 0, start.size) && (fits_utf32(start, false) || fits_utf32(start, true)))
        return true;
    bool is_whole_line = start.data[start.size - 1] == '\n' && !memchr(start.data, 0, start.size);
    bool is_odd = is_high_half(start.data[0]) || is_high_half(start.data[1]) ||
                  (!is_whole_line && !starts_as_utf8(start));
    return may_become_mark(start) ||
           (is_odd && (!strangers(take_census(start, 0)) || !strangers(take_census(start, 1))));
}
