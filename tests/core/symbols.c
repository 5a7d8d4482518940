#include "core/symbols.h"

#include "check.h"
#include "text/normal.h"

enum {
    GAP = 0x300000,
    PLUS_IS_SPACE = 1 << 20,
    NORMALIZES = KMP_NFC | KMP_NFKC | KMP_IGNORE_ACCENTS
};

/* The well-formed sequences: ranges of the first and second byte, and the size. */
static const uint8_t forms[][5] = {{0xC2, 0xDF, 0x80, 0xBF, 2}, {0xE0, 0xE0, 0xA0, 0xBF, 3},
                                   {0xE1, 0xEC, 0x80, 0xBF, 3}, {0xED, 0xED, 0x80, 0x9F, 3},
                                   {0xEE, 0xEF, 0x80, 0xBF, 3}, {0xF0, 0xF0, 0x90, 0xBF, 4},
                                   {0xF1, 0xF3, 0x80, 0xBF, 4}, {0xF4, 0xF4, 0x80, 0x8F, 4}};

void *grown(void *array, size_t *capacity, size_t needed, size_t item_size) {
    void *larger = array_grow(array, capacity, needed, item_size);
    if (!larger)
        abort();
    return larger;
}

size_t first_piece(const uint8_t *text, size_t size, uint32_t *code) {
    *code = text[0] < 0x80 ? text[0] : (uint32_t)STRAY + text[0];
    for (size_t f = 0; text[0] >= 0x80 && size > 1 && f < COUNT_OF(forms); f++) {
        const uint8_t *form = forms[f];
        if (text[0] < form[0] || text[0] > form[1] || text[1] < form[2] || text[1] > form[3])
            continue;
        uint32_t value = text[0] % (128U >> form[4]);
        size_t length = 1;
        while (length < form[4] && length < size && text[length] / 64 == 2)
            value = value * 64 + text[length++] % 64;
        if (length == form[4])
            *code = value;
        return length;
    }
    return 1;
}

bool string_holds(const char *string, uint32_t code) {
    char one[UTF8_MAX + 1] = "";
    return string && code && code < STRAY && utf8_encode(code, (uint8_t *)one) &&
           strstr(string, one);
}

static void add(struct symbols *symbols, struct symbol symbol) {
    symbols->each = grown(symbols->each, &symbols->capacity, symbols->count + 1, sizeof symbol);
    symbols->each[symbols->count++] = symbol;
}

static void normalize(unsigned flags, struct codes *codes) {
    if (flags & NORMALIZES) {
        codes_decompose(codes, flags & KMP_NFKC);
        codes_compose(codes);
    }
}

static bool is_mark(unsigned flags, uint32_t code) {
    if (code >= STRAY || !(flags & NORMALIZES))
        return false;
    struct codes parts = {1, {code}};
    codes_decompose(&parts, flags & KMP_NFKC);
    return unicode_class(parts.each[0]) ||
           ((flags & KMP_IGNORE_ACCENTS) && (unicode_traits(code) & TRAIT_ACCENT));
}

static bool belongs_to(unsigned flags, const struct codes *character, uint32_t code) {
    if (code < 0x80 || code >= STRAY || !(flags & NORMALIZES) ||
        (unicode_traits(character->each[0]) & (TRAIT_SPACE | TRAIT_CONTROL)))
        return false;
    struct codes before = *character, after = {1, {code}}, both = *character;
    codes_add(&both, code);
    normalize(flags, &before);
    normalize(flags, &after);
    normalize(flags, &both);
    return is_mark(flags, code) || both.count < before.count + after.count;
}

struct character {
    struct codes codes;
    size_t size, marks;
    bool has_base;
};

static void take_character(unsigned flags, const uint8_t *text, size_t size,
                           struct character *taken) {
    uint32_t code;
    size_t length = first_piece(text, size, &code);
    taken->codes.count = 1;
    taken->codes.each[0] = code;
    taken->size = code < STRAY ? length : 1;
    taken->has_base = !is_mark(flags, code);
    taken->marks = !taken->has_base;
    for (; taken->codes.each[0] < STRAY && taken->size < size && taken->marks < 30;
         taken->marks++) {
        length = first_piece(text + taken->size, size - taken->size, &code);
        if (!belongs_to(flags, &taken->codes, code))
            break;
        codes_add(&taken->codes, code);
        taken->size += length;
    }
}

static void simplify(unsigned flags, struct codes *codes) {
    if (codes->each[0] >= STRAY)
        return;
    normalize(flags, codes);
    if (flags & KMP_IGNORE_CASE)
        codes_fold(codes, flags & KMP_NFKC);
    if (flags & KMP_IGNORE_ACCENTS) {
        codes_decompose(codes, flags & KMP_NFKC);
        codes_drop_accents(codes);
    }
    for (size_t i = 0; (flags & KMP_IGNORE_CASE) && i < codes->count; i++)
        codes->each[i] = unicode_fold(codes->each[i]);
    normalize(flags, codes);
}

static bool has_trait(uint32_t code, unsigned trait) {
    return code < STRAY && (unicode_traits(code) & trait);
}

static bool is_skipped(unsigned flags, const struct symbols *skipped, uint32_t code) {
    for (size_t i = 0; i < skipped->count; i++)
        if (skipped->each[i].value == code)
            return true;
    return ((flags & KMP_SKIP_NEWLINES) && (code == '\r' || code == '\n')) ||
           ((flags & KMP_SKIP_SPACES) && has_trait(code, TRAIT_SPACE)) ||
           ((flags & KMP_SKIP_PUNCTUATION) && has_trait(code, TRAIT_PUNCTUATION)) ||
           ((flags & KMP_SKIP_INVISIBLE) && has_trait(code, TRAIT_INVISIBLE));
}

static struct symbols read_characters(unsigned flags, const struct symbols *skipped,
                                      const uint8_t *text, size_t size, size_t widest_gap) {
    struct symbols symbols = {0};
    struct character next = {0};
    bool after_space = false;
    for (size_t at = 0, gap = 0; at < size; at += next.size) {
        bool is_overflow = next.marks == 30;
        take_character(flags, text + at, size - at, &next);
        simplify(flags, &next.codes);
        gap += next.has_base ? 1 : is_overflow * next.marks;
        for (size_t i = 0; i < next.codes.count; i++) {
            uint32_t code = next.codes.each[i];
            code = (flags & PLUS_IS_SPACE) && code == '+' ? ' ' : code;
            bool is_space = (flags & KMP_COLLAPSE_SPACES) && has_trait(code, TRAIT_SPACE);
            if (is_skipped(flags, skipped, code) || (is_space && after_space))
                continue;
            add(&symbols, (struct symbol){is_space ? ' ' : code, at, at + next.size});
            after_space = is_space;
            gap = 0;
        }
        if (gap > widest_gap)
            add(&symbols, (struct symbol){GAP, at, at});
    }
    return symbols;
}

static struct symbols read_all(const struct scenario *scenario, const uint8_t *text, size_t size,
                               size_t widest_gap) {
    unsigned flags = scenario->flags & ~(unsigned)(KMP_WITH_ALLOW | 3);
    flags |= scenario->unescape & KMP_ESCAPE_PERCENT ? PLUS_IS_SPACE : 0;
    const char *chars = scenario->skip_chars ? scenario->skip_chars : "";
    struct symbols symbols = {0};
    if (!flags && !*chars) {
        for (size_t at = 0; at < size; at++)
            add(&symbols, (struct symbol){text[at], at, at + 1});
        return symbols;
    }
    struct symbols skipped =
        read_characters(flags & (NORMALIZES | KMP_IGNORE_CASE | PLUS_IS_SPACE), &symbols,
                        (const uint8_t *)chars, strlen(chars), SIZE_MAX);
    symbols = read_characters(flags, &skipped, text, size, widest_gap);
    free(skipped.each);
    return symbols;
}

struct symbols symbols_of_pattern(const struct scenario *scenario, const uint8_t *text,
                                  size_t size) {
    return read_all(scenario, text, size, SIZE_MAX);
}

struct symbols symbols_of_text(const struct scenario *scenario) {
    return read_all(scenario, scenario->text, scenario->size, 64);
}
