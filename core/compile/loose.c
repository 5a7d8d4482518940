#include "compile/loose.h"

enum { FIRST_LEAD = 0xC0, FIRST_CONTINUATION = 0x80 };

struct speller {
    struct loose *loose;
    uint8_t *key;
    size_t size, capacity;
};

static bool make_room(struct speller *speller, size_t size) {
    uint8_t *key = array_grow(speller->key, &speller->capacity, size, 1);
    speller->key = key ? key : speller->key;
    return key != NULL;
}

static bool spell(struct speller *speller, const uint8_t *pattern, size_t size) {
    const struct reading *reading = &speller->loose->reading;
    speller->size = 0;
    for (size_t at = 0; at < size;) {
        if (!make_room(speller, speller->size + MAX_SPELLING))
            return false;
        struct character next = reading_next(reading, pattern + at, size - at);
        speller->loose->escapes |= next.first == UTF8_ILL_FORMED;
        speller->size +=
            reading_spell(reading, pattern + at, next.size, speller->key + speller->size);
        at += next.size;
    }
    speller->size = reading_collapse(reading, speller->key, speller->size, &(bool){false});
    return true;
}

static kmp_status note_blank(struct speller *speller, uint32_t index, const uint8_t *pattern,
                             size_t size) {
    if (!make_room(speller, sizeof index + size))
        return KMP_ERR_MEMORY;
    memcpy(speller->key, &index, sizeof index);
    memcpy(speller->key + sizeof index, pattern, size);
    speller->loose->escapes = true;
    return kmp_list_add(speller->loose->blanks, speller->key, sizeof index + size);
}

static kmp_status spell_all(struct loose *loose, const kmp_list *patterns, kmp_list *keys) {
    struct speller speller = {.loose = loose};
    kmp_status status = KMP_OK;
    for (uint32_t i = 0; status == KMP_OK && i < patterns->count; i++) {
        size_t size;
        const uint8_t *pattern = kmp_list_get(patterns, i, &size);
        if (!spell(&speller, pattern, size))
            status = KMP_ERR_MEMORY;
        else if (speller.size)
            status = kmp_list_add(keys, speller.key, speller.size);
        else if ((status = note_blank(&speller, i, pattern, size)) == KMP_OK)
            status = kmp_list_add(keys, NO_KEY, sizeof NO_KEY - 1);
    }
    free(speller.key);
    return status;
}

/* A bucket holds leads with the same high half, so no other lead passes and whole scripts stay
 * quiet. The leads of three bytes stand for many scripts each, and are split by the byte after
 * them. */
static void add_trigger(struct loose *loose, uint8_t first, uint8_t second) {
    static const uint8_t buckets[16] = {[0xC] = 1, [0xD] = 2, [0xF] = 3, [0xE] = 4};
    unsigned bucket = buckets[first >> 4] + (first >> 4 == 0xE ? second >> 4 & 3U : 0);
    loose->starts[first] |= (uint64_t)1 << second % START_BYTES;
    nibble_filter_allow(&loose->triggers, bucket, 0, first);
    nibble_filter_allow(&loose->triggers, bucket, 1, second);
}

static void tabulate_ascii(struct loose *loose) {
    bool collapses = loose->reading.flags & KMP_COLLAPSE_SPACES;
    memset(loose->keeps, true, sizeof loose->keeps);
    for (size_t code = 0; code < ASCII_CODES; code++) {
        uint8_t byte = (uint8_t)code, out[MAX_SPELLING];
        loose->keeps[code] = reading_spell(&loose->reading, &byte, 1, out) > 0;
        loose->is_space[code] = collapses && loose->keeps[code] && out[0] == ' ';
        if (loose->keeps[code] && !loose->is_space[code])
            continue;
        loose->drops_ascii = true;
        for (unsigned stray = FIRST_CONTINUATION; stray < FIRST_LEAD; stray++)
            add_trigger(loose, byte, (uint8_t)stray);
    }
}

static void choose_triggers(struct loose *loose) {
    const struct reading *reading = &loose->reading;
    loose->triggers.width = 2;
    for (size_t start = 0; start < COUNT_OF(unicode_start_traits); start++)
        if (unicode_start_traits[start] & reading->changing)
            add_trigger(loose, (uint8_t)(FIRST_LEAD + start / START_BYTES),
                        (uint8_t)(FIRST_CONTINUATION + start % START_BYTES));
    for (uint32_t code = ASCII_CODES; code / 8 < reading->skipped.size; code++) {
        uint8_t bytes[UTF8_MAX];
        if (code_set_has(&reading->skipped, code) && utf8_encode(code, bytes) > 1)
            add_trigger(loose, bytes[0], bytes[1]);
    }
}

kmp_status loose_build(const kmp_list *patterns, const kmp_options *options, kmp_list *keys,
                       struct loose **loose) {
    struct loose *built = *loose = calloc(1, sizeof *built);
    if (!built)
        return KMP_ERR_MEMORY;
    built->reading = reading_for(options->name.flags);
    built->blanks = kmp_list_new();
    if (!built->blanks ||
        !reading_skip(&built->reading, options->skip_chars.bytes, options->skip_chars.size) ||
        !code_set_add(&built->word_chars, options->word_chars.bytes, options->word_chars.size))
        return KMP_ERR_MEMORY;
    kmp_status status = spell_all(built, patterns, keys);
    if (options->name.flags & KMP_BY_LINE) { /* only now, since this is for the text alone */
        built->reading.keeps_line_ends = true;
        code_set_remove(&built->word_chars, '\n');
        code_set_remove(&built->word_chars, '\r');
    }
    tabulate_ascii(built);
    choose_triggers(built);
    return status;
}

void loose_free(struct loose *loose) {
    if (!loose)
        return;
    free(loose->reading.skipped.bits);
    free(loose->word_chars.bits);
    kmp_list_free(loose->blanks);
    free(loose);
}

uint64_t loose_memory(const struct loose *loose) {
    return sizeof *loose + loose->reading.skipped.size + loose->word_chars.size +
           kmp_list_read(loose->blanks, KMP_LIST_MEMORY);
}

static uint64_t longest_spelling(unsigned changing, const uint8_t *pattern, size_t size) {
    uint64_t total = 0;
    for (size_t at = 0; at < size;) {
        struct utf8_char next = utf8_decode(pattern + at, size - at);
        if (next.code == UTF8_ILL_FORMED)
            total += 2 * (uint64_t)next.size;
        else
            total += next.size > 1 && (unicode_traits(next.code) & changing) ? MAX_CODE_SPELLING
                                                                             : next.size;
        at += next.size;
    }
    return max_u64(total, sizeof NO_KEY);
}

void loose_measure(const kmp_list *patterns, unsigned flags, uint64_t *total, uint64_t *longest) {
    unsigned changing = reading_for(flags & (NORMALIZING | KMP_IGNORE_CASE)).changing;
    *total = *longest = 0;
    for (size_t i = 0, size; i < patterns->count; i++) {
        const uint8_t *pattern = kmp_list_get(patterns, i, &size);
        uint64_t spelled = longest_spelling(changing, pattern, size);
        *total += spelled;
        *longest = max_u64(*longest, spelled);
    }
}
