#include "core/oracle.h"

#include "check.h"
#include "core/symbols.h"
#include "core/unescaped.h"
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

static void add_match(struct oracle *oracle, struct expected_match match) {
    oracle->matches = grown(oracle->matches, &oracle->capacity, oracle->count + 1, sizeof match);
    oracle->matches[oracle->count++] = match;
}

/* Until `place_matches`, offsets count symbols. */
static void find_occurrences(struct oracle *found, const kmp_list *patterns,
                             const struct symbols *text) {
    bool *inside_word = find_word_insides(found->scenario);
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
            add_match(found, (struct expected_match){start, end, index});
        }
        free(pattern.each);
    }
    free(inside_word);
}

/* Frees the phrases. No offset is above `size`. */
static void drop_allowed(struct oracle *oracle, struct oracle *phrases, size_t size) {
    CHECK(size < SIZE_MAX);
    size_t *allowed_to = zeroed(size, sizeof *allowed_to), kept = 0;
    for (size_t i = 0; i < phrases->count; i++)
        for (size_t at = phrases->matches[i].start; at < phrases->matches[i].end; at++)
            allowed_to[at] = max_u64(allowed_to[at], phrases->matches[i].end);
    for (size_t i = 0; i < oracle->count; i++)
        if (oracle->matches[i].end > allowed_to[oracle->matches[i].start])
            oracle->matches[kept++] = oracle->matches[i];
    oracle->count = kept;
    free(allowed_to);
    free(phrases->matches);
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
    return *(unsigned *)flags & KMP_LEFTMOST_FIRST ? 4 * start + 2 * index - end
                                                   : 4 * end + 2 * start + index;
}

static void sort_by(struct oracle *oracle, unsigned mode) {
    if (oracle->count)
        qsort_r(oracle->matches, oracle->count, sizeof *oracle->matches, by_mode, &mode);
}

static void apply_mode(struct oracle *oracle) {
    unsigned mode = oracle->scenario->flags & MODE_FLAGS;
    sort_by(oracle, !mode && oracle->scenario->replacements ? KMP_LEFTMOST_LONGEST : mode);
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

static void choose_in_one_list(struct oracle *oracle) {
    const struct scenario *scenario = oracle->scenario;
    struct symbols text = symbols_of_text(scenario);
    struct oracle phrases = {.scenario = scenario};
    find_occurrences(oracle, scenario->patterns, &text);
    if (scenario->allowed)
        find_occurrences(&phrases, scenario->allowed, &text);
    drop_allowed(oracle, &phrases, text.count);
    apply_mode(oracle);
    place_matches(oracle, &text);
    free(text.each);
}

/* ---- Several lists, escapes and stretches ---- */

static kmp_list *undo_in_each(const kmp_list *entries, unsigned kinds, size_t rounds) {
    kmp_list *undone = kmp_list_new();
    for (size_t i = 0, size; i < kmp_list_count(entries); i++) {
        const uint8_t *bytes = kmp_list_get(entries, i, &size);
        struct unescaped entry = unescaped_as_sent(bytes, size);
        for (size_t round = 0; round < rounds; round++)
            unescaped_undo(&entry, kinds);
        CHECK(kmp_list_add(undone, entry.bytes, entry.size) == KMP_OK);
        unescaped_free(&entry);
    }
    return undone;
}

/* Adds the occurrences of the entries, as given and after up to `entry_rounds`, by offsets as sent.
 */
static void find_in_round(struct oracle *all, struct scenario list, const kmp_list *entries,
                          size_t entry_rounds, const struct unescaped *round) {
    list.text = round->bytes;
    list.size = round->size;
    struct symbols text = symbols_of_text(&list);
    struct oracle found = {.scenario = &list};
    for (size_t rounds = 0; rounds <= entry_rounds; rounds++) {
        kmp_list *undone = undo_in_each(entries, list.unescape, rounds);
        find_occurrences(&found, undone, &text);
        kmp_list_free(undone);
    }
    place_matches(&found, &text);
    for (const struct expected_match *match = found.matches; found.count; match++, found.count--)
        add_match(all, (struct expected_match){round->starts[match->start],
                                               round->ends[match->end - 1], match->pattern});
    free(found.matches);
    free(text.each);
}

static void add_list(struct oracle *oracle, const struct scenario *list, uint32_t first_pattern) {
    struct unescaped text = unescaped_as_sent(oracle->scenario->text, oracle->scenario->size);
    struct oracle found = {0}, phrases = {0};
    size_t rounds = list->unescape ? 2 : 0;
    for (size_t round = 0; round <= rounds; round++, unescaped_undo(&text, list->unescape)) {
        find_in_round(&found, *list, list->patterns, rounds, &text);
        if (list->allowed)
            find_in_round(&phrases, *list, list->allowed, 0, &text);
    }
    drop_allowed(&found, &phrases, oracle->scenario->size);
    sort_by(&found, 0);
    for (size_t i = 0; i < found.count; i++)
        if (i == 0 || by_mode(&found.matches[i - 1], &found.matches[i], &(unsigned){0}))
            add_match(oracle, (struct expected_match){found.matches[i].start, found.matches[i].end,
                                                      first_pattern + found.matches[i].pattern});
    free(found.matches);
    unescaped_free(&text);
}

static size_t stretch_end(const struct scenario *scenario, const struct scenario *list, size_t at) {
    const uint8_t *text = scenario->text;
    const char *bytes = list->stretch_bytes;
    for (size_t size = 1; at < scenario->size; at += size) {
        uint32_t code;
        size_t length = first_piece(text + at, scenario->size - at, &code);
        size = list->extension == KMP_EXTEND_WORD ? length : 1;
        if (list->extension == KMP_EXTEND_UNTIL && scenario->size - at >= strlen(bytes) &&
            memcmp(text + at, bytes, strlen(bytes)) == 0)
            return at + strlen(bytes);
        if (list->extension == KMP_EXTEND_LINE
                ? code == '\n' || code == '\r'
                : list->extension == KMP_EXTEND_WORD &&
                      !is_word(&(struct scenario){.word_chars = bytes}, code))
            break;
    }
    return at;
}

/* Notes by end how far a list's occurrences reach. They are in order of their ends. */
static void extend(const struct oracle *oracle, size_t first, const struct scenario *list,
                   size_t *reach) {
    for (size_t i = first, stretched_to = 0; list->stretch_bytes && i < oracle->count; i++) {
        size_t end = oracle->matches[i].end;
        if (end > stretched_to) {
            stretched_to = stretch_end(oracle->scenario, list, end);
            reach[end] = max_u64(reach[end], stretched_to);
        }
    }
}

static void choose_among_lists(struct oracle *oracle) {
    size_t *reach = zeroed(oracle->scenario->size, sizeof *reach);
    uint32_t first_pattern = 0;
    for (const struct scenario *list = oracle->scenario; list; list = list->further) {
        size_t first = oracle->count;
        add_list(oracle, list, first_pattern);
        extend(oracle, first, list, reach);
        first_pattern += (uint32_t)kmp_list_count(list->patterns);
    }
    apply_mode(oracle);
    for (size_t i = 0; i < oracle->count; i++)
        oracle->matches[i].end = max_u64(oracle->matches[i].end, reach[oracle->matches[i].end]);
    free(reach);
}

/* ---- The answer ---- */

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
    (scenario_is_merged(scenario) ? choose_among_lists : choose_in_one_list)(&oracle);
    if (scenario->replacements && !(scenario->flags & MODE_FLAGS))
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
