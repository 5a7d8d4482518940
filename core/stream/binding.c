#include "stream/binding.h"

enum { FIRST_VERSION_FLAGS = LEFTMOST_FLAGS | KMP_IGNORE_CASE | KMP_WHOLE_WORD };

/* The bytes that are hashed. Version 1 takes only those before `high_flags`. */
struct terms {
    uint8_t patterns[KMP_DIGEST_SIZE], replacements[KMP_DIGEST_SIZE];
    uint8_t flags, unit, lines, per_character, context[2];
    uint8_t high_flags[3], rewrites;
    uint8_t chars[KMP_DIGEST_SIZE], allowed[KMP_MAX_ALLOW][KMP_DIGEST_SIZE];
    uint8_t bound[KMP_BIND_ALLOWED_NAME + 1][KMP_DIGEST_SIZE];
};

/* Version 3 adds these for each list. */
struct list_terms {
    uint8_t patterns[KMP_DIGEST_SIZE], allowed[KMP_MAX_ALLOW][KMP_DIGEST_SIZE];
    uint8_t name[KMP_DIGEST_SIZE], chars[KMP_DIGEST_SIZE], flags[4];
    uint8_t extension, stretch[KMP_DIGEST_SIZE];
};

struct all_terms {
    struct terms common;
    struct list_terms lists[KMP_MAX_LISTS];
};

kmp_status kmp_stream_bind(kmp_stream *stream, kmp_binding binding, const void *bytes,
                           size_t size) {
    if (stream->phase != STREAM_NEW || (unsigned)binding > KMP_BIND_ALLOWED_NAME)
        return KMP_ERR_ARGUMENT;
    uint8_t both[2 * KMP_DIGEST_SIZE];
    uint8_t *digest = binding == KMP_BIND_PATTERNS_NAME ? stream->lists[stream->list_count - 1].name
                                                        : stream->bindings.digests[binding];
    memcpy(both, digest, KMP_DIGEST_SIZE);
    kmp_digest(bytes, size, both + KMP_DIGEST_SIZE);
    kmp_digest(both, sizeof both, digest);
    stream->bindings.are_given = true;
    return KMP_OK;
}

static bool is_zero(const uint8_t digest[KMP_DIGEST_SIZE]) {
    return memcmp(digest, (const uint8_t[KMP_DIGEST_SIZE]){0}, KMP_DIGEST_SIZE) == 0;
}

/* A cursor has two tags. The exact one has the lists' contents but not their names, so equal lists
 * go on with each other's cursors. The lasting one has the name instead, where there is one. */
static struct list_terms terms_of_list(const kmp_stream *stream, const struct searched_list *list,
                                       bool lasting) {
    struct list_terms terms = {0};
    if (lasting && !is_zero(list->name))
        memcpy(terms.name, list->name, KMP_DIGEST_SIZE);
    else
        memcpy(terms.patterns, list->matcher->digest, KMP_DIGEST_SIZE);
    size_t first = lasting && !is_zero(stream->bindings.digests[KMP_BIND_ALLOWED_NAME]);
    for (size_t i = first; i < list->allowed_count; i++)
        memcpy(terms.allowed[i], list->allowed[i]->digest, KMP_DIGEST_SIZE);
    memcpy(terms.chars, list->matcher->options.chars_digest, KMP_DIGEST_SIZE);
    put_le(terms.flags, list->matcher->options.flags | stream->mode, sizeof terms.flags);
    if (list->stretch) {
        terms.extension = (uint8_t)(1 + list->stretch->extension);
        kmp_digest(list->stretch->bytes, list->stretch->size, terms.stretch);
    }
    return terms;
}

static struct terms terms_of(const kmp_stream *stream, const struct list_terms *first,
                             bool lasting) {
    const struct locator *locator = &stream->locator;
    struct terms terms = {.flags = first->flags[0],
                          .unit = (uint8_t)locator->counting.unit,
                          .lines = locator->counting.lines,
                          .per_character = stream->replacer.per_character,
                          .rewrites = stream->replacer.rewrite != NULL};
    memcpy(terms.patterns, first->patterns, KMP_DIGEST_SIZE);
    if (stream->replacer.replacements)
        kmp_list_digest(stream->replacer.replacements, terms.replacements);
    put_le(terms.context, locator->has_context ? locator->context + 1 : 0, sizeof terms.context);
    memcpy(terms.high_flags, first->flags + 1, sizeof terms.high_flags);
    memcpy(terms.chars, first->chars, KMP_DIGEST_SIZE);
    memcpy(terms.allowed, first->allowed, sizeof terms.allowed);
    memcpy(terms.bound, stream->bindings.digests, sizeof terms.bound);
    memcpy(terms.bound[KMP_BIND_PATTERNS_NAME], first->name, KMP_DIGEST_SIZE);
    memset(terms.bound[lasting ? KMP_BIND_CONTENT : KMP_BIND_ALLOWED_NAME], 0, KMP_DIGEST_SIZE);
    return terms;
}

static void write_tag(const kmp_stream *stream, unsigned version, bool lasting, uint8_t *tag) {
    struct all_terms terms = {0};
    for (size_t i = 0; i < stream->list_count; i++)
        terms.lists[i] = terms_of_list(stream, &stream->lists[i], lasting);
    terms.common = terms_of(stream, terms.lists, lasting);
    size_t size = version == 1 ? offsetof(struct terms, high_flags) : sizeof terms.common;
    if (version == MERGED_VERSION)
        size += stream->list_count * sizeof *terms.lists;
    cursor_tag(&terms, size, tag);
}

static void write_tags(const kmp_stream *stream, struct cursor *cursor) {
    write_tag(stream, cursor->version, false, cursor->exact);
    if (cursor->version > 1)
        write_tag(stream, cursor->version, true, cursor->lasting);
}

/* Whether the stream does only what version 1 knew, names aside. */
static bool suits_first_version(const kmp_stream *stream) {
    const struct options_name *options = &stream->row.matcher->options;
    return options->flags <= FIRST_VERSION_FLAGS && is_zero(options->chars_digest) &&
           (stream->mode || !stream_replaces(stream)) && !stream->replacer.rewrite &&
           is_zero(stream->bindings.digests[KMP_BIND_OPTION]) &&
           is_zero(stream->bindings.digests[KMP_BIND_CONTENT]);
}

void binding_write(const kmp_stream *stream, struct cursor *cursor) {
    if (stream_way(stream) == WAY_MERGED)
        cursor->version = MERGED_VERSION;
    else
        cursor->version = suits_first_version(stream) && !stream->bindings.are_given ? 1 : 2;
    write_tags(stream, cursor);
}

kmp_status binding_check(const kmp_stream *stream, const struct cursor *cursor) {
    struct cursor own = {.version = cursor->version};
    if ((cursor->version == MERGED_VERSION) != (stream_way(stream) == WAY_MERGED) ||
        (cursor->version == 1 && !suits_first_version(stream)))
        return KMP_ERR_CURSOR_FOREIGN;
    write_tags(stream, &own);
    if (memcmp(own.exact, cursor->exact, TAG_SIZE) == 0)
        return KMP_OK;
    if (cursor->version == 1 || memcmp(own.lasting, cursor->lasting, TAG_SIZE) != 0)
        return KMP_ERR_CURSOR_FOREIGN;
    return stream->follows ? KMP_OK : KMP_ERR_CURSOR_STALE;
}
