#include "core/scenario.h"

#include "check.h"

struct alphabet {
    const char *letters[16];
    size_t count;
};

static const struct alphabet alphabets[] = {
    {{"a", "b"}, 2},
    {{"a", "b", " ", "A"}, 4},
    {{"e", "t", "a", "o", "n", "s", "h", "r", "z", "q", "E", "Q", " ", "\n", "1", "_"}, 16},
    /* Folding that changes a length: the Kelvin sign, long s, and A with a stroke. */
    {{"k", "K", "\u212A", "s", "\u017F", "\u023A", "\u2C65", " "}, 8},
    {{"\u03A3", "\u03C3", "\u03C2", "\u0420", "\u0440", "\u4E2D", "\U0001F600", "\U00010400",
      "\U00010428", "\u0301", "3", "."},
     12},
    {{"\r", "\n", "a", "\u00E9", "\U0001F600"}, 5},
    /* Parts of characters, which sometimes join into whole ones. */
    {{"\xC3", "\x89", "\xA9", "\xE2", "\x84", "\xAA", "\xF0", "\x90", "\xFF", "\xED", "\xE0",
      "\xF4", "k", " ", "\xC0", "\x80"},
     16}};

struct draft {
    struct random *random;
    uint8_t *bytes;
    size_t size, capacity;
};

static struct draft draft_new(struct random *random, size_t capacity) {
    return (struct draft){random, zeroed(capacity, 1), 0, capacity};
}

static void append(struct draft *draft, const void *bytes, size_t size) {
    size = min_u64(size, draft->capacity - draft->size);
    memmove(draft->bytes + draft->size, bytes, size);
    draft->size += size;
}

static void append_letters(struct draft *draft, const struct alphabet *alphabet, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *letter = alphabet->letters[random_below(draft->random, alphabet->count)];
        append(draft, letter, strlen(letter));
    }
}

/* Prefixes of itself give it long borders; odd bytes give it the columns that force packing. */
static void write_long_pattern(struct draft *draft, const struct alphabet *alphabet) {
    append_letters(draft, alphabet, 3);
    while (draft->size < draft->capacity - 256) {
        append(draft, draft->bytes,
               min_u64(1 + random_below(draft->random, draft->size),
                       draft->capacity - 256 - draft->size));
        append_letters(draft, alphabet, random_below(draft->random, 2));
    }
    for (uint8_t byte = 1; byte < 128; byte++)
        append(draft, &byte, 1);
    append(draft, draft->bytes, random_below(draft->random, 100));
}

static kmp_list *make_patterns(struct random *random, enum shape shape,
                               const struct alphabet *alphabet) {
    kmp_list *patterns = kmp_list_new();
    size_t count = shape == SHAPE_LONG_PATTERN || one_in(random, 3)
                       ? 1
                       : 2 + random_below(random, shape == SHAPE_MANY ? 150 : 5);
    size_t shortest = 1 + random_below(random, shape == SHAPE_SMALL ? 2 : 6);
    size_t spread = shape != SHAPE_MANY && one_in(random, 8) ? 200 : 6;
    struct draft draft = draft_new(random, shape == SHAPE_LONG_PATTERN ? 24000 : 1000);
    for (size_t i = 0; i < count; i++) {
        if (draft.size > 20 || !one_in(random, 4))
            draft.size = 0;
        if (shape == SHAPE_LONG_PATTERN)
            write_long_pattern(&draft, alphabet);
        else
            append_letters(&draft, alphabet,
                           (draft.size ? 0 : shortest) + random_below(random, spread));
        CHECK(kmp_list_add(patterns, draft.bytes, draft.size) == KMP_OK);
    }
    free(draft.bytes);
    return patterns;
}

static void append_stretch(struct draft *draft, const kmp_list *patterns,
                           const struct alphabet *alphabet, size_t gap) {
    struct random *random = draft->random;
    size_t size, before = draft->size;
    const void *pattern =
        kmp_list_get(patterns, random_below(random, kmp_list_count(patterns)), &size);
    size_t kind = random_below(random, 6);
    if (kind < 2)
        append(draft, pattern, kind ? size : random_below(random, size));
    else if (kind == 2)
        append_letters(draft, &alphabets[random_below(random, COUNT_OF(alphabets))], 2);
    else if (kind == 3)
        for (size_t left = random_below(random, gap); left; left--)
            append(draft, "-", 1);
    else
        append_letters(draft, alphabet, 1 + random_below(random, 8));
    size_t added = draft->size - before;
    for (size_t left = one_in(random, 20) && added < 300 ? random_below(random, 100) : 0; left;
         left--)
        append(draft, draft->bytes + before, added);
}

static void choose_options(struct scenario *scenario, struct random *random, enum shape shape) {
    scenario->flags = (unsigned)random_below(random, 3) |
                      (one_in(random, 3) ? KMP_IGNORE_CASE : 0U) |
                      (one_in(random, 4) ? KMP_WHOLE_WORD : 0U);
    scenario->limit = UINT64_MAX;
    scenario->context = -1;
    if ((scenario->flags & 3) && one_in(random, 4)) {
        scenario->replacements = kmp_list_new();
        scenario->per_character = one_in(random, 3);
        size_t count = one_in(random, 2) ? 1 : kmp_list_count(scenario->patterns);
        for (size_t i = 0; i < count; i++)
            CHECK(kmp_list_add(scenario->replacements, "ab<>", random_below(random, 5)) == KMP_OK);
    } else if (one_in(random, 2)) {
        scenario->unit = (kmp_unit)random_below(random, 3);
        scenario->lines = one_in(random, 2);
        scenario->counts = one_in(random, 2);
        if (one_in(random, shape == SHAPE_SMALL ? 2 : 5))
            scenario->context = one_in(random, 20) ? KMP_MAX_CONTEXT : (int)random_below(random, 5);
        if (one_in(random, 5))
            scenario->limit = random_below(random, 5);
    }
}

struct scenario scenario_new(struct random *random, enum shape shape) {
    static const size_t longest_text[SHAPES] = {200, 150000, 6000, 150000};
    const struct alphabet *alphabet = &alphabets[random_below(random, COUNT_OF(alphabets))];
    struct scenario scenario = {.patterns = make_patterns(random, shape, alphabet)};
    choose_options(&scenario, random, shape);

    struct draft draft = draft_new(random, random_below(random, longest_text[shape]));
    size_t gap = shape != SHAPE_SMALL && one_in(random, 2) ? 2000 : 3;
    while (draft.size < draft.capacity)
        append_stretch(&draft, scenario.patterns, alphabet, gap);
    scenario.text = draft.bytes;
    scenario.size = draft.size;
    return scenario;
}

void scenario_free(struct scenario *scenario) {
    kmp_list_free(scenario->patterns);
    kmp_list_free(scenario->replacements);
    free(scenario->text);
}
