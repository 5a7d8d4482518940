/* Where entries do not expand, each has one key with its own number, so that no table is needed and
 * the automaton can choose matches by itself. Otherwise an entry may have any number of keys. */
#include "compile/key_list.h"

#include "compile/bases.h"
#include "compile/expansion.h"
#include "text/escapes.h"

/* What became of the strings of one entry. */
struct outcome {
    bool has_key, has_blank, has_line_end, has_long_gap;
    bool has_no_base; /* a site as given has another character, and no key was rid of it */
};

struct maker {
    kmp_matcher *matcher;
    const kmp_options *options;
    struct pacer *pacer;
    kmp_list *keys;
    size_t entries_capacity, rules_capacity;
    struct spelling spelling;
    uint32_t entry;
    struct outcome outcome;
};

/* ---- The table, whose columns are made only once a key needs them ---- */

static bool note_entry(struct maker *maker, uint32_t entry) {
    struct key_table *table = &maker->matcher->keys;
    if (!table->entries && entry == table->count)
        return true;
    uint32_t *entries =
        array_grow(table->entries, &maker->entries_capacity, table->count + 1, sizeof *entries);
    if (!entries)
        return false;
    for (uint32_t key = 0; !table->entries && key < table->count; key++)
        entries[key] = key;
    entries[table->count] = entry;
    table->entries = entries;
    return true;
}

static bool note_rules(struct maker *maker, edge_rules rules) {
    struct key_table *table = &maker->matcher->keys;
    table->left_mask |= 1U << left_rule(rules);
    table->right_mask |= 1U << right_rule(rules);
    if (table->count == 0)
        table->common_rules = rules;
    if (!table->rules && rules == table->common_rules)
        return true;
    edge_rules *all = array_grow(table->rules, &maker->rules_capacity, table->count + 1, 1);
    if (!all)
        return false;
    if (!table->rules)
        memset(all, table->common_rules, table->count);
    all[table->count] = rules;
    table->rules = all;
    return true;
}

/* Gives back the room that was not used, and adds the rest to the matcher's size. False if out of
 * memory. */
static bool trim_columns(kmp_matcher *matcher) {
    struct key_table *table = &matcher->keys;
    size_t count = max_u64(table->count, 1);
    uint32_t *entries = table->entries ? realloc(table->entries, count * sizeof *entries) : NULL;
    table->entries = entries ? entries : table->entries;
    edge_rules *rules = table->rules ? realloc(table->rules, count * sizeof *rules) : NULL;
    table->rules = rules ? rules : table->rules;
    matcher->bytes += count * ((entries ? sizeof *entries : 0) + (rules ? sizeof *rules : 0));
    return (entries || !table->entries) && (rules || !table->rules);
}

/* ---- Keys ---- */

static kmp_status add_key(struct maker *maker, struct string key) {
    kmp_matcher *matcher = maker->matcher;
    if ((options_expand(maker->options) && !note_entry(maker, maker->entry)) ||
        !note_rules(maker, matcher->needs_judge ? key.rules : rules_of(EDGE_ANY, EDGE_ANY)))
        return KMP_ERR_MEMORY;
    matcher->keys.count++;
    return kmp_list_add(maker->keys, key.bytes, key.size);
}

static bool put_in_frame(struct spelling *spelling, struct string *key) {
    bool is_there = key->bytes == spelling->bytes;
    size_t size = FRAME_SIZE + key->size + FRAME_SIZE;
    if (!spelling_reserve(spelling, size))
        return false;
    memmove(spelling->bytes + FRAME_SIZE, is_there ? spelling->bytes : key->bytes, key->size);
    spelling->bytes[0] = spelling->bytes[size - 1] = '\n';
    *key = (struct string){spelling->bytes, size, key->rules};
    return true;
}

static kmp_status add_unfindable_key(struct maker *maker) {
    struct string key = {(const uint8_t *)NO_KEY, sizeof NO_KEY - 1, rules_of(EDGE_ANY, EDGE_ANY)};
    if (maker->matcher->loose && maker->matcher->pattern_count)
        maker->matcher->loose->escapes = true;
    if (maker->matcher->keys.count)
        key.rules = key_rules(&maker->matcher->keys, 0);
    return add_key(maker, key);
}

static bool crosses_lines(const kmp_options *options, struct string key) {
    return (options->name.flags & KMP_BY_LINE) &&
           (memchr(key.bytes, '\n', key.size) || memchr(key.bytes, '\r', key.size));
}

/* The key may lie in `room` already. False if out of memory. */
static bool use_stand_ins(struct spelling *room, struct string *key) {
    if (key->bytes != room->bytes && !spelling_reserve(room, key->size))
        return false;
    for (size_t at = 0; at < key->size; at++)
        room->bytes[at] = (uint8_t)with_stand_in(key->bytes[at]);
    key->bytes = room->bytes;
    return true;
}

static kmp_status take_string(void *user, struct string string, uint64_t count) {
    struct maker *maker = user;
    kmp_matcher *matcher = maker->matcher;
    if (!pacer_allows(maker->pacer, count * string.size))
        return KMP_ERR_STOPPED;
    if (matcher->loose) {
        if (!loose_spell(matcher->loose, string.bytes, string.size, &maker->spelling))
            return KMP_ERR_MEMORY;
        string = (struct string){maker->spelling.bytes, maker->spelling.size, string.rules};
        maker->outcome.has_long_gap |= maker->spelling.has_long_gap;
    }
    if (string.size == 0) {
        maker->outcome.has_blank = true;
        return KMP_OK;
    }
    if (needs_stand_ins(maker->options->name.flags, maker->options->unescape) &&
        !use_stand_ins(&maker->spelling, &string))
        return KMP_ERR_MEMORY;
    if (crosses_lines(maker->options, string)) {
        maker->outcome.has_line_end = true;
        return KMP_OK;
    }
    maker->outcome.has_key = true;
    if (maker->outcome.has_no_base && are_bases_or_codes(string.bytes, string.size))
        maker->outcome.has_no_base = false;
    if (matcher_frame(matcher) && !put_in_frame(&maker->spelling, &string))
        return KMP_ERR_MEMORY;
    return add_key(maker, string);
}

/* ---- Entries ---- */

static kmp_status note_blank(struct maker *maker, const uint8_t *entry, size_t size) {
    struct spelling *room = &maker->spelling;
    if (!spelling_reserve(room, sizeof maker->entry + size))
        return KMP_ERR_MEMORY;
    memcpy(room->bytes, &maker->entry, sizeof maker->entry);
    memcpy(room->bytes + sizeof maker->entry, entry, size);
    return kmp_list_add(maker->matcher->loose->blanks, room->bytes, sizeof maker->entry + size);
}

static kmp_status settle_keyless(struct maker *maker, const uint8_t *entry, size_t size) {
    if (maker->outcome.has_line_end) {
        maker->matcher->taken_out++;
        return KMP_OK;
    }
    if (!maker->outcome.has_blank && maker->options->syntax == KMP_SYNTAX_DOMAIN)
        return KMP_OK;
    kmp_status status = note_blank(maker, entry, size);
    return status != KMP_OK || options_expand(maker->options) ? status : add_unfindable_key(maker);
}

static kmp_status add_entry(struct maker *maker, struct expander *expander, const kmp_list *entries,
                            size_t index) {
    size_t size;
    const uint8_t *entry = kmp_list_get(entries, index, &size);
    kmp_status status = KMP_OK;
    for (unsigned strand = 0; status == KMP_OK && strand < strands_of(maker->options); strand++) {
        maker->entry = (uint32_t)(index * strands_of(maker->options) + strand);
        maker->outcome =
            (struct outcome){.has_no_base = maker->options->syntax == KMP_SYNTAX_IUPAC &&
                                            !are_bases_or_codes(entry, size)};
        status = expand_entry(expander, entry, size, strand);
        if (status == KMP_OK && !maker->outcome.has_key)
            status = settle_keyless(maker, entry, size);
    }
    struct oddity *oddities = maker->matcher->oddities;
    const struct outcome *outcome = &maker->outcome;
    if (outcome->has_long_gap)
        oddity_note(&oddities[KMP_ODD_LONG_GAP], index);
    if (outcome->has_key && outcome->has_no_base)
        oddity_note(&oddities[KMP_ODD_NO_BASES], index);
    if (expander->has_inner_star)
        oddity_note(&oddities[KMP_ODD_INNER_STAR], index);
    if (maker->options->syntax == KMP_SYNTAX_DOMAIN &&
        !(outcome->has_key || outcome->has_blank || outcome->has_line_end))
        oddity_note(&oddities[KMP_ODD_NO_NAME], index);
    return status;
}

static kmp_status add_entries(struct maker *maker, const kmp_list *entries) {
    struct expander expander;
    kmp_status status =
        expander_open(&expander, maker->options, entries->longest, take_string, maker);
    for (size_t i = 0; status == KMP_OK && i < entries->count; i++)
        status = add_entry(maker, &expander, entries, i);
    expander_close(&expander);
    return status;
}

kmp_status key_list_make(kmp_matcher *matcher, const kmp_list *entries, const kmp_options *options,
                         struct pacer *pacer, kmp_list *keys) {
    struct maker maker = {.matcher = matcher, .options = options, .pacer = pacer, .keys = keys};
    struct key_table *table = &matcher->keys;
    kmp_status status = KMP_OK;
    if (options_need_reading(options))
        status = loose_open(options, &matcher->oddities[KMP_ODD_DROPPED_PAIR], &matcher->loose);
    if (status == KMP_OK)
        status = add_entries(&maker, entries);
    matcher->pattern_count = entries->count * strands_of(options);
    if (!options_expand(options) || matcher->taken_out == matcher->pattern_count)
        matcher->pattern_count -= matcher->taken_out;
    maker.entry = 0;
    if (status == KMP_OK && table->count == 0) /* an automaton needs one */
        status = add_unfindable_key(&maker);
    free(maker.spelling.bytes);
    if (status == KMP_OK && matcher->loose)
        status = loose_finish(matcher->loose, options->unescape);
    if (status != KMP_OK)
        return status;
    matcher->bytes += matcher->loose ? loose_memory(matcher->loose) : 0;
    return trim_columns(matcher) ? KMP_OK : KMP_ERR_MEMORY;
}
