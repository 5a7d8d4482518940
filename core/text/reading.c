#include "text/reading.h"

#include "text/escapes.h"

struct reading reading_for(unsigned flags) {
    static const struct {
        unsigned flags, changes, drops;
    } effects[] = {{NORMALIZING, TRAIT_NOT_NFC, 0},
                   {KMP_NFKC, TRAIT_NOT_NFKC, 0},
                   {KMP_IGNORE_CASE, TRAIT_FOLDS, 0},
                   {KMP_IGNORE_ACCENTS, TRAIT_ACCENTED, 0},
                   {KMP_SKIP_NEWLINES, 0, TRAIT_NEWLINE},
                   {KMP_SKIP_SPACES, 0, TRAIT_SPACE},
                   {KMP_SKIP_PUNCTUATION, 0, TRAIT_PUNCTUATION},
                   {KMP_SKIP_INVISIBLE, 0, TRAIT_INVISIBLE},
                   {KMP_COLLAPSE_SPACES, TRAIT_SPACE, 0}};
    struct reading reading = {.flags = flags};
    for (size_t i = 0; i < COUNT_OF(effects); i++) {
        if (flags & effects[i].flags) {
            reading.dropping |= effects[i].drops;
            reading.changing |= effects[i].drops | effects[i].changes;
        }
    }
    return reading;
}

void reading_free(struct reading *reading) {
    code_map_free(&reading->map);
    free(reading->skipped.bits);
}

/* Nothing is dropped or collapsed while the characters of a setting are read. */
static struct reading first_steps_of(const struct reading *reading) {
    return reading_for(reading->flags & (NORMALIZING | KMP_IGNORE_CASE));
}

uint32_t reading_simplify(const struct reading *reading, uint32_t code) {
    struct reading steps = first_steps_of(reading);
    uint8_t text[UTF8_MAX], out[MAX_SPELLING];
    size_t size = reading_spell(&steps, text, utf8_encode(code, text), out);
    struct utf8_char first = size ? utf8_decode(out, size) : (struct utf8_char){0};
    return size && first.size == size ? first.code : UTF8_ILL_FORMED;
}

bool reading_skip(struct reading *reading, const uint8_t *text, size_t size) {
    struct reading spelling = first_steps_of(reading);
    spelling.map = reading->map;
    uint8_t out[MAX_SPELLING];
    for (size_t at = 0, next; at < size; at += next) {
        next = reading_next(&spelling, text + at, size - at).size;
        if (!code_set_add(&reading->skipped, out, reading_spell(&spelling, text + at, next, out)))
            return false;
    }
    return true;
}

static void normalize(const struct reading *reading, const uint8_t *text, size_t size,
                      struct codes *codes) {
    codes->count = 0;
    for (size_t at = 0; at < size;) {
        struct utf8_char next = utf8_decode(text + at, size - at);
        codes_add(codes, next.code);
        at += next.size;
    }
    if (reading->flags & NORMALIZING) {
        codes_decompose(codes, reading->flags & KMP_NFKC);
        codes_compose(codes);
    }
}

static bool is_mark(const struct reading *reading, uint32_t code) {
    unsigned traits = unicode_traits(code);
    if ((traits & TRAIT_ACCENT) && (reading->flags & KMP_IGNORE_ACCENTS))
        return true;
    return (traits & reading->changing & (TRAIT_NOT_NFC | TRAIT_NOT_NFKC)) &&
           unicode_class(unicode_first_part(code, reading->flags & KMP_NFKC));
}

/* Hangul's vowels and some Indic vowel signs are no marks, but compose with certain letters. */
static bool composes_with(const struct reading *reading, const uint8_t *text, size_t size,
                          uint32_t code) {
    if (!(unicode_traits(code) & reading->changing & (TRAIT_NOT_NFC | TRAIT_NOT_NFKC)))
        return false;
    uint32_t second = unicode_first_part(code, reading->flags & KMP_NFKC);
    if (!(unicode_traits(second) & TRAIT_COMPOSES))
        return false;
    struct codes codes;
    normalize(reading, text, size, &codes);
    return unicode_composite(codes.each[codes.count - 1], second) != 0;
}

static bool is_cut_short(const uint8_t *text, size_t size, struct utf8_char first) {
    return first.size == size && utf8_announced(text[0]) > size;
}

static void take_marks(const struct reading *reading, const uint8_t *text, size_t size,
                       struct character *character) {
    character->has_base = !is_mark(reading, character->first);
    for (character->marks = !character->has_base; character->marks < MAX_MARKS;
         character->marks++) {
        size_t at = character->size;
        struct utf8_char next = {0};
        if (at < size)
            next = utf8_decode(text + at, size - at);
        character->could_grow = at == size || is_cut_short(text + at, size - at, next);
        if (!is_mark(reading, next.code) && !composes_with(reading, text, at, next.code))
            return;
        character->size += next.size;
    }
}

struct character reading_next(const struct reading *reading, const uint8_t *text, size_t size) {
    struct utf8_char first = utf8_decode(text, size);
    struct character character = {.size = first.size, .first = first.code, .has_base = true};
    if (first.code == UTF8_ILL_FORMED) {
        character.size = 1;
        character.could_grow = is_cut_short(text, size, first);
    } else if ((reading->flags & NORMALIZING) &&
               /* These take no marks, so a text that pauses after one has nothing held back. */
               !(unicode_traits(first.code) & (TRAIT_SPACE | TRAIT_CONTROL))) {
        take_marks(reading, text, size, &character);
    }
    return character;
}

/* What these steps leave may compose anew, and "İ" without its dot needs folding again. */
static void simplify(unsigned flags, struct codes *codes) {
    if (flags & KMP_IGNORE_CASE)
        codes_fold(codes, flags & KMP_NFKC);
    if (!(flags & NORMALIZING))
        return;
    codes_decompose(codes, flags & KMP_NFKC);
    if (flags & KMP_IGNORE_ACCENTS)
        codes_drop_accents(codes);
    if ((flags & KMP_IGNORE_ACCENTS) && (flags & KMP_IGNORE_CASE))
        codes_fold(codes, false);
    codes_compose(codes);
}

static bool is_line_end(uint32_t code) {
    return code == '\n' || code == '\r';
}

size_t reading_spell(const struct reading *reading, const uint8_t *text, size_t size,
                     uint8_t out[MAX_SPELLING]) {
    struct utf8_char first = utf8_decode(text, size);
    if (first.code == UTF8_ILL_FORMED)
        return escape_stray_byte(text[0], out);
    bool is_kept = reading->keeps_line_ends && is_line_end(first.code);
    uint8_t line_end = reading->has_stand_ins ? line_end_behind(first.code) : 0;
    if (line_end)
        text = &line_end;
    else if (is_kept || (first.size == size && reading_leaves(reading, first.code)))
        return utf8_encode(first.code, out);
    struct codes codes;
    normalize(reading, text, size, &codes);
    if (reading->flags & (KMP_IGNORE_CASE | KMP_IGNORE_ACCENTS))
        simplify(reading->flags, &codes);
    size_t written = 0;
    for (size_t i = 0; i < codes.count; i++) {
        uint32_t code = code_map_get(&reading->map, codes.each[i]);
        unsigned traits = unicode_traits(code);
        if ((traits & reading->dropping) || code_set_has(&reading->skipped, code))
            continue;
        bool is_space = (traits & TRAIT_SPACE) && (reading->flags & KMP_COLLAPSE_SPACES);
        if (is_space)
            code = ' ';
        else if (reading->keeps_line_ends && is_line_end(code)) /* a map makes no new lines */
            code = reading->has_stand_ins ? with_stand_in(code) : codes.each[i];
        written += utf8_encode(code, out + written);
    }
    return written;
}

size_t reading_collapse(const struct reading *reading, uint8_t *spelling, size_t size,
                        bool *after_space) {
    if (!(reading->flags & KMP_COLLAPSE_SPACES))
        return size;
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        bool is_space = spelling[i] == ' ';
        spelling[kept] = spelling[i];
        kept += !(is_space && *after_space);
        *after_space = is_space;
    }
    return kept;
}
