#include "routes/search.h"

#include "text/base64.h"
#include "work/pace.h"

/* It bounds a cursor, which holds up to three times this much text and must fit in a URL. */
enum { MAX_RESUMED_PATTERN = 4096 };

static bool has_cursors(const struct options *options) {
    return options->of[OPT_MORE].number || options->of[OPT_CURSOR].given;
}

static bool find_matcher(struct search_job *job) {
    struct options *options = &job->request->options;
    enum option_id source;
    if (!options_choose(options, OPT_PATTERN, OPT_SET, true, &source) ||
        (job->kind->check && !job->kind->check(job)))
        return false;
    unsigned flags = (options->of[OPT_MODE].given ? (unsigned)options->of[OPT_MODE].number
                                                  : job->kind->default_mode) |
                     (options->of[OPT_IGNORE_CASE].number ? KMP_IGNORE_CASE : 0U) |
                     (options->of[OPT_WHOLE_WORD].number ? KMP_WHOLE_WORD : 0U);
    const struct option *named = &options->of[source];
    kmp_cache *cache = job->request->service->cache;
    if (source != OPT_SET)
        return compile_list(options->scope, cache, named->list, flags, &job->compiled);
    return may_use_sets(job->request) &&
           compile_set(options->scope, cache, named->text, flags, &job->compiled);
}

static bool restore_cursor(struct search_job *job, struct bytes token) {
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

static bool save_cursor(struct search_job *job) {
    struct scope *scope = &job->request->scope;
    uint8_t *cursor;
    size_t size;
    if (!scope_check(scope, kmp_stream_save(job->stream, &cursor, &size)))
        return false;
    job->cursor = scope_array(scope, base64_encoded_room(size) + 1, 1);
    if (job->cursor)
        job->cursor[base64_encode((struct bytes){cursor, size}, BASE64_URL,
                                  (uint8_t *)job->cursor)] = '\0';
    free(cursor);
    return job->cursor != NULL;
}

static bool open_stream(struct search_job *job) {
    struct request *request = job->request;
    struct scope *scope = &request->scope;
    const struct option *cursor = &request->options.of[OPT_CURSOR];
    bool resumable = has_cursors(&request->options);
    if (!find_matcher(job))
        return false;
    kmp_matcher *matcher = job->compiled.matcher;
    uint64_t longest = search_fact(job, KMP_MATCHER_LONGEST);
    if (resumable && longest > MAX_RESUMED_PATTERN)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "With `more` or `cursor` a pattern may have %d bytes, and one has %zu. "
                      "Shorten it, or send the text in one request.",
                      MAX_RESUMED_PATTERN, longest);
    reply_header(&request->reply, "Kmpd-Cache", job->compiled.was_cached ? "hit" : "miss");
    return scope_check(scope, kmp_stream_open(matcher, job->kind->on_matches, job, &job->stream)) &&
           scope_check(scope, kmp_stream_set(job->stream, KMP_KERNEL, request->service->kernel)) &&
           scope_check(scope, kmp_stream_set(job->stream, KMP_RESUMABLE, resumable)) &&
           job->kind->prepare(job) && (!cursor->given || restore_cursor(job, cursor->text));
}

static bool feed(void *user, const void *bytes, size_t size) {
    struct search_job *job = user;
    struct scope *scope = &job->request->scope;
    sniffer_push(&job->input.sniffer, bytes, size);
    for (size_t done = 0, slice; done < size; done += slice) {
        slice = min_u64(size - done, SLICE_SIZE);
        if ((done && !pace(scope)) ||
            !scope_check(scope, kmp_stream_feed(job->stream, (const char *)bytes + done, slice)))
            return false;
        job->bytes += slice;
        job->request->service->metrics.scanned_bytes += slice;
    }
    return scope_track(scope, &job->stream_charge, kmp_stream_memory(job->stream));
}

/* Completes `decoding`, and chooses the warnings to look for. */
static void plan_reading(struct search_job *job, struct decoding *decoding) {
    const struct options *options = &job->request->options;
    decoding->binary_by_default |= search_is_base64(job);
    decoding->has_cursors = has_cursors(options);
    decoding->continued = options->of[OPT_CURSOR].given;
    unsigned unwanted = (search_fact(job, KMP_MATCHER_IS_ASCII) ? WARN_NOT_UTF8 : 0U) |
                        (search_fact(job, KMP_MATCHER_HAS_NUL) ? WARN_UNMARKED_UTF16 : 0U) |
                        (options->of[OPT_TEXT].given ? WARN_NOT_UTF8 | WARN_WIDE_TEXT : 0U);
    job->input.sniffer.wanted = warnings_wanted(decoding, search_is_base64(job)) & ~unwanted;
}

static bool allows_live(struct request *request, bool is_json_form) {
    if (!request->options.of[OPT_LIVE].number)
        return true;
    if (is_json_form)
        return refuse(&request->scope, PROBLEM_REQUEST,
                      "`live` does not go with `text` in a JSON body, which is read whole. Name "
                      "the `pattern` or the `set` in the query, and send the text as the body.");
    request->reply.is_live = !request->headers.is_http_1_0;
    return request->reply.is_live ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "`live` needs chunks, which HTTP/1.0 lacks. Use HTTP/1.1, or send the text in "
                  "pieces, with `more` and `cursor`.");
}

bool search_open(struct request *request, const struct search_kind *kind) {
    struct search_job *job = request->state;
    struct decoding decoding = body_decoding(&request->body);
    job->request = request;
    job->kind = kind;
    job->is_json_form = !options_name_patterns(&request->options);
    job->input.encoding_was_in_query = decoding.option.data != NULL;
    if (job->is_json_form)
        return body_collect(&request->body, &decoding);
    if (!allows_live(request, false) || !open_stream(job))
        return false;
    plan_reading(job, &decoding);
    job->warnings = warn_of_json_as_text(request->headers.media_type, &decoding);
    return body_open(&request->body, &decoding, (struct sink){feed, job});
}

static bool feed_json_text(struct search_job *job) {
    struct request *request = job->request;
    struct decoder *decoder = &job->input.decoder;
    struct decoding decoding;
    struct bytes text;
    if (!options_from_json(&request->options, &request->body.collected) ||
        !allows_live(request, true) ||
        !text_input_choose(&request->options, &job->input, &text, &decoding) || !open_stream(job))
        return false;
    plan_reading(job, &decoding);
    return decoder_open(decoder, &request->scope, &decoding, (struct sink){feed, job}) &&
           decoder_push(decoder, text.data, text.size) && decoder_finish(decoder);
}

bool search_finish(struct request *request) {
    struct search_job *job = request->state;
    if (job->is_json_form && !feed_json_text(job))
        return false;
    bool more = request->options.of[OPT_MORE].number;
    if (!(more ? save_cursor(job) : scope_check(&request->scope, kmp_stream_finish(job->stream))))
        return false;
    job->warnings |= sniffer_warnings(&job->input.sniffer, !more);
    request->service->metrics.matches += kmp_stream_count(job->stream);
    return true;
}

void search_close(void *state) {
    struct search_job *job = state;
    kmp_stream_close(job->stream);
    kmp_matcher_release(job->compiled.matcher);
    decoder_free(&job->input.decoder);
    free(job->cursor);
}
