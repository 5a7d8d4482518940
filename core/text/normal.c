#include "text/normal.h"

/* These four give an index in unicode_sequences, where a length is followed by that many codes.
 * Index 0 is the empty sequence. Compositions are pairs of a second code and the composite. */
extern const uint16_t unicode_canonical_index[], unicode_canonical_pages[][UNICODE_PAGE];
extern const uint16_t unicode_compatible_index[], unicode_compatible_pages[][UNICODE_PAGE];
extern const uint16_t unicode_composition_index[], unicode_composition_pages[][UNICODE_PAGE];
extern const uint16_t unicode_full_fold_index[], unicode_full_fold_pages[][UNICODE_PAGE];
extern const uint32_t unicode_sequences[];
extern const uint16_t unicode_class_index[];
extern const uint8_t unicode_class_pages[][UNICODE_PAGE];

/* A Hangul syllable is a lead, a vowel and maybe a tail. Tail 0 stands for none. */
enum { FIRST_SYLLABLE = 0xAC00, FIRST_LEAD = 0x1100, FIRST_VOWEL = 0x1161, FIRST_TAIL = 0x11A7 };
enum { LEADS = 19, VOWELS = 21, TAILS = 28, SYLLABLES = LEADS * VOWELS * TAILS };

unsigned unicode_class(uint32_t code) {
    return UNICODE_LOOK_UP(class, code);
}

/* One step of decomposition. Returns how many parts there are: none if the code stays whole. */
static size_t parts_of(uint32_t code, bool compatibly, uint32_t pair[2], const uint32_t **parts) {
    uint32_t syllable = code - FIRST_SYLLABLE, tail = syllable % TAILS;
    if (syllable < SYLLABLES) {
        pair[0] = tail ? code - tail : FIRST_LEAD + syllable / TAILS / VOWELS;
        pair[1] = tail ? FIRST_TAIL + tail : FIRST_VOWEL + syllable / TAILS % VOWELS;
        *parts = pair;
        return 2;
    }
    size_t index = UNICODE_LOOK_UP(canonical, code);
    if (!index && compatibly)
        index = UNICODE_LOOK_UP(compatible, code);
    *parts = &unicode_sequences[index + 1];
    return unicode_sequences[index];
}

uint32_t unicode_first_part(uint32_t code, bool compatibly) {
    uint32_t pair[2];
    for (const uint32_t *parts; parts_of(code, compatibly, pair, &parts);)
        code = parts[0];
    return code;
}

uint32_t unicode_composite(uint32_t first, uint32_t second) {
    uint32_t lead = first - FIRST_LEAD, vowel = second - FIRST_VOWEL;
    uint32_t syllable = first - FIRST_SYLLABLE, tail = second - FIRST_TAIL;
    if (lead < LEADS && vowel < VOWELS)
        return FIRST_SYLLABLE + (lead * VOWELS + vowel) * TAILS;
    if (syllable < SYLLABLES && syllable % TAILS == 0 && tail > 0 && tail < TAILS)
        return first + tail;
    const uint32_t *pairs = &unicode_sequences[UNICODE_LOOK_UP(composition, first)];
    for (size_t i = 1; i < pairs[0]; i += 2)
        if (pairs[i] == second)
            return pairs[i + 1];
    return 0;
}

/* Keeps the marks in canonical order. */
static void add_in_order(struct codes *codes, uint32_t code) {
    unsigned class = unicode_class(code);
    codes_add(codes, code);
    size_t at = codes->count - 1;
    for (; class && at > 0 && unicode_class(codes->each[at - 1]) > class; at--)
        codes->each[at] = codes->each[at - 1];
    codes->each[at] = code;
}

/* Empties `codes` into a stack that has the first on top. */
static void move_to_stack(struct codes *codes, struct codes *stack) {
    for (stack->count = 0; codes->count;)
        codes_add(stack, codes->each[--codes->count]);
}

void codes_decompose(struct codes *codes, bool compatibly) {
    struct codes stack;
    for (move_to_stack(codes, &stack); stack.count;) {
        uint32_t code = stack.each[--stack.count], pair[2];
        const uint32_t *parts;
        size_t count = parts_of(code, compatibly, pair, &parts);
        if (count == 0)
            add_in_order(codes, code);
        while (count)
            codes_add(&stack, parts[--count]);
    }
}

void codes_compose(struct codes *codes) {
    uint32_t *starter = NULL;
    size_t kept = 0;
    for (size_t i = 0; i < codes->count; i++) {
        uint32_t code = codes->each[i];
        unsigned class = unicode_class(code);
        bool reaches = starter && (starter == &codes->each[kept - 1] ||
                                   unicode_class(codes->each[kept - 1]) < class);
        uint32_t composite = reaches ? unicode_composite(*starter, code) : 0;
        if (composite) {
            *starter = composite;
            continue;
        }
        if (class == 0)
            starter = &codes->each[kept];
        codes->each[kept++] = code;
    }
    codes->count = kept;
}

void codes_fold(struct codes *codes, bool fully) {
    struct codes stack;
    for (move_to_stack(codes, &stack); stack.count;) {
        uint32_t code = stack.each[--stack.count];
        const uint32_t *full = &unicode_sequences[fully ? UNICODE_LOOK_UP(full_fold, code) : 0];
        if (full[0] == 0)
            codes_add(codes, unicode_fold(code));
        for (size_t i = 1; i <= full[0]; i++)
            codes_add(codes, full[i]);
    }
}

/* Letters that look accented but have no decomposition. */
static uint32_t without_stroke(uint32_t code) {
    static const uint32_t stroked[] = U"øØłŁđĐħĦı";
    static const uint8_t plain[] = "oOlLdDhHi";
    for (size_t i = 0; stroked[i]; i++)
        if (code == stroked[i])
            return plain[i];
    return code;
}

void codes_drop_accents(struct codes *codes) {
    size_t kept = 0;
    for (size_t i = 0; i < codes->count; i++)
        if (!(unicode_traits(codes->each[i]) & TRAIT_ACCENT))
            codes->each[kept++] = without_stroke(codes->each[i]);
    codes->count = kept;
}
