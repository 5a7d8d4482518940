/* kmp_compile: patterns -> spelling -> automaton and filter. */
#include "compile/matcher.h"

#include "compile/variants.h"

struct compilation {
    kmp_matcher *matcher;
    const kmp_options *options;
    kmp_admit_fn *admit;
    void *user;
    const kmp_list *spelled; /* the patterns after the latest spelling step */
    kmp_list *owned;         /* the same, unless there was no step yet */
};

static kmp_status describe_patterns(kmp_matcher *matcher, const kmp_list *patterns) {
    unsigned all_bits = 0;
    size_t size = 0;
    const uint8_t *pattern = NULL;
    for (size_t i = 0; i < patterns->count; i++) {
        pattern = kmp_list_get(patterns, i, &size);
        if (size == 0)
            return KMP_ERR_ARGUMENT;
        for (size_t at = 0; at < size; at++) {
            all_bits |= pattern[at];
            matcher->holds[pattern[at]] = true;
        }
    }
    kmp_list_digest(patterns, matcher->digest);
    matcher->pattern_count = patterns->count;
    matcher->longest_pattern = patterns->longest;
    matcher->all_ascii = all_bits < 0x80;
    matcher->bytes = sizeof *matcher;
    if (patterns->count != 1)
        return KMP_OK;
    matcher->only_pattern = malloc(size);
    if (!matcher->only_pattern)
        return KMP_ERR_MEMORY;
    memcpy(matcher->only_pattern, pattern, size);
    matcher->bytes += size;
    return KMP_OK;
}

static void list_keys(const kmp_list *list, struct key *keys) {
    for (size_t i = 0; i < list->count; i++) {
        size_t size;
        keys[i].bytes = kmp_list_get(list, i, &size);
        keys[i].size = (uint32_t)size;
        keys[i].pattern = (uint32_t)i;
    }
}

static bool admit_automaton(void *user, uint64_t bytes) {
    struct compilation *compilation = user;
    return !compilation->admit ||
           compilation->admit(compilation->user, compilation->matcher->bytes + bytes);
}

typedef kmp_status step_fn(struct compilation *compilation, kmp_list *next);

/* An automaton needs a key. No stream scans with this one. */
static kmp_status add_placeholder(struct compilation *compilation, kmp_list *next) {
    (void)compilation;
    return kmp_list_add(next, NO_KEY, sizeof NO_KEY - 1);
}

static kmp_status double_strands(struct compilation *compilation, kmp_list *next) {
    compilation->matcher->pattern_count *= 2;
    return add_both_strands(compilation->spelled, next);
}

static kmp_status keep_lines(struct compilation *compilation, kmp_list *next) {
    kmp_matcher *matcher = compilation->matcher;
    kmp_status status =
        add_lines(compilation->spelled, matcher->options.flags & KMP_FRAME_LINES, next);
    matcher->taken_out = matcher->pattern_count - next->count;
    matcher->pattern_count = next->count;
    return status;
}

/* Framed keys that end together are equal. */
static void cut_chains(struct automaton *automaton, size_t count) {
    for (size_t i = 0; i < count; i++)
        automaton->outputs[i] = (struct output){automaton->outputs[i].length, NO_PATTERN, 1};
    automaton->longest_chain = 1;
}

static kmp_status read_loosely(struct compilation *compilation, kmp_list *next) {
    kmp_matcher *matcher = compilation->matcher;
    kmp_status status =
        loose_build(compilation->spelled, compilation->options, next, &matcher->loose);
    matcher->bytes += status == KMP_OK ? loose_memory(matcher->loose) : 0;
    return status;
}

static kmp_status read_characters(struct compilation *compilation, kmp_list *next) {
    kmp_matcher *matcher = compilation->matcher;
    return spell_characters(compilation->spelled, matcher->flags, next, &matcher->respelling);
}

static kmp_status mark_words(struct compilation *compilation, kmp_list *next) {
    return spell_word_edges(compilation->spelled, compilation->options, next,
                            &compilation->matcher->automaton);
}

static kmp_status respell(struct compilation *compilation, step_fn *step) {
    kmp_list *next = kmp_list_new();
    kmp_status status = next ? step(compilation, next) : KMP_ERR_MEMORY;
    kmp_list_free(compilation->owned);
    compilation->spelled = compilation->owned = next;
    return status;
}

static kmp_status build_tables(struct compilation *compilation, struct key *keys) {
    kmp_matcher *matcher = compilation->matcher;
    bool is_framed = matcher->options.flags & KMP_FRAME_LINES;
    struct blueprint plan = {.keys = keys,
                             .count = compilation->spelled->count,
                             .flags = matcher->flags,
                             .admit = admit_automaton,
                             .user = compilation};
    plan.wants_groups = !is_leftmost(matcher->flags) && !is_framed &&
                        (matcher->needs_judge || matcher->loose || (plan.flags & KMP_WHOLE_WORD));
    enum edge_rule rule =
        matcher->needs_judge && (matcher->options.flags & KMP_WHOLE_WORD) ? EDGE_WORD : EDGE_ANY;
    matcher->keys = (struct key_table){.count = plan.count,
                                       .common_rules = rules_of(rule, rule),
                                       .left_mask = 1U << rule,
                                       .right_mask = 1U << rule};
    list_keys(compilation->spelled, keys);
    kmp_status status = filter_build(&matcher->filter, &plan);
    matcher->bytes += matcher->filter.bytes;
    if (status == KMP_OK && (matcher->flags & KMP_WHOLE_WORD) &&
        (status = respell(compilation, mark_words)) == KMP_OK)
        list_keys(compilation->spelled, keys);
    if (status == KMP_OK)
        status = automaton_build(&matcher->automaton, &plan);
    if (status == KMP_OK && matcher->automaton.after_group)
        group_keys(&matcher->automaton, &matcher->keys);
    if (status == KMP_OK && is_framed)
        cut_chains(&matcher->automaton, plan.count);
    matcher->bytes += matcher->automaton.bytes;
    return status;
}

static kmp_status build(struct compilation *compilation) {
    kmp_matcher *matcher = compilation->matcher;
    kmp_status status = describe_patterns(matcher, compilation->spelled);
    if (status == KMP_OK && (matcher->options.flags & KMP_BOTH_STRANDS))
        status = respell(compilation, double_strands);
    if (status == KMP_OK && options_need_reading(compilation->options))
        status = respell(compilation, read_loosely);
    if (status == KMP_OK && (matcher->options.flags & KMP_BY_LINE))
        status = respell(compilation, keep_lines);
    if (status == KMP_OK && matcher->pattern_count == 0)
        status = respell(compilation, add_placeholder);
    if (status == KMP_OK && matcher_reads_characters(matcher))
        status = respell(compilation, read_characters);
    if (status != KMP_OK)
        return status;
    struct key *keys = array_new(compilation->spelled->count, sizeof *keys);
    status = keys ? build_tables(compilation, keys) : KMP_ERR_MEMORY;
    free(keys);
    return status;
}

/* Case and word edges can treble a pattern. A list takes up to twice what it holds. */
uint64_t kmp_compile_scratch(const kmp_list *patterns, const kmp_options *options) {
    unsigned flags = options->name.flags;
    uint64_t copies = 0, longest = patterns->longest;
    if (options_need_reading(options)) {
        loose_measure(patterns, flags, &copies, &longest);
        copies = 2 * (copies + patterns->count * (LIST_LENGTH_SIZE + sizeof *patterns->starts));
    } else if (flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD)) {
        copies = 5 * patterns->wire_size;
        longest *= 3;
    }
    if (flags & (KMP_BOTH_STRANDS | KMP_BY_LINE))
        copies += 2 * (patterns->wire_size + patterns->count * (2 + sizeof *patterns->starts));
    size_t strands = flags & KMP_BOTH_STRANDS ? 2 : 1;
    return strands * (patterns->count * sizeof(struct key) + copies) +
           automaton_scratch(strands * patterns->count, longest + 2);
}

kmp_status kmp_compile_with(const kmp_list *patterns, const kmp_options *options,
                            kmp_admit_fn *admit, void *user, kmp_matcher **matcher) {
    *matcher = NULL;
    if (!options_are_valid(options))
        return KMP_ERR_ARGUMENT;
    kmp_matcher *built = calloc(1, sizeof *built);
    if (!built)
        return KMP_ERR_MEMORY;
    built->options = options->name;
    built->unescape = options->unescape;
    built->needs_judge = options_need_judge(options);
    built->flags = options->name.flags &
                   (KMP_IGNORE_CASE | (built->needs_judge ? 0U : LEFTMOST_FLAGS | KMP_WHOLE_WORD));
    atomic_init(&built->references, 1);

    struct compilation compilation = {built, options, admit, user, patterns, NULL};
    kmp_status status = build(&compilation);
    kmp_list_free(compilation.owned);
    if (status == KMP_OK)
        *matcher = built;
    else
        kmp_matcher_release(built);
    return status;
}

kmp_status kmp_compile(const kmp_list *patterns, unsigned flags, kmp_admit_fn *admit, void *user,
                       kmp_matcher **matcher) {
    kmp_options options = options_of_flags(flags);
    *matcher = NULL;
    return patterns->count ? kmp_compile_with(patterns, &options, admit, user, matcher)
                           : KMP_ERR_ARGUMENT;
}

void kmp_matcher_release(kmp_matcher *matcher) {
    if (!matcher || atomic_fetch_sub(&matcher->references, 1) != 1)
        return;
    automaton_free(&matcher->automaton);
    filter_free(&matcher->filter);
    loose_free(matcher->loose);
    free(matcher->only_pattern);
    free(matcher);
}
