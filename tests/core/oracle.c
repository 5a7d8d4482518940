#include "core/oracle.h"

#include "check.h"
#include "text/unicode.h"

enum { STRAY = 0x200000 }; /* plus the byte */

/* The well-formed sequences: ranges of the first and second byte, and the size. */
static const uint8_t forms[][5] = {{0xC2, 0xDF, 0x80, 0xBF, 2}, {0xE0, 0xE0, 0xA0, 0xBF, 3},
                                   {0xE1, 0xEC, 0x80, 0xBF, 3}, {0xED, 0xED, 0x80, 0x9F, 3},
                                   {0xEE, 0xEF, 0x80, 0xBF, 3}, {0xF0, 0xF0, 0x90, 0xBF, 4},
                                   {0xF1, 0xF3, 0x80, 0xBF, 4}, {0xF4, 0xF4, 0x80, 0x8F, 4}};

/* The size of the first character or ill-formed piece. */
static size_t piece(const uint8_t *text, size_t size, uint32_t *code) {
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

static size_t count_characters(const uint8_t *text, size_t size) {
    size_t count = 0;
    uint32_t code;
    for (size_t at = 0; at < size; at += piece(text + at, size - at, &code))
        count++;
    return count;
}

struct symbols {
    uint32_t *values;
    size_t *offsets;
    size_t count;
};

static struct symbols to_symbols(const uint8_t *text, size_t size, unsigned flags) {
    struct symbols symbols = {zeroed(size, sizeof(uint32_t)), zeroed(size, sizeof(size_t)), 0};
    for (size_t at = 0; at < size;) {
        uint32_t code = text[at];
        size_t length =
            flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD) ? piece(text + at, size - at, &code) : 1;
        at += code >= STRAY ? 1 : length;
        symbols.values[symbols.count++] =
            code < STRAY && (flags & KMP_IGNORE_CASE) ? unicode_fold(code) : code;
        symbols.offsets[symbols.count] = at;
    }
    return symbols;
}

static void free_symbols(struct symbols *symbols) {
    free(symbols->values);
    free(symbols->offsets);
}

static bool inside_word(const struct symbols *text, size_t at) {
    return at > 0 && at < text->count && text->values[at - 1] < STRAY && text->values[at] < STRAY &&
           unicode_is_word(text->values[at - 1]) && unicode_is_word(text->values[at]);
}

static void find_occurrences(struct oracle *oracle) {
    const struct scenario *scenario = oracle->scenario;
    struct symbols text = to_symbols(scenario->text, scenario->size, scenario->flags);
    size_t capacity = 0;
    for (uint32_t index = 0; index < kmp_list_count(scenario->patterns); index++) {
        size_t size;
        const uint8_t *bytes = kmp_list_get(scenario->patterns, index, &size);
        struct symbols pattern = to_symbols(bytes, size, scenario->flags);
        for (size_t start = 0, end = pattern.count; end <= text.count; start++, end++) {
            size_t same = 0;
            while (same < pattern.count && text.values[start + same] == pattern.values[same])
                same++;
            if (same < pattern.count || ((scenario->flags & KMP_WHOLE_WORD) &&
                                         (inside_word(&text, start) || inside_word(&text, end))))
                continue;
            oracle->matches =
                array_grow(oracle->matches, &capacity, oracle->count + 1, sizeof *oracle->matches);
            CHECK(oracle->matches != NULL);
            oracle->matches[oracle->count++] =
                (struct expected_match){text.offsets[start], text.offsets[end], index};
        }
        free_symbols(&pattern);
    }
    free_symbols(&text);
}

static int order(size_t a, size_t b) {
    return (a > b) - (a < b);
}

static int by_mode(const void *left, const void *right, void *flags) {
    const struct expected_match *a = left, *b = right;
    int start = order(a->start, b->start), end = order(a->end, b->end),
        index = order(a->pattern, b->pattern);
    if (*(unsigned *)flags & KMP_LEFTMOST_LONGEST)
        return 4 * start - 2 * end + index;
    return *(unsigned *)flags & KMP_LEFTMOST_FIRST ? 2 * start + index
                                                   : 4 * end + 2 * start + index;
}

static void apply_mode(struct oracle *oracle) {
    unsigned flags = oracle->scenario->flags;
    if (oracle->count)
        qsort_r(oracle->matches, oracle->count, sizeof *oracle->matches, by_mode, &flags);
    if (!(flags & (KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST)))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < oracle->count; i++)
        if (kept == 0 || oracle->matches[i].start >= oracle->matches[kept - 1].end)
            oracle->matches[kept++] = oracle->matches[i];
    oracle->count = kept;
}

static void number_positions(struct oracle *oracle) {
    const struct scenario *scenario = oracle->scenario;
    const uint8_t *text = scenario->text;
    for (size_t at = 0, length; at < scenario->size; at += length) {
        uint32_t code = 0;
        length = scenario->unit == KMP_UNIT_BYTE ? 1 : piece(text + at, scenario->size - at, &code);
        for (size_t i = 1; i <= length; i++)
            oracle->units[at + i] =
                oracle->units[at] + 1 + (i == 4 && scenario->unit == KMP_UNIT_UTF16);
    }
    for (size_t at = 0, line = 1, line_start = 0; at < scenario->size; at++) {
        if (at && (text[at - 1] == '\n' || (text[at - 1] == '\r' && text[at] != '\n'))) {
            line++;
            line_start = at;
        }
        oracle->lines[at] = line;
        oracle->columns[at] = oracle->units[at] - oracle->units[line_start] + 1;
    }
}

static void add_output(struct oracle *oracle, const void *bytes, size_t size) {
    memcpy(oracle->replaced + oracle->replaced_size, bytes, size);
    oracle->replaced_size += size;
}

static void replace_matches(struct oracle *oracle) {
    const struct scenario *scenario = oracle->scenario;
    size_t at = 0, size;
    for (size_t i = 0; i < oracle->count; i++) {
        const struct expected_match *match = &oracle->matches[i];
        size_t index = match->pattern % kmp_list_count(scenario->replacements);
        const void *replacement = kmp_list_get(scenario->replacements, index, &size);
        size_t characters =
            count_characters(scenario->text + match->start, match->end - match->start);
        add_output(oracle, scenario->text + at, match->start - at);
        for (size_t left = scenario->per_character ? characters : 1; left; left--)
            add_output(oracle, replacement, size);
        at = match->end;
    }
    add_output(oracle, scenario->text + at, scenario->size - at);
}

struct oracle oracle_new(const struct scenario *scenario) {
    struct oracle oracle = {.scenario = scenario,
                            .units = zeroed(scenario->size, sizeof(uint64_t)),
                            .lines = zeroed(scenario->size, sizeof(uint64_t)),
                            .columns = zeroed(scenario->size, sizeof(uint64_t)),
                            .replaced = zeroed(scenario->size, 4)};
    find_occurrences(&oracle);
    apply_mode(&oracle);
    number_positions(&oracle);
    if (scenario->replacements)
        replace_matches(&oracle);
    return oracle;
}

void oracle_free(struct oracle *oracle) {
    free(oracle->matches);
    free(oracle->units);
    free(oracle->lines);
    free(oracle->columns);
    free(oracle->replaced);
}

/* Decoding that starts too early falls into step long before the characters that count. */
size_t oracle_before(const struct oracle *oracle, size_t start) {
    const uint8_t *text = oracle->scenario->text;
    size_t context = (size_t)oracle->scenario->context, at = minus_or_zero(start, 4 * context + 8);
    uint32_t code;
    for (size_t left = count_characters(text + at, start - at); left > context; left--)
        at += piece(text + at, start - at, &code);
    return start - at;
}

size_t oracle_after(const struct oracle *oracle, size_t end) {
    const struct scenario *scenario = oracle->scenario;
    size_t at = end;
    uint32_t code;
    for (int left = scenario->context; left && at < scenario->size; left--)
        at += piece(scenario->text + at, scenario->size - at, &code);
    return at - end;
}
