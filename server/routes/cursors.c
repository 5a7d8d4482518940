#include "routes/cursors.h"

#include "base/base64.h"

/* A cursor must fit in a URL and in a header. Unless characters are dropped, it holds up to three
 * times as much text as the longest pattern. */
enum { MAX_CURSOR = 20000, MAX_RESUMED_PATTERN = 4096 };

static bool bind(struct search_job *job, kmp_binding binding, struct bytes bytes) {
    return scope_check(&job->request->scope,
                       kmp_stream_bind(job->stream, binding, bytes.data, bytes.size));
}

static bool bind_option(struct search_job *job, kmp_binding binding, enum option_id id) {
    const struct option *option = &job->request->options.of[id];
    return !option->given || bind(job, binding, option->text);
}

/* What changes the answer, but is unknown to the library. */
static bool bind_options(struct search_job *job) {
    bool is_by_set = job->request->options.of[OPT_SET].given;
    uint8_t labels[KMP_DIGEST_SIZE];
    return bind_option(job, KMP_BIND_PATTERNS_NAME, OPT_SET) &&
           bind_option(job, KMP_BIND_ALLOWED_NAME, OPT_ALLOW_SET) &&
           bind_option(job, KMP_BIND_OPTION, OPT_TEMPLATE) &&
           (!dictionary_labels_digest(&job->dictionary, labels) ||
            bind(job, is_by_set ? KMP_BIND_CONTENT : KMP_BIND_OPTION,
                 (struct bytes){labels, sizeof labels}));
}

static bool restore(struct search_job *job, struct bytes token) {
    struct scope *scope = &job->request->scope;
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
        is_exact ? kmp_stream_restore(job->stream, cursor, size) : KMP_ERR_CURSOR_DAMAGED;
    free(cursor);
    return scope_check(scope, status);
}

bool cursor_resume(struct search_job *job) {
    struct scope *scope = &job->request->scope;
    const struct option *of = job->request->options.of;
    uint64_t longest = search_fact(job, KMP_MATCHER_LONGEST);
    if (longest > MAX_RESUMED_PATTERN)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "With `more` or `cursor` a pattern may have %d bytes, and one has %zu. "
                      "Shorten it, or send the text in one request.",
                      MAX_RESUMED_PATTERN, longest);
    return scope_check(scope, kmp_stream_set(job->stream, KMP_RESUMABLE, 1)) &&
           scope_check(scope, kmp_stream_set(job->stream, KMP_FOLLOW, of[OPT_FOLLOW_SET].number)) &&
           bind_options(job) && (!of[OPT_CURSOR].given || restore(job, of[OPT_CURSOR].text));
}

static bool encode(struct search_job *job, struct bytes cursor) {
    struct scope *scope = &job->request->scope;
    if (cursor.size > MAX_CURSOR / 4 * 3)
        return refuse(
            scope, PROBLEM_TOO_LARGE,
            "The unsettled text does not fit in a cursor, which would have %zu bytes, and "
            "the limit is %d. Send this piece again with more text after it, or without "
            "`more`; or use `live`.",
            cursor.size, MAX_CURSOR / 4 * 3);
    job->cursor = scope_array(scope, base64_encoded_room(cursor.size) + 1, 1);
    if (job->cursor)
        job->cursor[base64_encode(cursor, BASE64_URL, (uint8_t *)job->cursor)] = '\0';
    return job->cursor != NULL;
}

bool cursor_save(struct search_job *job) {
    uint8_t *cursor;
    size_t size;
    bool saved = scope_check(&job->request->scope, kmp_stream_save(job->stream, &cursor, &size)) &&
                 encode(job, (struct bytes){cursor, size});
    free(cursor);
    return saved;
}
