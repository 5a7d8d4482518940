#include "routes/text_answer.h"

static struct answer *body_of(const struct text_answer *answer) {
    return &answer->search->request->reply.answer;
}

static void begin_field(struct text_answer *answer, const char *before) {
    answer_text(body_of(answer), before);
    answer_text(body_of(answer), answer->is_base64 ? "\"text_base64\":" : "\"text\":");
    json_text_begin(&answer->json, body_of(answer), answer->is_base64);
}

void text_answer_begin(struct text_answer *answer, struct search_job *search) {
    answer->search = search;
    answer->is_base64 = lists_are_base64(&search->lists);
    if (search->is_json_form && !search->has_many)
        begin_field(answer, "{");
}

/* As far as the request, and the text's first 64 KiB, tell. */
static bool is_utf8(const struct search_job *search) {
    const struct text_intake *intake = &search->request->body.intake;
    return intake->decoder.name[0] ||
           (!decoding_is_binary(&intake->decoding) && !search->input.sniffer.not_utf8);
}

void text_answer_note_file(struct text_answer *answer) {
    answer->has_other_bytes |= !is_utf8(answer->search);
}

static void describe(const struct text_answer *answer) {
    const struct search_job *search = answer->search;
    struct reply *reply = &search->request->reply;
    bool has_files = search->has_many && search->results.texts;
    bool is_text = has_files ? !answer->has_other_bytes : is_utf8(search);
    /* Never the client's own type: a browser must not run what it sent. */
    reply->type = search->format.type ? search->format_type
                  : is_text           ? "text/plain; charset=utf-8"
                                      : "application/octet-stream";
    reply_header(reply, "X-Content-Type-Options", "nosniff");
}

/* A live answer's headers go out before any text. */
static void announce(const struct text_answer *answer) {
    describe(answer);
    reply_header(&answer->search->request->reply, "Trailer",
                 "Kmpd-Count, Kmpd-Cursor, Kmpd-Encoding, Kmpd-Warning");
}

bool text_answer_open(struct text_answer *answer, struct request *request,
                      const struct search_kind *kind) {
    if (!search_open(request, kind))
        return false;
    if (request->reply.is_live)
        announce(answer);
    return true;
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
    if (search->request->reply.framing == FRAMING_TEXT)
        return answer_write(body_of(answer), bytes, size);
    if (search->has_many) {
        if (!result_is_wanted(&search->results, search_count(search)))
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
    const struct present_text *text = &answer->search->text;
    open_result(answer);
    if (text->is_decided)
        json_text_write(&answer->json, text->whole.data, text->whole.size);
    end_field(answer, search_count(answer->search));
}

static void add_fields(struct text_answer *answer) {
    const struct search_job *search = answer->search;
    if (search->has_many)
        results_end(&search->results, search->count);
    else
        end_field(answer, search->count);
    if (search->cursor)
        json_string_field(body_of(answer), "cursor", search->cursor);
}

static void add_headers(struct text_answer *answer) {
    const struct search_job *search = answer->search;
    struct reply *reply = &search->request->reply;
    if (!reply->is_live)
        describe(answer);
    (void)snprintf(answer->count, sizeof answer->count, "%lu", search->count);
    reply_header(reply, "Kmpd-Count", answer->count);
    if (search->cursor)
        reply_header(reply, "Kmpd-Cursor", search->cursor);
}

void text_answer_end(struct text_answer *answer) {
    struct reply *reply = &answer->search->request->reply;
    (reply->framing == FRAMING_TEXT ? add_headers : add_fields)(answer);
    reply_end_object(reply, search_encoding(answer->search), 0);
}

void text_answer_free(struct text_answer *answer) {
    free(answer->unchanged.data);
}
