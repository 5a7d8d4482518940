/* What a compilation would take, worked out before anything is made. */
#include "compile/automaton.h"
#include "compile/expansion.h"
#include "compile/key_list.h"

struct census {
    const kmp_options *options;
    uint64_t max_strings, max_bytes;
    bool measures_keys;
    kmp_expansion expansion;
    uint64_t key_bytes, longest_key; /* bounds, for the strings as read */
};

/* Sums stop at UINT64_MAX. */
static void add_product(uint64_t *sum, uint64_t count, uint64_t size) {
    uint64_t product;
    if (__builtin_mul_overflow(count, size, &product) || __builtin_add_overflow(*sum, product, sum))
        *sum = UINT64_MAX;
}

static kmp_status count_string(void *user, struct string string, uint64_t count) {
    struct census *census = user;
    kmp_expansion *expansion = &census->expansion;
    add_product(&expansion->strings, count, 1);
    add_product(&expansion->bytes, count, string.size);
    if (census->measures_keys) {
        uint64_t size = options_need_reading(census->options)
                            ? loose_bound(census->options, string.bytes, string.size)
                            : string.size;
        add_product(&census->key_bytes, count, size);
        census->longest_key = max_u64(census->longest_key, size);
    }
    return expansion->strings > census->max_strings || expansion->bytes > census->max_bytes
               ? KMP_ERR_TOO_LARGE
               : KMP_OK;
}

static kmp_status take_census(struct census *census, const kmp_list *list) {
    kmp_expansion *expansion = &census->expansion;
    struct expander expander;
    kmp_status status =
        expander_open(&expander, census->options, list->longest, count_string, census);
    expander.only_counts = true;
    for (size_t i = 0, size; status == KMP_OK && i < list->count; i++) {
        const uint8_t *entry = kmp_list_get(list, i, &size);
        uint64_t before = expansion->strings;
        for (unsigned strand = 0; status == KMP_OK && strand < strands_of(census->options);
             strand++)
            status = expand_entry(&expander, entry, size, strand);
        if (expansion->strings - before > expansion->entry_strings) {
            expansion->entry = i;
            expansion->entry_strings = expansion->strings - before;
        }
    }
    expander_close(&expander);
    return status;
}

kmp_status kmp_list_expansion(const kmp_list *list, const kmp_options *options,
                              uint64_t max_strings, uint64_t max_bytes, kmp_expansion *expansion) {
    *expansion = (kmp_expansion){.strings = list->count,
                                 .bytes = list->wire_size - list->count * LIST_LENGTH_SIZE,
                                 .entry_strings = list->count > 0};
    if (!options_are_valid(options))
        return KMP_ERR_ARGUMENT;
    if (!options_expand(options) || options->as_phrases)
        return KMP_OK;
    struct census census = {
        .options = options, .max_strings = min_u64(max_strings, MAX_KEYS), .max_bytes = max_bytes};
    kmp_status status = take_census(&census, list);
    *expansion = census.expansion;
    return status;
}

/* Case and word edges can treble a key. A list takes up to twice what it holds. */
uint64_t kmp_compile_scratch(const kmp_list *patterns, const kmp_options *options) {
    enum { KEY_OVERHEAD = LIST_LENGTH_SIZE + sizeof *patterns->starts + 2 * FRAME_SIZE };
    uint64_t keys = patterns->count, wire = patterns->wire_size, longest = patterns->longest;
    uint64_t total = 0;
    if (key_list_is_needed(options)) {
        struct census census = {.options = options,
                                .max_strings = MAX_KEYS,
                                .max_bytes = MAX_KEY_BYTES,
                                .measures_keys = true};
        if (take_census(&census, patterns) != KMP_OK)
            return 0; /* the compilation fails in the same way, before it takes any */
        keys = census.expansion.strings;
        longest = census.longest_key;
        wire = census.key_bytes + keys * KEY_OVERHEAD;
        total = 2 * (wire + longest) + expander_memory(options, patterns->longest) +
                (options_expand(options) ? 2 * keys * (sizeof(uint32_t) + sizeof(edge_rules)) : 0) +
                loose_map_bound(options);
    }
    if (!options_need_reading(options) &&
        (options->name.flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD))) {
        total += 5 * wire;
        longest *= 3;
    }
    return total + keys * sizeof(struct key) + automaton_scratch(keys, longest + 2 * FRAME_SIZE);
}
