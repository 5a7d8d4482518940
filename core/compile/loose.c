#include "compile/loose.h"

enum { FIRST_LEAD = 0xC0, FIRST_CONTINUATION = 0x80 };

/* ---- The reading ---- */

/* Under KMP_SYNTAX_IUPAC, U is T before the map sees either. */
static uint32_t side_of_pair(const struct reading *reading, const kmp_options *options,
                             struct chars *rest) {
    struct utf8_char next = utf8_decode(rest->bytes, rest->size);
    *rest = (struct chars){rest->bytes + next.size, rest->size - next.size};
    uint32_t code = reading_simplify(reading, next.code);
    return code == 'u' && options->syntax == KMP_SYNTAX_IUPAC ? 't' : code;
}

static bool fill_map(struct reading *reading, const kmp_options *options, struct oddity *dropped) {
    struct code_map *map = &reading->map;
    struct chars sources = options->map_from, targets = options->map_to;
    for (size_t pair = 0; sources.size; pair++) {
        uint32_t from = side_of_pair(reading, options, &sources);
        uint32_t to = side_of_pair(reading, options, &targets);
        if (from == UTF8_ILL_FORMED || to == UTF8_ILL_FORMED)
            oddity_note(dropped, pair);
        else if (!code_map_add(map, from, to))
            return false;
    }
    if (options->syntax == KMP_SYNTAX_IUPAC && !code_map_add(map, 'u', code_map_get(map, 't')))
        return false;
    return !(options->unescape & KMP_ESCAPE_PERCENT) || code_map_add(map, '+', ' ');
}

kmp_status loose_open(const kmp_options *options, struct oddity *dropped_pairs,
                      struct loose **loose) {
    struct loose *made = *loose = calloc(1, sizeof *made);
    if (!made)
        return KMP_ERR_MEMORY;
    made->reading = reading_for(options->name.flags);
    bool has_room =
        (made->blanks = kmp_list_new()) && fill_map(&made->reading, options, dropped_pairs) &&
        reading_skip(&made->reading, options->skip_chars.bytes, options->skip_chars.size) &&
        code_set_add(&made->word_chars, options->word_chars.bytes, options->word_chars.size);
    for (size_t code = 0; has_room && code < ASCII_CODES; code++) {
        uint8_t byte = (uint8_t)code, out[MAX_SPELLING];
        made->in_keys[code] = reading_spell(&made->reading, &byte, 1, out) == 1 ? out[0] : 0;
    }
    return has_room ? KMP_OK : KMP_ERR_MEMORY;
}

/* ---- Keys ---- */

/* Most strings are ASCII that is read byte for byte. */
static bool spell_simply(const struct loose *loose, const uint8_t *string, size_t size,
                         uint8_t *out) {
    for (size_t at = 0; at < size; at++)
        if (!(out[at] = loose->in_keys[string[at]]) || (out[at] == ' ' && at && out[at - 1] == ' '))
            return false;
    return true;
}

static bool spell_by_character(struct loose *loose, const uint8_t *string, size_t size,
                               struct spelling *spelling) {
    const struct reading *reading = &loose->reading;
    bool after_space = false, after_most_marks = false;
    spelling->size = 0;
    for (size_t at = 0, gap = 0; at < size;) {
        if (!spelling_reserve(spelling, spelling->size + MAX_SPELLING))
            return false;
        struct character next = reading_next(reading, string + at, size - at);
        uint8_t *out = spelling->bytes + spelling->size;
        size_t read = reading_spell(reading, string + at, next.size, out);
        read = reading_collapse(reading, out, read, &after_space);
        loose->escapes |= next.first == UTF8_ILL_FORMED;
        spelling->has_long_gap |= read && spelling->size && gap > MAX_GAP;
        gap = read ? 0 : gap + gap_of(&next, after_most_marks);
        after_most_marks = next.marks == MAX_MARKS;
        spelling->size += read;
        at += next.size;
    }
    return true;
}

bool loose_spell(struct loose *loose, const uint8_t *string, size_t size,
                 struct spelling *spelling) {
    spelling->size = size;
    spelling->has_long_gap = false;
    return spelling_reserve(spelling, size) &&
           (spell_simply(loose, string, size, spelling->bytes) ||
            spell_by_character(loose, string, size, spelling));
}

/* ---- The reader's tables ---- */

/* A bucket holds leads with the same high half, so no other lead passes and whole scripts stay
 * quiet. The leads of three bytes stand for many scripts each, and are split by the byte after
 * them. */
static void add_trigger(struct loose *loose, uint8_t first, uint8_t second) {
    static const uint8_t buckets[16] = {[0xC] = 1, [0xD] = 2, [0xF] = 3, [0xE] = 4};
    unsigned bucket = buckets[first >> 4] + (first >> 4 == 0xE ? second >> 4 & 3U : 0);
    loose->has_triggers = true;
    loose->starts[first] |= (uint64_t)1 << second % START_BYTES;
    nibble_filter_allow(&loose->triggers, bucket, 0, first);
    nibble_filter_allow(&loose->triggers, bucket, 1, second);
}

static void add_code_trigger(struct loose *loose, uint32_t code) {
    uint8_t bytes[UTF8_MAX];
    if (utf8_encode(code, bytes) > 1)
        add_trigger(loose, bytes[0], bytes[1]);
}

/* The automaton folds ASCII itself, so only what the map changes is a swap. Where spaces collapse,
 * each byte goes through `collapsed` instead. */
static void tabulate_byte(struct loose *loose, uint8_t byte) {
    const struct reading *reading = &loose->reading;
    uint8_t out[MAX_SPELLING];
    size_t size = reading_spell(reading, &byte, 1, out);
    loose->keeps[byte] = size > 0;
    loose->widens[byte] = size > 1;
    loose->collapsed[byte] = size == 1 ? out[0] : byte;
    loose->is_space[byte] = (reading->flags & KMP_COLLAPSE_SPACES) && size && out[0] == ' ';
    bool may_drop = size == 0 || loose->is_space[byte];
    loose->drops_ascii |= may_drop;
    loose->widens_ascii |= size > 1;
    uint32_t folded = reading->flags & KMP_IGNORE_CASE ? unicode_fold(byte) : byte;
    if (size == 1 && out[0] != folded && !(reading->flags & KMP_COLLAPSE_SPACES))
        swaps_add_byte(&loose->swaps, byte, out[0]);
    for (unsigned stray = FIRST_CONTINUATION; may_drop && stray < FIRST_LEAD; stray++)
        add_trigger(loose, byte, (uint8_t)stray);
    for (unsigned next = 0; size > 1 && next <= UINT8_MAX; next++)
        add_trigger(loose, byte, (uint8_t)next);
}

/* Makes each pair beyond ASCII a swap if it can be one, and else a trigger. */
static bool tabulate_map(struct loose *loose) {
    const struct reading *reading = &loose->reading;
    loose->swap_leads.width = 1;
    for (uint32_t code = code_map_next(&reading->map, ASCII_CODES); code != UTF8_ILL_FORMED;
         code = code_map_next(&reading->map, code + 1)) {
        uint8_t from[UTF8_MAX], to[MAX_SPELLING];
        size_t size = utf8_encode(code, from);
        if (size > WIDEST_SWAP || (unicode_traits(code) & reading->changing) ||
            reading_spell(reading, from, size, to) != size)
            add_code_trigger(loose, code);
        else if (swaps_add_wide(&loose->swaps, from, to, size))
            nibble_filter_allow(&loose->swap_leads, from[0] >> 4 & 3U, 0, from[0]);
        else
            return false;
    }
    return true;
}

static void choose_triggers(struct loose *loose) {
    const struct reading *reading = &loose->reading;
    loose->triggers.width = 2;
    for (size_t start = 0; start < COUNT_OF(unicode_start_traits); start++)
        if (unicode_start_traits[start] & reading->changing)
            add_trigger(loose, (uint8_t)(FIRST_LEAD + start / START_BYTES),
                        (uint8_t)(FIRST_CONTINUATION + start % START_BYTES));
    for (uint32_t code = ASCII_CODES; code / 8 < reading->skipped.size; code++)
        if (code_set_has(&reading->skipped, code))
            add_code_trigger(loose, code);
}

kmp_status loose_finish(struct loose *loose, unsigned unescape) {
    if (loose->reading.flags & KMP_BY_LINE) { /* only now, since this is for the text alone */
        loose->reading.keeps_line_ends = true;
        loose->reading.has_stand_ins = unescape;
        code_set_remove(&loose->word_chars, '\n');
        code_set_remove(&loose->word_chars, '\r');
    }
    for (size_t byte = ASCII_CODES; byte <= UINT8_MAX; byte++) {
        loose->keeps[byte] = true;
        loose->collapsed[byte] = (uint8_t)byte;
    }
    for (size_t code = 0; code < ASCII_CODES; code++)
        tabulate_byte(loose, (uint8_t)code);
    choose_triggers(loose);
    return tabulate_map(loose) ? KMP_OK : KMP_ERR_MEMORY;
}

/* ---- Memory ---- */

void loose_free(struct loose *loose) {
    if (!loose)
        return;
    reading_free(&loose->reading);
    swaps_free(&loose->swaps);
    free(loose->word_chars.bits);
    kmp_list_free(loose->blanks);
    free(loose);
}

uint64_t loose_memory(const struct loose *loose) {
    return sizeof *loose + loose->reading.skipped.size + code_map_memory(&loose->reading.map) +
           swaps_memory(&loose->swaps) + loose->word_chars.size +
           kmp_list_read(loose->blanks, KMP_LIST_MEMORY);
}

uint64_t loose_bound(const kmp_options *options, const uint8_t *string, size_t size) {
    unsigned flags = options->name.flags & (NORMALIZING | KMP_IGNORE_CASE), changing = 0;
    uint64_t total = 0;
    for (size_t at = 0; at < size;) {
        struct utf8_char next = utf8_decode(string + at, size - at);
        if (next.size > 1 && flags && !changing)
            changing = reading_for(flags).changing;
        if (next.code == UTF8_ILL_FORMED)
            total += 2 * (uint64_t)next.size;
        else
            total += next.size > 1 && (unicode_traits(next.code) & changing) ? MAX_CODE_SPELLING
                                                                             : next.size;
        at += next.size;
    }
    return max_u64(total * (options->map_to.size ? UTF8_MAX : 1), sizeof NO_KEY);
}

/* Each pair may need a page of the map, and one of the swaps, whose room doubles. */
uint64_t loose_map_bound(const kmp_options *options) {
    enum { PAGES = UTF8_ILL_FORMED / UNICODE_PAGE, PAGE_BYTES = UNICODE_PAGE * sizeof(uint32_t) };
    return min_u64(options->map_from.size / 2, PAGES) * 2 * PAGE_BYTES;
}
