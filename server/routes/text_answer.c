#include "routes/text_answer.h"

enum { MAX_WARNING_HEADERS = 4 };

static struct answer *body_of(const struct text_answer *answer) {
    return &answer->search->request->reply.answer;
}

static void begin_field(struct text_answer *answer, const char *before) {
    bool is_base64 = search_is_base64(answer->search);
    answer_text(body_of(answer), before);
    answer_text(body_of(answer), is_base64 ? "\"text_base64\":" : "\"text\":");
    json_text_begin(&answer->json, body_of(answer), is_base64);
}

void text_answer_begin(struct text_answer *answer, struct search_job *search) {
    answer->search = search;
    if (search->is_json_form && !search_has_many(search))
        begin_field(answer, "{");
}

/* As far as the request, and the text's first 64 KiB, tell. */
static bool is_utf8(const struct search_job *search) {
    const struct body *body = &search->request->body;
    return body->decoder.name[0] ||
           (!decoding_is_binary(&body->decoding) && !search->input.sniffer.not_utf8);
}

static void describe(const struct search_job *search) {
    struct reply *reply = &search->request->reply;
    /* Never the client's own type: a browser must not run what it sent. */
    reply->type = is_utf8(search) ? "text/plain; charset=utf-8" : "application/octet-stream";
    reply_header(reply, "X-Content-Type-Options", "nosniff");
}

void text_answer_announce(const struct search_job *search) {
    struct reply *reply = &search->request->reply;
    if (!reply->is_live)
        return;
    describe(search);
    reply_header(reply, "Trailer", "Kmpd-Count, Kmpd-Cursor, Kmpd-Encoding, Kmpd-Warning");
}

/* What an earlier text left is dropped, since that had no match. */
static struct buffer *unchanged(struct text_answer *answer) {
    if (answer->unchanged_index != answer->search->results.texts)
        answer->unchanged.size = 0;
    answer->unchanged_index = answer->search->results.texts;
    return &answer->unchanged;
}

static void open_result(struct text_answer *answer) {
    if (!result_open(&answer->search->results))
        return;
    const struct buffer *start = unchanged(answer);
    begin_field(answer, ",");
    json_text_write(&answer->json, start->data, start->size);
}

bool text_answer_write(void *self, const void *bytes, size_t size) {
    struct text_answer *answer = self;
    struct search_job *search = answer->search;
    if (!search->is_json_form)
        return answer_write(body_of(answer), bytes, size);
    if (search_has_many(search)) {
        if (!result_is_wanted(&search->results, kmp_stream_count(search->stream)))
            return buffer_append(&search->request->scope, unchanged(answer), bytes, size, SIZE_MAX);
        open_result(answer);
    }
    return json_text_write(&answer->json, bytes, size);
}

static void end_field(struct text_answer *answer, uint64_t count) {
    json_text_end(&answer->json);
    json_number_field(body_of(answer), "count", count);
}

void text_answer_end_result(struct text_answer *answer) {
    open_result(answer);
    end_field(answer, kmp_stream_count(answer->search->stream));
}

static void end_json(struct text_answer *answer, uint64_t count) {
    const struct search_job *search = answer->search;
    if (search_has_many(search))
        results_end(&search->results);
    else
        end_field(answer, count);
    if (search->cursor)
        json_string_field(body_of(answer), "cursor", search->cursor);
    reply_end_object(&search->request->reply, search_encoding(search), search->warnings);
}

static void end_stream(struct text_answer *answer, uint64_t count) {
    const struct search_job *search = answer->search;
    struct reply *reply = &search->request->reply;
    if (!reply->is_live)
        describe(search);
    (void)snprintf(answer->count, sizeof answer->count, "%lu", count);
    reply_header(reply, "Kmpd-Count", answer->count);
    if (search->cursor)
        reply_header(reply, "Kmpd-Cursor", search->cursor);
    if (*search_encoding(search))
        reply_header(reply, "Kmpd-Encoding", search_encoding(search));
    unsigned warnings = search->warnings;
    for (size_t i = 0; warnings && i < MAX_WARNING_HEADERS; i++, warnings &= warnings - 1)
        reply_header(reply, "Kmpd-Warning", warning_text(warnings));
    if (reply->remark)
        reply_header(reply, "Kmpd-Warning", reply->remark);
}

void text_answer_end(struct text_answer *answer, uint64_t count) {
    (answer->search->is_json_form ? end_json : end_stream)(answer, count);
}

void text_answer_free(struct text_answer *answer) {
    free(answer->unchanged.data);
}
