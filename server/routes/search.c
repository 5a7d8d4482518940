#include "routes/search.h"

#include "base/sink.h"
#include "routes/cursors.h"
#include "routes/reading.h"
#include "routes/search_stream.h"
#include "work/pace.h"

/* ---- A text ---- */

static bool feed_slice(struct search_job *job, struct bytes slice) {
    job->bytes += slice.size;
    job->request->service->metrics.scanned_bytes += slice.size;
    return job->kind->feed ? job->kind->feed(job, slice)
                           : scope_check(&job->request->scope,
                                         kmp_stream_feed(job->stream, slice.data, slice.size));
}

static bool feed(void *user, const void *bytes, size_t size) {
    struct search_job *job = user;
    struct scope *scope = &job->request->scope;
    sniffer_push(&job->input.sniffer, bytes, size);
    for (size_t done = 0, slice; done < size; done += slice) {
        slice = min_u64(size - done, SLICE_SIZE);
        if ((done && !pace(scope)) ||
            !feed_slice(job, (struct bytes){(const uint8_t *)bytes + done, slice}))
            return false;
    }
    return scope_track(scope, &job->stream_charge, kmp_stream_memory(job->stream));
}

static bool finish_text(struct search_job *job) {
    bool finished = job->kind->finish ? job->kind->finish(job)
                    : job->request->options.of[OPT_MORE].number
                        ? cursor_save(job)
                        : scope_check(&job->request->scope, kmp_stream_finish(job->stream));
    job->request->service->metrics.matches += kmp_stream_count(job->stream);
    return finished;
}

static unsigned warnings_of_text(const struct search_job *job) {
    return sniffer_warnings(&job->input.sniffer, !job->cursor) & job->wanted_warnings;
}

static unsigned warnings_of_decoding(const struct search_job *job) {
    const struct quirks *quirks = &text_input_decoder(&job->input, &job->request->body)->quirks;
    return quirks_of_search(quirks, job->compiled.matcher) |
           (job->kind->answers_text ? quirks_of_text(quirks) : 0);
}

/* Completes `decoding`, and chooses the warnings to look for. */
static void plan_reading(struct search_job *job, struct decoding *decoding) {
    const struct options *options = &job->request->options;
    const struct option *of = options->of;
    decoding->binary_by_default |= search_is_base64(job);
    decoding->has_cursors = has_cursors(options);
    decoding->continued = of[OPT_CURSOR].given;
    bool minds_mark = !job->kind->answers_text || of[OPT_WHOLE_LINE].number;
    unsigned unwanted =
        (search_fact(job, KMP_MATCHER_IS_ASCII) && !reading_needs_utf8(options) ? WARN_NOT_UTF8
                                                                                : 0U) |
        (search_fact(job, KMP_MATCHER_HAS_NUL) ? WARN_UNMARKED_UTF16 : 0U) |
        (of[OPT_TEXT].given || of[OPT_TEXTS].given ? WARN_NOT_UTF8 | WARN_WIDE_TEXT : 0U) |
        (minds_mark ? 0U : WARN_UTF8_MARK) | (of[OPT_FORMAT].given ? ~0U : 0U);
    job->wanted_warnings =
        warnings_wanted(&job->request->body, decoding, search_is_base64(job)) & ~unwanted;
    /* The type of a text answer depends on that one, whatever the patterns. */
    bool needs_type = job->kind->answers_text && !job->is_json_form && !decoding->continued;
    job->input.sniffer.wanted = job->wanted_warnings | (needs_type ? WARN_NOT_UTF8 : 0U);
}

/* ---- Many texts, through one stream ---- */

static bool begin_next_text(void *user, struct bytes name) {
    struct search_job *job = user;
    kmp_stream_reset(job->stream);
    job->input.sniffer = (struct sniffer){.wanted = job->input.sniffer.wanted};
    job->bytes = 0;
    job->results.name = name;
    return true;
}

static bool end_next_text(void *user) {
    enum { TEXTS_PER_PACE = 64 };
    struct search_job *job = user;
    struct request *request = job->request;
    if (!finish_text(job))
        return false;
    bool is_part = request->body.next.begin && request->body.multipart;
    uint64_t count = kmp_stream_count(job->stream);
    unsigned warnings = warnings_of_text(job) | (is_part ? warnings_of_decoding(job) : 0);
    if (result_is_wanted(&job->results, count))
        job->kind->write_result(job);
    else /* the reason why nothing matched must not go with the result */
        job->warnings |= warnings & ~(unsigned)WARN_UTF8_MARK;
    result_close(&job->results, count, is_part ? request->body.decoder.name : "", warnings);
    return !request->scope.problem &&
           ((job->results.texts % TEXTS_PER_PACE && job->bytes < KIB) || pace(&request->scope));
}

/* `source` is what brings them, for messages. */
static bool expect_many(struct search_job *job, const char *source) {
    struct request *request = job->request;
    const struct option *of = request->options.of;
    if (has_cursors(&request->options))
        return refuse(
            &request->scope, PROBLEM_REQUEST,
            "`%s` does not go with %s: a cursor continues one text. Leave one of them out.",
            of[OPT_CURSOR].given ? "cursor" : "more", source);
    job->results = (struct results){.reply = &request->reply,
                                    .is_ndjson = request->reply.is_live ||
                                                 headers_accept(&request->headers, NDJSON_TYPE),
                                    .matching_only = of[OPT_MATCHING_ONLY].number};
    if (job->results.is_ndjson)
        request->reply.type = NDJSON_TYPE;
    return true;
}

static bool feed_listed_texts(struct search_job *job) {
    struct json_strings texts = job->request->options.texts;
    for (struct bytes text; json_strings_next(&texts, &text);)
        if (!begin_next_text(job, (struct bytes){0}) || !feed(job, text.data, text.size) ||
            !end_next_text(job))
            return false;
    return true;
}

/* ---- The two forms ---- */

static bool allows_live(struct request *request, bool is_json_form) {
    if (!request->options.of[OPT_LIVE].number)
        return true;
    if (is_json_form)
        return refuse(
            &request->scope, PROBLEM_REQUEST,
            "`live` does not go with `text` or `texts` in a JSON body, which is read whole. Name "
            "the `pattern` or the `set` in the query, and send the text as the body.");
    request->reply.is_live = !request->headers.is_http_1_0;
    return request->reply.is_live ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "`live` needs chunks, which HTTP/1.0 lacks. Use HTTP/1.1, or send the text in "
                  "pieces, with `more` and `cursor`.");
}

static bool open_stream_form(struct search_job *job, struct decoding *decoding) {
    struct request *request = job->request;
    struct body *body = &request->body;
    bool has_format = request->options.of[OPT_FORMAT].given;
    bool has_many = has_format || (body_is_multipart(body) && !job->kind->answers_text);
    if (!allows_live(request, false) ||
        (has_many && !expect_many(job, has_format ? "`format`" : "a multipart body")) ||
        !search_open_stream(job))
        return false;
    plan_reading(job, decoding);
    struct text_sink texts = {{feed, job}, begin_next_text, end_next_text};
    bool opened =
        has_many ? body_split(body, decoding, texts) : body_open(body, decoding, texts.sink);
    job->warnings |= warn_of_json_as_text(body);
    return opened;
}

static bool allows_format(struct request *request) {
    return !request->options.of[OPT_FORMAT].given ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "`format` does not go with `text` or `texts` in a JSON body. Name the `pattern` "
                  "or the `set` in the query, and send the file as the body.");
}

bool search_open(struct request *request, const struct search_kind *kind) {
    struct search_job *job = request->state;
    struct decoding decoding = body_decoding(&request->body);
    job->request = request;
    job->kind = kind;
    job->is_json_form = !options_name_patterns(&request->options);
    job->input.encoding_was_in_query = decoding.option.data != NULL;
    if (!job->is_json_form)
        return open_stream_form(job, &decoding);
    if (body_is_multipart(&request->body) && !kind->answers_text)
        return refuse(&request->scope, PROBLEM_REQUEST,
                      "The parts of a multipart body are texts, so the patterns go in the query: "
                      "?pattern=TEXT or ?set=NAME. Or send JSON instead of form fields.");
    return allows_format(request) && body_collect(&request->body, &decoding);
}

static bool feed_json_form(struct search_job *job) {
    struct request *request = job->request;
    struct decoding decoding;
    enum option_id chosen;
    if (!options_from_json(&request->options, &request->body.collected) ||
        !allows_live(request, true) || !allows_format(request) ||
        !text_input_choose(&request->options, &job->input, &chosen, &decoding) ||
        (chosen == OPT_TEXTS && !expect_many(job, "`texts`")) || !search_open_stream(job))
        return false;
    plan_reading(job, &decoding);
    return chosen == OPT_TEXTS
               ? feed_listed_texts(job)
               : text_input_feed(&job->input, &request->body, &decoding, (struct sink){feed, job});
}

bool search_finish(struct request *request) {
    struct search_job *job = request->state;
    if ((job->is_json_form && !feed_json_form(job)) || (!search_has_many(job) && !finish_text(job)))
        return false;
    job->warnings |= (search_has_many(job) ? 0 : warnings_of_text(job)) |
                     (*search_encoding(job) ? warnings_of_decoding(job) : 0);
    request->reply.remark = job->blanks;
    return true;
}

void search_close(void *state) {
    struct search_job *job = state;
    kmp_stream_close(job->stream);
    kmp_matcher_release(job->compiled.matcher);
    dictionary_close(&job->dictionary);
    decoder_free(&job->input.decoder);
    free(job->cursor);
    free(job->blanks);
}
