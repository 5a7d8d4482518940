#include "routes/cursors.h"

#include "base/base64.h"

/* The characters that fit in a URL and in a header. */
enum { MAX_SHORT_TOKEN = 20000 };

static bool bind(struct scope *scope, kmp_stream *stream, kmp_binding binding, struct bytes bytes) {
    return scope_check(scope, kmp_stream_bind(stream, binding, bytes.data, bytes.size));
}

static bool bind_option(const struct options *options, kmp_stream *stream, kmp_binding binding,
                        enum option_id id) {
    return !options->of[id].given || bind(options->scope, stream, binding, options->of[id].text);
}

bool cursor_prepare(const struct options *options, kmp_stream *stream) {
    return scope_check(options->scope, kmp_stream_set(stream, KMP_RESUMABLE, 1)) &&
           scope_check(options->scope,
                       kmp_stream_set(stream, KMP_FOLLOW, options->of[OPT_FOLLOW_SET].number)) &&
           bind_option(options, stream, KMP_BIND_ALLOWED_NAME, OPT_ALLOW_SET) &&
           bind_option(options, stream, KMP_BIND_OPTION, OPT_TEMPLATE);
}

bool cursor_bind_list(struct scope *scope, kmp_stream *stream, const struct search_list *list) {
    bool is_set = list->source == OPT_SET;
    uint8_t labels[KMP_DIGEST_SIZE];
    const struct set_header *header = &list->set.header;
    return (!header->has_options ||
            bind(scope, stream, KMP_BIND_OPTION,
                 (struct bytes){header->parts[SET_OPTIONS].digest, KMP_DIGEST_SIZE})) &&
           (!is_set ||
            bind(scope, stream, KMP_BIND_PATTERNS_NAME, bytes_of(list->set.name.text))) &&
           (!dictionary_labels_digest(&list->dictionary, labels) ||
            bind(scope, stream, is_set ? KMP_BIND_CONTENT : KMP_BIND_OPTION,
                 (struct bytes){labels, sizeof labels}));
}

bool cursor_restore(struct scope *scope, kmp_stream *stream, struct bytes token) {
    uint8_t *cursor = scope_array(scope, token.size, 3);
    if (!cursor)
        return false;
    /* Only the one spelling that we give out counts, so that every changed character is noticed. */
    uint8_t *respelled = cursor + token.size;
    size_t size;
    bool is_exact =
        base64_decode(token, false, cursor, &size) &&
        base64_encode((struct bytes){cursor, size}, BASE64_URL, respelled) == token.size && size &&
        memcmp(respelled, token.data, token.size) == 0;
    kmp_status status =
        is_exact ? kmp_stream_restore(stream, cursor, size) : KMP_ERR_CURSOR_DAMAGED;
    free(cursor);
    return scope_check(scope, status);
}

static bool fits(struct scope *scope, size_t size, bool is_for_json) {
    uint64_t most = is_for_json ? max_u64(scope->limits->max_body, MAX_SHORT_TOKEN) / 4 * 3
                                : MAX_SHORT_TOKEN / 4 * 3;
    return size <= most ||
           refuse(scope, PROBLEM_TOO_LARGE,
                  "The unsettled text does not fit in a cursor, which would have %zu bytes, and "
                  "the limit is %lu. Send this piece again with more text after it, or without "
                  "`more`; or use `live`%s.",
                  size, most, is_for_json ? "" : ", or a JSON body, whose cursor may be longer");
}

static char *encode(struct scope *scope, struct bytes cursor) {
    char *token = scope_array(scope, base64_encoded_room(cursor.size) + 1, 1);
    if (token)
        token[base64_encode(cursor, BASE64_URL, (uint8_t *)token)] = '\0';
    return token;
}

char *cursor_save(struct scope *scope, kmp_stream *stream, bool is_for_json) {
    uint8_t *cursor;
    size_t size;
    char *token = NULL;
    if (scope_check(scope, kmp_stream_save(stream, &cursor, &size)) &&
        fits(scope, size, is_for_json))
        token = encode(scope, (struct bytes){cursor, size});
    free(cursor);
    return token;
}
