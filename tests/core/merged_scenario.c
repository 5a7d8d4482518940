/* Turns a scenario of one list into one with further lists, escapes and stretches. */
#include "check.h"
#include "core/symbols.h"

enum { LONGEST_PIECE = 64 * 70, ALL_ESCAPES = 15 };

#define PICK(random, array) (array)[random_below(random, COUNT_OF(array))]

struct bytes {
    uint8_t *each;
    size_t size;
};

static size_t write_escaped(struct random *random, const uint8_t *text, size_t size, uint32_t code,
                            char *out) {
    static const char *const of_byte[] = {"%%%02X", "%%%02x", "\\x%02x"};
    static const char *const of_code[] = {"&#%u;", "&#x%x;", "&#x%06X;", "\\U%08x", "\\u%04x"};
    static const char plain[] = "\\&\n\t ", *const named[] = {"\\\\", "&amp;", "\\n", "\\t", "+"};
    const char *known = memchr(plain, text[0], sizeof plain - 1);
    int written = 0;
    if (known && one_in(random, 2))
        written = sprintf(out, "%s", named[known - plain]);
    else if (code >= STRAY || one_in(random, 2))
        for (size_t i = 0; i < size; i++)
            written += sprintf(out + written, PICK(random, of_byte), text[i]);
    else if (code > 0xFFFF && one_in(random, 2))
        written = sprintf(out, "\\u%04X\\u%04x", 0xD7C0 + (code >> 10), 0xDC00 + code % 0x400);
    else
        written = sprintf(out, PICK(random, of_code), code);
    return (size_t)written;
}

/* Colour codes, now and then as many in a row or as long as may be, and escapes that are none. */
static size_t write_noise(struct random *random, char *out) {
    static const char *const pieces[] = {
        "\x1B[0m", "\x1B[1;31m", "\x1B[\\", "\x1B[",    "\x1B",       "%",           "%4",
        "\\",      "\\u00",      "\\ud83d", "\\ude00",  "&",          "&am",         "&#",
        "&#x;",    "&nbsp;",     "&lt;",    "&#xD800;", "&#1114112;", "&#00000097;", "\\U00110000"};
    char *end = out;
    if (one_in(random, 40))
        end += sprintf(end, "\x1B[%0*dm", 59 + (int)random_below(random, 3), 0);
    else if (one_in(random, 30))
        for (size_t left = 63 + random_below(random, 5); left; left--)
            end = stpcpy(end, pieces[random_below(random, 3)]);
    else
        end = stpcpy(end, PICK(random, pieces));
    return (size_t)(end - out);
}

/* Escapes about one character in `odds`. The decider stays, so that it still decides. */
static struct bytes escape_some(struct random *random, const uint8_t *text, size_t size,
                                size_t odds) {
    struct bytes out = {0};
    size_t capacity = 0;
    for (size_t at = 0, length; at < size; at += length) {
        uint32_t code;
        length = first_piece(text + at, size - at, &code);
        out.each = grown(out.each, &capacity, out.size + LONGEST_PIECE, 1);
        if (one_in(random, 3 * odds))
            out.size += write_noise(random, (char *)out.each + out.size);
        char *end = memcpy(out.each + out.size, text + at, length);
        bool is_escaped = text[at] != *DECIDER && one_in(random, odds);
        out.size += is_escaped ? write_escaped(random, text + at, length, code, end) : length;
    }
    out.each = grown(out.each, &capacity, 1, 1);
    return out;
}

static void escape_text(struct scenario *scenario, struct random *random, size_t odds) {
    struct bytes escaped = escape_some(random, scenario->text, scenario->size, odds);
    free(scenario->text);
    scenario->text = escaped.each;
    scenario->size = escaped.size;
}

/* Short pieces of the text, so that they overlap each other and the escapes. */
static void add_excerpts(kmp_list *list, const struct scenario *scenario, struct random *random,
                         size_t longest) {
    for (size_t left = 1 + random_below(random, 3); left; left--) {
        size_t start = random_below(random, scenario->size + 1), end = start;
        uint32_t code;
        for (size_t length = 1 + random_below(random, longest);
             length && end < scenario->size && scenario->text[end] != *DECIDER; length--)
            end += first_piece(scenario->text + end, scenario->size - end, &code);
        const void *excerpt = end > start ? scenario->text + start : (const void *)"a";
        CHECK(kmp_list_add(list, excerpt, max_u64(end - start, 1)) == KMP_OK);
    }
}

static struct scenario *further_list(const struct scenario *first, struct random *random) {
    struct scenario *list = zeroed(1, sizeof *list);
    *list = scenario_new(random, one_in(random, 3) ? SHAPE_SMALL : SHAPE_LOOSE);
    list->flags &= ~(unsigned)MODE_FLAGS;
    add_excerpts(list->patterns, first, random, 4);
    if (list->allowed)
        add_excerpts(list->allowed, first, random, 8);
    return list;
}

static void choose_stretch(struct scenario *list, struct random *random) {
    static const char *const word_chars[] = {"", "-", "%\uFF0C"};
    static const char *const closers[] = {"a", " ", "--", "aab", "abab", "\u00E9", "%", DECIDER};
    list->extension = one_in(random, 10)  ? KMP_EXTEND_TEXT
                      : one_in(random, 3) ? KMP_EXTEND_UNTIL
                                          : (kmp_extension)one_in(random, 4);
    list->stretch_bytes = list->extension == KMP_EXTEND_WORD    ? PICK(random, word_chars)
                          : list->extension == KMP_EXTEND_UNTIL ? PICK(random, closers)
                                                                : "";
}

static void choose_output(struct scenario *scenario, struct random *random) {
    if (!scenario->replacements && !one_in(random, 4))
        return;
    size_t patterns = 0;
    for (const struct scenario *list = scenario; list; list = list->further)
        patterns += kmp_list_count(list->patterns);
    kmp_list_free(scenario->replacements);
    scenario->replacements = kmp_list_new();
    for (size_t left = one_in(random, 2) ? 1 : patterns; left; left--)
        CHECK(kmp_list_add(scenario->replacements, "ab<>", random_below(random, 5)) == KMP_OK);
    scenario->per_character = one_in(random, 3);
    scenario->rewrites = !scenario->per_character && one_in(random, 2);
    scenario->unit = KMP_UNIT_BYTE;
    scenario->lines = scenario->counts = false;
    scenario->context = -1;
    scenario->limit = UINT64_MAX;
    scenario->flags &= one_in(random, 3) ? ~0U : ~(unsigned)MODE_FLAGS;
    for (struct scenario *list = scenario; list; list = list->further)
        if (!(scenario->flags & MODE_FLAGS) && one_in(random, 2))
            choose_stretch(list, random);
}

void scenario_merge(struct scenario *scenario, struct random *random) {
    bool has_escapes = !one_in(random, 3);
    size_t odds = (size_t)2 << random_below(random, scenario->size > 1000 ? 16 : 7);
    for (size_t left = has_escapes ? 1 + random_below(random, 2) : 0; left; left--)
        escape_text(scenario, random, odds);
    add_excerpts(scenario->patterns, scenario, random, 6);
    struct scenario *last = scenario;
    for (size_t left = random_below(random, MOST_SCENARIO_LISTS); left; left--)
        last = last->further = further_list(scenario, random);
    for (struct scenario *list = scenario; has_escapes && list; list = list->further)
        list->unescape = one_in(random, 2) ? ALL_ESCAPES : (unsigned)random_below(random, 16);
    choose_output(scenario, random);
    scenario->mode_is_the_streams = scenario->further || one_in(random, 2);
}
