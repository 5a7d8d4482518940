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

static const struct alphabet loose_alphabets[] = {
    {{"a", "b", " ", "-"}, 4},
    {{"a", "A", "b", " ", "\t", "\r", "\n", ".", "+", "\u00A0", "\u200B", "\U0001F600", "\uFE0F"},
     13},
    /* Marks in every order, composed and not, and letters that decompose to one code. */
    {{"e", "E", "\u00E9", "\u0301", "\u0323", "\u0302", "\u1EC7", "q", "\u034F", "\u0344", " ", "-",
      "\u212B", "\u00E5", "\u0142", "l"},
     16},
    /* One character that is read as several. */
    {{"f", "i", "\uFB00", "\uFB03", "\uFF26", "\u00DF", "s", "\u0130", "\u2026", ".", "\u00A8", " ",
      "\u2122", "\uFDFA"},
     14},
    /* Letters that compose with letters: Hangul, half-width kana, Tamil. */
    {{"\u1100", "\u1161", "\u11A8", "\uAC00", "\uAC01", "\u314F", "\uFF76", "\uFF9E", "\u30AC",
      "\u3099", "\u0BC6", "\u0BBE", "\uFF0C"},
     13},
    {{"\u0438", "\u0439", "\u0419", "\u0306", "\u0430", " ", "\u03B1", "\u1FB3", "\u0345", "\u05D1",
      "\u05BC"},
     11},
    {{"\xC3", "\xA9", "\xCC", "\x81", "\xE2", "\x80", "\x8B", "\u200B", "e", "-", "\xFD", "\xFE"},
     12}};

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
    size_t shortest =
        1 + random_below(random, shape == SHAPE_SMALL || shape >= SHAPE_LOOSE ? 2 : 6);
    size_t spread = shape != SHAPE_MANY && one_in(random, 8) ? 200 : shape >= SHAPE_LOOSE ? 3 : 6;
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
    if (((scenario->flags & 3) || shape >= SHAPE_LOOSE) && one_in(random, 4)) {
        scenario->replacements = kmp_list_new();
        scenario->per_character = one_in(random, 3);
        size_t count = one_in(random, 2) ? 1 : kmp_list_count(scenario->patterns);
        for (size_t i = 0; i < count; i++)
            CHECK(kmp_list_add(scenario->replacements, "ab<>", random_below(random, 5)) == KMP_OK);
    } else if (one_in(random, 2)) {
        scenario->unit = (kmp_unit)random_below(random, 3);
        scenario->lines = one_in(random, 2);
        scenario->counts = one_in(random, 2);
        if (one_in(random, shape == SHAPE_SMALL || shape == SHAPE_LOOSE ? 2 : 5))
            scenario->context = one_in(random, 20) ? KMP_MAX_CONTEXT : (int)random_below(random, 5);
        if (one_in(random, 5))
            scenario->limit = random_below(random, 5);
    }
}

static void choose_reading(struct scenario *scenario, struct random *random) {
    static const char *const chars[] = {"-", "B+", "\uFF0C\u00C9", "\u0301f", " \u0430"};
    bool is_loose = !one_in(random, 4);
    for (unsigned flag = KMP_NFC; is_loose && flag <= KMP_COLLAPSE_SPACES; flag *= 2)
        scenario->flags |= one_in(random, flag <= KMP_IGNORE_ACCENTS ? 4 : 7) ? flag : 0;
    if (is_loose && one_in(random, 6))
        scenario->skip_chars = chars[random_below(random, COUNT_OF(chars))];
    if ((scenario->flags & KMP_WHOLE_WORD) && one_in(random, 2))
        scenario->word_chars = chars[random_below(random, COUNT_OF(chars))];
}

/* Patterns with something on either side, or nothing. */
static kmp_list *make_phrases(struct random *random, const kmp_list *patterns,
                              const struct alphabet *alphabet) {
    kmp_list *phrases = kmp_list_new();
    struct draft draft = draft_new(random, 1000);
    for (size_t left = random_below(random, 5), size; left; left--, draft.size = 0) {
        const void *pattern =
            kmp_list_get(patterns, random_below(random, kmp_list_count(patterns)), &size);
        append_letters(&draft, alphabet, random_below(random, 3));
        append(&draft, pattern, size);
        append_letters(&draft, alphabet, random_below(random, 3));
        CHECK(kmp_list_add(phrases, draft.bytes, draft.size) == KMP_OK);
    }
    free(draft.bytes);
    return phrases;
}

/* One letter about 30, 64 or 94 times, where the limits on marks and gaps lie. */
static void append_run(struct draft *draft, const struct alphabet *alphabet) {
    static const size_t limits[] = {30, 64, 94};
    const char *letter = alphabet->letters[random_below(draft->random, alphabet->count)];
    for (size_t left = limits[random_below(draft->random, 3)] + random_below(draft->random, 4) - 2;
         left; left--)
        append(draft, letter, strlen(letter));
}

static void write_loose_text(struct draft *draft, const struct scenario *scenario,
                             const struct alphabet *alphabet, size_t gap) {
    bool has_phrases = scenario->allowed && kmp_list_count(scenario->allowed);
    while (draft->size < draft->capacity) {
        size_t kind = random_below(draft->random, 12);
        if (kind == 0)
            append_run(draft, alphabet);
        else if (kind == 1)
            append(draft, DECIDER, 1);
        else
            append_stretch(draft, kind < 5 && has_phrases ? scenario->allowed : scenario->patterns,
                           alphabet, gap);
    }
}

static struct scenario loose_scenario(struct random *random, enum shape shape) {
    const struct alphabet *alphabet =
        &loose_alphabets[random_below(random, COUNT_OF(loose_alphabets))];
    struct scenario scenario = {.patterns = make_patterns(random, shape, alphabet)};
    choose_options(&scenario, random, shape);
    choose_reading(&scenario, random);
    scenario.rewrites = scenario.replacements && !scenario.per_character && one_in(random, 2);
    if (one_in(random, 3)) {
        scenario.flags |= KMP_WITH_ALLOW;
        scenario.allowed = make_phrases(random, scenario.patterns, alphabet);
    }
    bool is_long = shape == SHAPE_LOOSE_TEXT;
    struct draft draft = draft_new(random, random_below(random, is_long ? 90000 : 500));
    write_loose_text(&draft, &scenario, alphabet, is_long && one_in(random, 2) ? 5000 : 3);
    scenario.text = draft.bytes;
    scenario.size = draft.size;
    return scenario;
}

struct scenario scenario_new(struct random *random, enum shape shape) {
    static const size_t longest_text[SHAPES] = {200, 150000, 6000, 150000};
    if (shape >= SHAPE_MERGED) {
        struct scenario scenario =
            loose_scenario(random, shape == SHAPE_MERGED ? SHAPE_LOOSE : SHAPE_LOOSE_TEXT);
        scenario_merge(&scenario, random);
        return scenario;
    }
    if (shape >= SHAPE_LOOSE)
        return loose_scenario(random, shape);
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

static void free_own(struct scenario *scenario) {
    kmp_list_free(scenario->patterns);
    kmp_list_free(scenario->replacements);
    kmp_list_free(scenario->allowed);
    free(scenario->text);
}

void scenario_free(struct scenario *scenario) {
    free_own(scenario);
    for (struct scenario *list = scenario->further, *next; list; list = next) {
        next = list->further;
        free_own(list);
        free(list);
    }
}

kmp_status scenario_compile(const struct scenario *scenario, const kmp_list *list,
                            kmp_matcher **matcher) {
    const char *skip = scenario->skip_chars ? scenario->skip_chars : "";
    const char *word = scenario->word_chars ? scenario->word_chars : "";
    kmp_options *options;
    unsigned flags =
        scenario->flags & (scenario->mode_is_the_streams ? ~(unsigned)MODE_FLAGS : ~0U);
    kmp_status status = kmp_options_new(flags, skip, strlen(skip), word, strlen(word), &options);
    if (status == KMP_OK && scenario->unescape)
        status = kmp_options_set(options, KMP_UNESCAPE, scenario->unescape, NULL, 0);
    if (status == KMP_OK && scenario->unescape && list != scenario->patterns)
        status = kmp_options_set(options, KMP_AS_PHRASES, 1, NULL, 0);
    if (status == KMP_OK)
        status = kmp_compile_with(list, options, NULL, NULL, matcher);
    kmp_options_free(options);
    return status;
}
