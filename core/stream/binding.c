#include "stream/binding.h"

enum { FIRST_VERSION_FLAGS = LEFTMOST_FLAGS | KMP_IGNORE_CASE | KMP_WHOLE_WORD };

/* The bytes that are hashed. Version 1 takes only those before `high_flags`. */
struct facts {
    uint8_t patterns[KMP_DIGEST_SIZE], replacements[KMP_DIGEST_SIZE];
    uint8_t flags, unit, lines, per_character, context[2];
    uint8_t high_flags[3], rewrites;
    uint8_t chars[KMP_DIGEST_SIZE], allowed[KMP_MAX_ALLOW][KMP_DIGEST_SIZE];
    uint8_t bound[KMP_BIND_ALLOWED_NAME + 1][KMP_DIGEST_SIZE];
};

kmp_status kmp_stream_bind(kmp_stream *stream, kmp_binding binding, const void *bytes,
                           size_t size) {
    if (stream->phase != STREAM_NEW || (unsigned)binding > KMP_BIND_ALLOWED_NAME)
        return KMP_ERR_ARGUMENT;
    uint8_t *digest = stream->bindings.digests[binding], both[2 * KMP_DIGEST_SIZE];
    memcpy(both, digest, KMP_DIGEST_SIZE);
    kmp_digest(bytes, size, both + KMP_DIGEST_SIZE);
    kmp_digest(both, sizeof both, digest);
    stream->bindings.are_given = true;
    return KMP_OK;
}

static struct facts facts_of(const kmp_stream *stream) {
    const struct locator *locator = &stream->locator;
    const struct options_name *options = &stream->matcher->options;
    struct facts facts = {.flags = (uint8_t)options->flags,
                          .unit = (uint8_t)locator->counting.unit,
                          .lines = locator->counting.lines,
                          .per_character = stream->replacer.per_character,
                          .rewrites = stream->replacer.rewrite != NULL};
    memcpy(facts.patterns, stream->matcher->digest, KMP_DIGEST_SIZE);
    if (stream->replacer.replacements)
        kmp_list_digest(stream->replacer.replacements, facts.replacements);
    put_le(facts.context, locator->has_context ? locator->context + 1 : 0, sizeof facts.context);
    put_le(facts.high_flags, options->flags >> 8, sizeof facts.high_flags);
    memcpy(facts.chars, options->chars_digest, KMP_DIGEST_SIZE);
    for (size_t i = 0; i < stream->allowed_count; i++)
        memcpy(facts.allowed[i], stream->allowed[i]->digest, KMP_DIGEST_SIZE);
    memcpy(facts.bound, stream->bindings.digests, sizeof facts.bound);
    return facts;
}

static bool is_zero(const uint8_t digest[KMP_DIGEST_SIZE]) {
    return memcmp(digest, (const uint8_t[KMP_DIGEST_SIZE]){0}, KMP_DIGEST_SIZE) == 0;
}

/* Equal lists go on with each other's cursors whatever their names. */
static void write_exact_tag(struct facts facts, uint8_t *tag) {
    memset(facts.bound[KMP_BIND_PATTERNS_NAME], 0, KMP_DIGEST_SIZE);
    memset(facts.bound[KMP_BIND_ALLOWED_NAME], 0, KMP_DIGEST_SIZE);
    cursor_tag(&facts, sizeof facts, tag);
}

static void write_lasting_tag(struct facts facts, uint8_t *tag) {
    memset(facts.bound[KMP_BIND_CONTENT], 0, KMP_DIGEST_SIZE);
    if (!is_zero(facts.bound[KMP_BIND_PATTERNS_NAME]))
        memset(facts.patterns, 0, KMP_DIGEST_SIZE);
    if (!is_zero(facts.bound[KMP_BIND_ALLOWED_NAME]))
        memset(facts.allowed[0], 0, KMP_DIGEST_SIZE);
    cursor_tag(&facts, sizeof facts, tag);
}

/* Whether the stream does only what version 1 knew, names aside. */
static bool suits_first_version(const kmp_stream *stream, const struct facts *facts) {
    return stream->matcher->options.flags <= FIRST_VERSION_FLAGS && is_zero(facts->chars) &&
           !stream->replacer.joins && !facts->rewrites && is_zero(facts->bound[KMP_BIND_OPTION]) &&
           is_zero(facts->bound[KMP_BIND_CONTENT]);
}

static void write_tags(const struct facts *facts, struct cursor *cursor) {
    if (cursor->version == 1) {
        cursor_tag(facts, offsetof(struct facts, high_flags), cursor->exact);
        return;
    }
    write_exact_tag(*facts, cursor->exact);
    write_lasting_tag(*facts, cursor->lasting);
}

void binding_write(const kmp_stream *stream, struct cursor *cursor) {
    struct facts facts = facts_of(stream);
    cursor->version = suits_first_version(stream, &facts) && !stream->bindings.are_given ? 1 : 2;
    write_tags(&facts, cursor);
}

kmp_status binding_check(const kmp_stream *stream, const struct cursor *cursor) {
    struct facts facts = facts_of(stream);
    struct cursor own = {.version = cursor->version};
    if (cursor->version == 1 && !suits_first_version(stream, &facts))
        return KMP_ERR_CURSOR_FOREIGN;
    write_tags(&facts, &own);
    if (memcmp(own.exact, cursor->exact, TAG_SIZE) == 0)
        return KMP_OK;
    if (cursor->version == 1 || memcmp(own.lasting, cursor->lasting, TAG_SIZE) != 0)
        return KMP_ERR_CURSOR_FOREIGN;
    return stream->follows ? KMP_OK : KMP_ERR_CURSOR_STALE;
}
