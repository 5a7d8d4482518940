/* Tries every string of every entry at every place. It takes the steps before the map from the main
 * oracle, and shares nothing else with the library but the Unicode tables. */
#include "check.h"
#include "core/entry_trial.h"
#include "core/symbols.h"
#include "text/traits.h"

enum edge { FREE, WORD, NAME, DOT };

struct finder {
    const struct entry_trial *trial;
    struct symbols from, to, skipped, text;
    uint32_t *before, *after; /* by byte offset: the characters beside it, or 0 */
    uint32_t entry;
    struct entry_matches found;
};

/* ---- Reading ---- */

/* KMP_WHOLE_WORD makes the symbols characters and not bytes. */
static struct symbols simplified(const struct entry_trial *trial, const void *text, size_t size) {
    bool is_caseless = trial->syntax == KMP_SYNTAX_DOMAIN || trial->syntax == KMP_SYNTAX_IUPAC;
    struct scenario steps = {
        .flags = KMP_WHOLE_WORD | (is_caseless ? KMP_IGNORE_CASE : 0U) |
                 (trial->flags & (KMP_IGNORE_CASE | KMP_NFKC | KMP_IGNORE_ACCENTS))};
    struct symbols symbols = symbols_of_pattern(&steps, text, size);
    for (size_t i = 0; trial->syntax == KMP_SYNTAX_IUPAC && i < symbols.count; i++)
        symbols.each[i].value = symbols.each[i].value == 'u' ? 't' : symbols.each[i].value;
    return symbols;
}

static size_t place_of(const struct symbols *symbols, uint32_t code) {
    size_t at = 0;
    while (at < symbols->count && symbols->each[at].value != code)
        at++;
    return at;
}

static struct symbols mapped(const struct finder *finder, const void *text, size_t size) {
    struct symbols symbols = simplified(finder->trial, text, size);
    for (size_t i = 0; i < symbols.count; i++) {
        size_t pair = place_of(&finder->from, symbols.each[i].value);
        if (pair < finder->from.count)
            symbols.each[i].value = finder->to.each[pair].value;
    }
    return symbols;
}

static bool has_trait(uint32_t code, unsigned traits) {
    return code < STRAY && (unicode_traits(code) & traits);
}

static struct symbols as_read(const struct finder *finder, const void *text, size_t size) {
    unsigned flags = finder->trial->flags;
    unsigned dropped = (flags & KMP_SKIP_SPACES ? TRAIT_SPACE : 0U) |
                       (flags & KMP_SKIP_PUNCTUATION ? TRAIT_PUNCTUATION : 0U);
    struct symbols symbols = mapped(finder, text, size);
    size_t kept = 0;
    for (size_t i = 0; i < symbols.count; i++) {
        struct symbol symbol = symbols.each[i];
        bool collapses = (flags & KMP_COLLAPSE_SPACES) && has_trait(symbol.value, TRAIT_SPACE);
        if (has_trait(symbol.value, dropped) ||
            place_of(&finder->skipped, symbol.value) < finder->skipped.count ||
            (collapses && kept && symbols.each[kept - 1].value == ' '))
            continue;
        symbol.value = collapses ? ' ' : symbol.value;
        symbols.each[kept++] = symbol;
    }
    symbols.count = kept;
    return symbols;
}

/* ---- One string ---- */

static bool is_word(const struct finder *finder, uint32_t code) {
    return code < STRAY && (unicode_is_word(code) || string_holds(finder->trial->word_chars, code));
}

static bool is_of_name(const struct finder *finder, uint32_t code) {
    return code == '-' || is_word(finder, code);
}

static bool edge_holds(const struct finder *finder, enum edge edge, size_t at, bool is_start) {
    uint32_t before = finder->before[at], after = finder->after[at];
    if (edge == WORD)
        return !is_word(finder, before) || !is_word(finder, after);
    if (edge == NAME && is_start)
        return !is_of_name(finder, before);
    if (edge == NAME)
        return !is_of_name(finder, after == '.' ? finder->after[at + 1] : after);
    return edge == FREE || before == '.';
}

static void find_string(struct finder *finder, const char *string, size_t size, enum edge left,
                        enum edge right) {
    struct symbols key = as_read(finder, string, size);
    struct entry_matches *found = &finder->found;
    for (size_t at = 0; key.count && at + key.count <= finder->text.count; at++) {
        const struct symbol *text = finder->text.each + at;
        size_t same = 0;
        while (same < key.count && text[same].value == key.each[same].value)
            same++;
        struct expected_match match = {text[0].start, text[key.count - 1].end, finder->entry};
        if (same < key.count || !edge_holds(finder, left, match.start, true) ||
            !edge_holds(finder, right, match.end, false))
            continue;
        found->each = array_grow(found->each, &found->capacity, found->count + 1, sizeof match);
        CHECK(found->each != NULL);
        found->each[found->count++] = match;
    }
    free(key.each);
}

/* ---- What an entry stands for ---- */

static enum edge usual_edge(const struct finder *finder) {
    return finder->trial->flags & KMP_WHOLE_WORD ? WORD : FREE;
}

void plain_base64(const uint8_t *bytes, size_t size, char *out) {
    for (size_t bit = 0; bit < 8 * size; bit += 6) {
        unsigned value = 0;
        for (size_t i = bit; i < bit + 6; i++)
            value = 2 * value + (i < 8 * size && (bytes[i / 8] << i % 8 & 0x80));
        *out++ = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"[value];
    }
    *out = '\0';
}

/* Encodes the string between zeros, and between ones. It alone decides what is the same in both. */
static void find_in_base64(struct finder *finder, const char *string, size_t size) {
    for (size_t before = 0; finder->trial->in_base64 && size >= 6 && before < 3; before++) {
        char encoded[2][2 * TRIAL_STRING], decided[2 * TRIAL_STRING];
        for (int ones = 0; ones < 2; ones++) {
            uint8_t framed[TRIAL_STRING + 5];
            memset(framed, ones ? 0xFF : 0, sizeof framed);
            memcpy(framed + before, string, size);
            plain_base64(framed, before + size + 3, encoded[ones]);
        }
        size_t length = 0;
        for (size_t i = 0; encoded[0][i]; i++)
            if (encoded[0][i] == encoded[1][i])
                decided[length++] = encoded[0][i];
        find_string(finder, decided, length, FREE, FREE);
        for (size_t i = 0; i < length; i++)
            if (decided[i] == '+' || decided[i] == '/')
                decided[i] = decided[i] == '+' ? '-' : '_';
        find_string(finder, decided, length, FREE, FREE);
    }
}

static void find_literal(struct finder *finder, const char *entry) {
    struct symbols characters = simplified(finder->trial, entry, strlen(entry));
    size_t length = finder->trial->fragments;
    if (length == 0 || characters.count <= length) {
        find_string(finder, entry, strlen(entry), usual_edge(finder), usual_edge(finder));
        find_in_base64(finder, entry, strlen(entry));
    }
    for (size_t i = 0; length && characters.count > length && i + length <= characters.count; i++) {
        size_t start = characters.each[i].start, end = characters.each[i + length - 1].end;
        find_string(finder, entry + start, end - start, FREE, FREE);
        find_in_base64(finder, entry + start, end - start);
    }
    free(characters.each);
}

static void find_wildcard(struct finder *finder, const char *entry) {
    char core[TRIAL_STRING];
    size_t size = 0;
    enum edge left = *entry == '*' ? FREE : WORD, right = WORD;
    for (entry += left == FREE; *entry; entry++) {
        if (strcmp(entry, "*") == 0)
            right = FREE;
        else if (strncmp(entry, "\\*", 2) == 0 || strncmp(entry, "\\\\", 2) == 0)
            core[size++] = *++entry;
        else
            core[size++] = *entry;
    }
    find_string(finder, core, size, left, right);
}

/* Of what the trials put into entries, these are what no name holds. */
static void find_domain(struct finder *finder, const char *entry) {
    char copy[TRIAL_STRING], *name = copy, *end = stpcpy(copy, entry);
    if (strncmp(name, "a[.]", 4) == 0)
        *(name += 2) = 'a', name[1] = '.';
    if (strncmp(name, "||", 2) == 0 && end[-1] == '^')
        name += 2, *--end = '\0';
    enum edge left = strncmp(name, "*.", 2) == 0 ? DOT : NAME;
    name += left == DOT ? 2 : *name == '.';
    if (end > name && end[-1] == '.')
        *--end = '\0';
    if (end > name && *name != '.' && end[-1] != '.' && !strstr(name, "..") &&
        !strpbrk(name, " +|"))
        find_string(finder, name, strlen(name), left, NAME);
}

/* For the letters that the trials have. */
static void reverse_strand(const char *site, char *out) {
    static const char letters[] = "AaCGTtUuNrB-", opposites[] = "TtGCAaAaNyV-";
    size_t size = strlen(site);
    out[size] = '\0';
    for (size_t at = 0; at < size; at++)
        out[size - 1 - at] = opposites[strchr(letters, site[at]) - letters];
}

static void find_site(struct finder *finder, const char *site) {
    static const char codes[] = "NryBV", *const bases[] = {"ACGT", "AG", "CT", "CGT", "ACG"};
    size_t size = strlen(site), rest = 0;
    for (size_t number = 0; rest == 0; number++) {
        char spelling[TRIAL_STRING];
        rest = number;
        for (size_t at = 0; at < size; at++) {
            const char *code = strchr(codes, site[at]);
            size_t choices = code ? strlen(bases[code - codes]) : 1;
            spelling[at] = *(code ? &bases[code - codes][rest % choices] : &site[at]);
            rest /= choices;
        }
        if (rest == 0)
            find_string(finder, spelling, size, usual_edge(finder), usual_edge(finder));
    }
}

static void find_phrase(struct finder *finder, const char *phrase) {
    find_string(finder, phrase, strlen(phrase), usual_edge(finder), usual_edge(finder));
}

typedef void find_fn(struct finder *finder, const char *entry);

static struct entry_matches find_all(struct finder *finder, const char entries[][TRIAL_STRING],
                                     size_t count, find_fn *find) {
    finder->found = (struct entry_matches){0};
    finder->entry = 0;
    for (size_t i = 0; i < count; i++, finder->entry++) {
        find(finder, entries[i]);
        if (finder->trial->flags & KMP_BOTH_STRANDS) {
            char reverse[TRIAL_STRING];
            reverse_strand(entries[i], reverse);
            finder->entry++;
            find(finder, reverse);
        }
    }
    return finder->found;
}

/* ---- Choosing ---- */

static void drop_allowed(struct entry_matches *found, struct entry_matches phrases, size_t size) {
    size_t *allowed_to = zeroed(size, sizeof *allowed_to), kept = 0;
    for (size_t i = 0; i < phrases.count; i++)
        for (size_t at = phrases.each[i].start; at < phrases.each[i].end; at++)
            allowed_to[at] = max_u64(allowed_to[at], phrases.each[i].end);
    for (size_t i = 0; i < found->count; i++)
        if (found->each[i].end > allowed_to[found->each[i].start])
            found->each[kept++] = found->each[i];
    found->count = kept;
    free(allowed_to);
    free(phrases.each);
}

/* Offsets and indexes are small, so a match's place in the order fits in one number. */
static uint64_t rank_in(unsigned mode, const struct expected_match *match) {
    uint64_t start = match->start, end = match->end, longest_first = 0xFFFFF - end;
    if (mode == KMP_LEFTMOST_LONGEST)
        return start << 40 | longest_first << 20 | match->pattern;
    if (mode == KMP_LEFTMOST_FIRST)
        return start << 40 | (uint64_t)match->pattern << 20 | longest_first;
    return end << 40 | start << 20 | match->pattern;
}

static int by_rank(const void *left, const void *right, void *mode) {
    uint64_t a = rank_in(*(unsigned *)mode, left), b = rank_in(*(unsigned *)mode, right);
    return (a > b) - (a < b);
}

static void choose(struct entry_matches *found, unsigned mode) {
    if (found->count == 0)
        return;
    qsort_r(found->each, found->count, sizeof *found->each, by_rank, &mode);
    size_t kept = 1;
    for (size_t i = 1; i < found->count; i++)
        if (mode ? found->each[i].start >= found->each[kept - 1].end
                 : by_rank(&found->each[i], &found->each[kept - 1], &mode) != 0)
            found->each[kept++] = found->each[i];
    found->count = kept;
}

struct entry_matches entry_trial_answer(const struct entry_trial *trial) {
    static find_fn *const by_syntax[] = {find_literal, find_wildcard, find_domain, find_site};
    struct finder finder = {.trial = trial,
                            .from = simplified(trial, trial->map_from, strlen(trial->map_from)),
                            .to = simplified(trial, trial->map_to, strlen(trial->map_to)),
                            .before = zeroed(trial->size, sizeof(uint32_t)),
                            .after = zeroed(trial->size, sizeof(uint32_t))};
    finder.skipped = mapped(&finder, trial->skip_chars, strlen(trial->skip_chars));
    finder.text = as_read(&finder, trial->text, trial->size);
    for (size_t at = 0, size; at < trial->size; at += size) {
        size = first_piece(trial->text + at, trial->size - at, &finder.after[at]);
        finder.before[at + size] = finder.after[at];
    }
    struct entry_matches found =
        find_all(&finder, trial->entries, trial->entry_count, by_syntax[trial->syntax]);
    drop_allowed(&found, find_all(&finder, trial->phrases, trial->phrase_count, find_phrase),
                 trial->size);
    choose(&found, trial->flags & (KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST));
    void *owned[] = {finder.from.each, finder.to.each, finder.skipped.each,
                     finder.text.each, finder.before,  finder.after};
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        free(owned[i]);
    return found;
}
