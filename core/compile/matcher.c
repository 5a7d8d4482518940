/* kmp_compile: entries -> keys -> spelling -> automaton and filter. */
#include "compile/matcher.h"

#include "compile/bases.h"
#include "compile/key_list.h"

struct compilation {
    kmp_matcher *matcher;
    const kmp_options *options;
    kmp_admit_fn *admit;
    struct pacer pacer;
    const kmp_list *spelled; /* the patterns after the latest spelling step */
    kmp_list *owned;         /* the same, unless there was no step yet */
};

/* ---- The entries as given ---- */

enum { BEYOND_ASCII = 1, ESCAPED_IN_JSON = 2, AMBIGUOUS_BASE = 4, NO_BASE = 8 };

static uint8_t kinds_of_byte(uint8_t byte) {
    return (uint8_t)((byte >= 0x80 ? BEYOND_ASCII : 0) |
                     (byte < ' ' || byte == '"' || byte == '\\' ? ESCAPED_IN_JSON : 0) |
                     (bases_of(byte) ? AMBIGUOUS_BASE : 0) | (is_base_or_code(byte) ? 0 : NO_BASE));
}

static void note_kinds(const struct compilation *compilation, size_t index, unsigned kinds) {
    kmp_matcher *matcher = compilation->matcher;
    matcher->all_ascii &= !(kinds & BEYOND_ASCII);
    if (kinds & ESCAPED_IN_JSON)
        oddity_note(&matcher->oddities[KMP_ODD_JSON_ESCAPES], index);
    if (compilation->options->syntax == KMP_SYNTAX_LITERAL && kinds == AMBIGUOUS_BASE)
        oddity_note(&matcher->oddities[KMP_ODD_IUPAC_CODES], index);
}

static kmp_status describe_entries(struct compilation *compilation, const kmp_list *entries) {
    kmp_matcher *matcher = compilation->matcher;
    uint8_t kinds_of[UINT8_MAX + 1];
    size_t size = 0;
    const uint8_t *entry = NULL;
    matcher->all_ascii = true;
    for (size_t i = 0; i < entries->count; i++) {
        entry = kmp_list_get(entries, i, &size);
        if (size == 0)
            return KMP_ERR_ARGUMENT;
        if (!pacer_allows(&compilation->pacer, size))
            return KMP_ERR_STOPPED;
        unsigned kinds = 0;
        for (const uint8_t *byte = entry; byte < entry + size; byte++) {
            if (UNLIKELY(!matcher->holds[*byte])) {
                matcher->holds[*byte] = true;
                kinds_of[*byte] = kinds_of_byte(*byte);
            }
            kinds |= kinds_of[*byte];
        }
        note_kinds(compilation, i, kinds);
    }
    kmp_list_digest(entries, matcher->digest);
    matcher->pattern_count = entries->count;
    matcher->longest_pattern = entries->longest;
    matcher->bytes = sizeof *matcher;
    if (entries->count != 1)
        return KMP_OK;
    matcher->only_pattern = malloc(size);
    if (!matcher->only_pattern)
        return KMP_ERR_MEMORY;
    memcpy(matcher->only_pattern, entry, size);
    matcher->bytes += size;
    return KMP_OK;
}

/* ---- The steps ---- */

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
           compilation->admit(compilation->pacer.user, compilation->matcher->bytes + bytes);
}

typedef kmp_status step_fn(struct compilation *compilation, kmp_list *next);

/* A short entry can stand for more keys than memory holds, so they are counted first. */
static kmp_status admit_keys(struct compilation *compilation) {
    const kmp_options *options = compilation->options;
    if (options->syntax != KMP_SYNTAX_IUPAC && !options->fragments)
        return KMP_OK;
    kmp_expansion expansion;
    kmp_status status =
        kmp_list_expansion(compilation->spelled, options, MAX_KEYS, MAX_KEY_BYTES, &expansion);
    if (status == KMP_OK &&
        !admit_automaton(compilation, expansion.strings * sizeof(struct output)))
        return KMP_ERR_REFUSED;
    return status;
}

static kmp_status make_keys(struct compilation *compilation, kmp_list *next) {
    kmp_status status = admit_keys(compilation);
    return status != KMP_OK ? status
                            : key_list_make(compilation->matcher, compilation->spelled,
                                            compilation->options, &compilation->pacer, next);
}

static kmp_status read_characters(struct compilation *compilation, kmp_list *next) {
    kmp_matcher *matcher = compilation->matcher;
    return spell_characters(compilation->spelled, matcher->flags, next, &matcher->respelling,
                            &compilation->pacer);
}

static kmp_status mark_words(struct compilation *compilation, kmp_list *next) {
    return spell_word_edges(compilation->spelled, compilation->options, next,
                            &compilation->matcher->automaton, &compilation->pacer);
}

static kmp_status respell(struct compilation *compilation, step_fn *step) {
    kmp_list *next = kmp_list_new();
    kmp_status status = next ? step(compilation, next) : KMP_ERR_MEMORY;
    kmp_list_free(compilation->owned);
    compilation->spelled = compilation->owned = next;
    return status;
}

/* Framed keys that end together are equal, unless one can hold an escaped line end. If their rules
 * are equal too, the first speaks for all. */
static bool needs_only_first_key(const kmp_matcher *matcher) {
    return matcher_frame(matcher) && !matcher->unescape && !matcher->keys.rules;
}

static void cut_chains(struct automaton *automaton, size_t count) {
    for (size_t i = 0; i < count; i++)
        automaton->outputs[i] = (struct output){automaton->outputs[i].length, NO_PATTERN, 1};
    automaton->longest_chain = 1;
}

static bool wants_groups(const kmp_matcher *matcher) {
    return !is_leftmost(matcher->flags) && !needs_only_first_key(matcher) &&
           (matcher->needs_judge || matcher->loose || (matcher->flags & KMP_WHOLE_WORD));
}

static kmp_status build_tables(struct compilation *compilation, struct key *keys) {
    kmp_matcher *matcher = compilation->matcher;
    struct blueprint plan = {.keys = keys,
                             .count = compilation->spelled->count,
                             .flags = matcher->flags,
                             .admit = admit_automaton,
                             .user = compilation,
                             .pacer = &compilation->pacer,
                             .wants_groups = wants_groups(matcher)};
    matcher->keys.count = plan.count;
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
    if (status == KMP_OK && needs_only_first_key(matcher))
        cut_chains(&matcher->automaton, matcher->keys.count);
    matcher->bytes += matcher->automaton.bytes;
    return status;
}

static kmp_status build(struct compilation *compilation) {
    kmp_matcher *matcher = compilation->matcher;
    kmp_status status = describe_entries(compilation, compilation->spelled);
    if (status == KMP_OK && (key_list_is_needed(compilation->options) || !matcher->pattern_count))
        status = respell(compilation, make_keys);
    if (status == KMP_OK && matcher_reads_characters(matcher))
        status = respell(compilation, read_characters);
    if (status != KMP_OK)
        return status;
    struct key *keys = array_new(compilation->spelled->count, sizeof *keys);
    status = keys ? build_tables(compilation, keys) : KMP_ERR_MEMORY;
    free(keys);
    return status;
}

/* ---- Matchers ---- */

kmp_status kmp_compile_paced(const kmp_list *patterns, const kmp_options *options,
                             kmp_admit_fn *admit, kmp_pace_fn *on_pace, void *user,
                             kmp_matcher **matcher) {
    *matcher = NULL;
    if (!options_are_valid(options))
        return KMP_ERR_ARGUMENT;
    kmp_matcher *built = calloc(1, sizeof *built);
    if (!built)
        return KMP_ERR_MEMORY;
    built->options = options->name;
    built->unescape = options->unescape;
    built->may_repeat = options_expand(options) && (options->name.flags & NORMALIZING);
    built->needs_judge = options_need_judge(options);
    built->flags = options->name.flags &
                   (KMP_IGNORE_CASE | (built->needs_judge ? 0U : LEFTMOST_FLAGS | KMP_WHOLE_WORD));
    atomic_init(&built->references, 1);

    struct compilation compilation = {built,    options, admit, {.on_pace = on_pace, .user = user},
                                      patterns, NULL};
    kmp_status status = build(&compilation);
    kmp_list_free(compilation.owned);
    if (status == KMP_OK)
        *matcher = built;
    else
        kmp_matcher_release(built);
    return status;
}

kmp_status kmp_compile_with(const kmp_list *patterns, const kmp_options *options,
                            kmp_admit_fn *admit, void *user, kmp_matcher **matcher) {
    return kmp_compile_paced(patterns, options, admit, NULL, user, matcher);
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
    free(matcher->keys.entries);
    free(matcher->keys.rules);
    free(matcher->only_pattern);
    free(matcher);
}
