#include "core/oracle.h"

#include "check.h"
#include "core/symbols.h"
#include "text/unicode.h"

static size_t count_characters(const uint8_t *text, size_t size) {
    size_t count = 0;
    uint32_t code;
    for (size_t at = 0; at < size; at += first_piece(text + at, size - at, &code))
        count++;
    return count;
}

static bool is_word(const struct scenario *scenario, uint32_t code) {
    return code < STRAY && (unicode_is_word(code) || string_holds(scenario->word_chars, code));
}

/* By byte offset: whether it lies between two word characters that matter. */
static bool *find_word_insides(const struct scenario *scenario) {
    bool *inside = zeroed(scenario->size, sizeof *inside), after_word = false;
    uint32_t code;
    for (size_t at = 0, size; (scenario->flags & KMP_WHOLE_WORD) && at < scenario->size;
         at += size) {
        size = first_piece(scenario->text + at, scenario->size - at, &code);
        inside[at] = after_word && is_word(scenario, code);
        after_word = is_word(scenario, code);
    }
    return inside;
}

/* Until `place_matches`, offsets count symbols. */
static void find_occurrences(struct oracle *found, const kmp_list *patterns,
                             const struct symbols *text) {
    bool *inside_word = find_word_insides(found->scenario);
    size_t capacity = 0;
    for (uint32_t index = 0; index < kmp_list_count(patterns); index++) {
        size_t size;
        const uint8_t *bytes = kmp_list_get(patterns, index, &size);
        struct symbols pattern = symbols_of_pattern(found->scenario, bytes, size);
        for (size_t start = 0, end = pattern.count; end > start && end <= text->count;
             start++, end++) {
            size_t same = 0;
            while (same < pattern.count &&
                   text->each[start + same].value == pattern.each[same].value)
                same++;
            if (same < pattern.count || inside_word[text->each[start].start] ||
                inside_word[text->each[end - 1].end])
                continue;
            found->matches =
                array_grow(found->matches, &capacity, found->count + 1, sizeof *found->matches);
            CHECK(found->matches != NULL);
            found->matches[found->count++] = (struct expected_match){start, end, index};
        }
        free(pattern.each);
    }
    free(inside_word);
}

static void drop_allowed(struct oracle *oracle, const struct symbols *text) {
    if (oracle->count == 0)
        return;
    struct oracle phrases = {.scenario = oracle->scenario};
    size_t *allowed_to = zeroed(text->count, sizeof *allowed_to), kept = 0;
    find_occurrences(&phrases, oracle->scenario->allowed, text);
    for (size_t i = 0; i < phrases.count; i++)
        for (size_t at = phrases.matches[i].start; at < phrases.matches[i].end; at++)
            allowed_to[at] = max_u64(allowed_to[at], phrases.matches[i].end);
    for (size_t i = 0; i < oracle->count; i++)
        if (oracle->matches[i].end > allowed_to[oracle->matches[i].start])
            oracle->matches[kept++] = oracle->matches[i];
    oracle->count = kept;
    free(allowed_to);
    free(phrases.matches);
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
    unsigned mode = oracle->scenario->flags & (KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST);
    unsigned sorting = !mode && oracle->scenario->replacements ? KMP_LEFTMOST_LONGEST : mode;
    if (oracle->count)
        qsort_r(oracle->matches, oracle->count, sizeof *oracle->matches, by_mode, &sorting);
    if (!mode)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < oracle->count; i++)
        if (kept == 0 || oracle->matches[i].start >= oracle->matches[kept - 1].end)
            oracle->matches[kept++] = oracle->matches[i];
    oracle->count = kept;
}

static void place_matches(struct oracle *oracle, const struct symbols *text) {
    for (size_t i = 0; i < oracle->count; i++) {
        oracle->matches[i].start = text->each[oracle->matches[i].start].start;
        oracle->matches[i].end = text->each[oracle->matches[i].end - 1].end;
    }
}

static void join_runs(struct oracle *oracle) {
    size_t kept = 0;
    for (size_t i = 0; i < oracle->count; i++) {
        struct expected_match *run = &oracle->matches[kept - (kept > 0)];
        if (kept && oracle->matches[i].start < run->end)
            run->end = max_u64(run->end, oracle->matches[i].end);
        else
            oracle->matches[kept++] = oracle->matches[i];
    }
    oracle->count = kept;
}

static void number_positions(struct oracle *oracle) {
    const struct scenario *scenario = oracle->scenario;
    const uint8_t *text = scenario->text;
    for (size_t at = 0, length; at < scenario->size; at += length) {
        uint32_t code = 0;
        length = scenario->unit == KMP_UNIT_BYTE
                     ? 1
                     : first_piece(text + at, scenario->size - at, &code);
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
        size_t start = max_u64(match->start, at);
        if (match->end <= at)
            continue;
        size_t characters = count_characters(scenario->text + start, match->end - start);
        add_output(oracle, scenario->text + at, start - at);
        if (scenario->rewrites) {
            add_output(oracle, "(", 1);
            add_output(oracle, scenario->text + start, match->pattern % 2 ? 0 : match->end - start);
        }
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
                            .replaced = zeroed(scenario->size, 6)};
    struct symbols text = symbols_of_text(scenario);
    find_occurrences(&oracle, scenario->patterns, &text);
    if (scenario->allowed)
        drop_allowed(&oracle, &text);
    apply_mode(&oracle);
    place_matches(&oracle, &text);
    free(text.each);
    if (scenario->replacements && !(scenario->flags & (KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST)))
        join_runs(&oracle);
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
        at += first_piece(text + at, start - at, &code);
    return start - at;
}

size_t oracle_after(const struct oracle *oracle, size_t end) {
    const struct scenario *scenario = oracle->scenario;
    size_t at = end;
    uint32_t code;
    for (int left = scenario->context; left && at < scenario->size; left--)
        at += first_piece(scenario->text + at, scenario->size - at, &code);
    return at - end;
}
