/* kmp_compile: patterns -> spelling -> automaton and filter. */
#include "compile/matcher.h"

enum { ALL_FLAGS = KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST | KMP_IGNORE_CASE | KMP_WHOLE_WORD };

struct compilation {
    kmp_matcher *matcher;
    kmp_admit_fn *admit;
    void *user;
    struct key *keys;
    kmp_list *characters, *words; /* the patterns after each spelling step */
};

static kmp_status describe_patterns(kmp_matcher *matcher, const kmp_list *patterns) {
    unsigned all_bits = 0;
    size_t size = 0;
    const uint8_t *pattern = NULL;
    for (size_t i = 0; i < patterns->count; i++) {
        pattern = kmp_list_get(patterns, i, &size);
        if (size == 0)
            return KMP_ERR_ARGUMENT;
        for (size_t at = 0; at < size; at++)
            all_bits |= pattern[at];
        matcher->has_nul |= memchr(pattern, 0, size) != NULL;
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

static kmp_status build(struct compilation *compilation, const kmp_list *patterns) {
    kmp_matcher *matcher = compilation->matcher;
    struct blueprint plan = {compilation->keys, patterns->count, matcher->flags, admit_automaton,
                             compilation};
    kmp_status status = describe_patterns(matcher, patterns);
    if (status == KMP_OK && matcher_reads_characters(matcher)) {
        status = spell_characters(patterns, matcher->flags, compilation->characters,
                                  &matcher->respelling);
        patterns = compilation->characters;
    }
    if (status != KMP_OK)
        return status;

    list_keys(patterns, plan.keys);
    status = filter_build(&matcher->filter, &plan);
    matcher->bytes += matcher->filter.bytes;
    if (status == KMP_OK && (matcher->flags & KMP_WHOLE_WORD)) {
        status = spell_word_edges(patterns, compilation->words);
        list_keys(compilation->words, plan.keys);
    }
    if (status == KMP_OK)
        status = automaton_build(&matcher->automaton, &plan);
    matcher->bytes += matcher->automaton.bytes;
    return status;
}

/* Respelling can treble a pattern. */
uint64_t kmp_compile_scratch(const kmp_list *patterns, unsigned flags) {
    bool respells = flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD);
    return patterns->count * sizeof(struct key) + (respells ? 5 * patterns->wire_size : 0) +
           automaton_scratch(patterns->count, patterns->longest * (respells ? 3 : 1));
}

kmp_status kmp_compile(const kmp_list *patterns, unsigned flags, kmp_admit_fn *admit, void *user,
                       kmp_matcher **matcher) {
    *matcher = NULL;
    if (patterns->count == 0 || flags > ALL_FLAGS ||
        ((flags & KMP_LEFTMOST_LONGEST) && (flags & KMP_LEFTMOST_FIRST)))
        return KMP_ERR_ARGUMENT;
    kmp_matcher *built = calloc(1, sizeof *built);
    if (!built)
        return KMP_ERR_MEMORY;
    built->flags = flags;
    atomic_init(&built->references, 1);

    struct compilation compilation = {.matcher = built,
                                      .admit = admit,
                                      .user = user,
                                      .keys = array_new(patterns->count, sizeof(struct key)),
                                      .characters = kmp_list_new(),
                                      .words = kmp_list_new()};
    kmp_status status = compilation.keys && compilation.characters && compilation.words
                            ? build(&compilation, patterns)
                            : KMP_ERR_MEMORY;
    free(compilation.keys);
    kmp_list_free(compilation.characters);
    kmp_list_free(compilation.words);
    if (status == KMP_OK)
        *matcher = built;
    else
        kmp_matcher_release(built);
    return status;
}

void kmp_matcher_release(kmp_matcher *matcher) {
    if (!matcher || atomic_fetch_sub(&matcher->references, 1) != 1)
        return;
    automaton_free(&matcher->automaton);
    filter_free(&matcher->filter);
    free(matcher->only_pattern);
    free(matcher);
}
