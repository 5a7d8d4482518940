#include "request/body.h"

#include "diagnosis/warnings.h"
#include "input/parameters.h"
#include "text/utf8.h"

static bool is_binary_type(struct bytes media_type) {
    return bytes_equal_any_case(media_type, "application/octet-stream");
}

struct decoding body_decoding(const struct body *body) {
    const struct option *encoding = &body->options->of[OPT_ENCODING];
    const struct option *format = &body->options->of[OPT_FORMAT];
    /* An archive is binary, which says nothing of its files. */
    bool is_archive = format->given && format->number == AS_ARCHIVE;
    return (struct decoding){
        .option = encoding->given && !encoding->text.data ? bytes_of("") : encoding->text,
        .binary_by_default = !is_archive && is_binary_type(body->headers->media_type)};
}

bool body_is_binary(const struct body *body, const struct decoding *decoding) {
    const struct option *unpack = &body->options->of[OPT_UNPACK];
    return (unpack->given && !unpack->number) || decoding_is_declared_binary(decoding) ||
           (!decoding->option.data && !body->options->json.root &&
            is_binary_type(body->headers->media_type));
}

bool body_unpacks(const struct body *body, bool by_default) {
    const struct option *of = body->options->of;
    if (of[OPT_TEXT].given)
        return false;
    return of[OPT_UNPACK].given ? of[OPT_UNPACK].number
                                : by_default || of[OPT_FORMAT].given || of[OPT_LIST_FORMAT].given ||
                                      body_is_multipart(body);
}

static unsigned refused_signs(const struct body *body, const struct receiver *receiver) {
    const struct decoding *decoding = &receiver->decoding;
    if (body_is_binary(body, decoding) || decoding->continued || body->options->of[OPT_TEXT].given)
        return 0;
    if (receiver->needs_readable)
        return WARN_UNREADABLE;
    /* The reader of a list or of JSON would advise to unpack what has been unpacked. */
    return decoding->names_lines && body->intake.unpacks ? WARN_COMPRESSED : 0;
}

static bool open_chain(struct body *body, const struct receiver *receiver,
                       const struct text_head *head) {
    struct text_intake *intake = &body->intake;
    intake->scope = body->scope;
    intake->decoding = receiver->decoding;
    intake->takes_many = receiver->takes_many;
    intake->unpacks = body_unpacks(body, receiver->unpacks);
    intake->refused_signs = refused_signs(body, receiver);
    return chain_open(&body->chain, intake, head, &body->options->of[OPT_FORMAT], receiver->stage);
}

static bool push_first(void *self, const void *bytes, size_t size) {
    struct body *body = self;
    body->intake.received += size;
    return stage_push(body->chain.first, (struct bytes){bytes, size});
}

bool body_receive(struct body *body, const struct receiver *receiver) {
    const struct headers *headers = body->headers;
    struct text_head head = {.media_type = headers->media_type,
                             .charset = headers->charset,
                             .boundary = header_parameter(headers->content_type, "boundary"),
                             .coding = headers->content_encoding};
    if (!open_chain(body, receiver, &head))
        return false;
    body->first = (struct sink){push_first, body};
    return true;
}

bool body_receive_inner(struct body *body, const struct receiver *receiver, struct bytes text) {
    struct decoder *decoder = &body->intake.decoder;
    chain_free(&body->chain);
    struct decoder outer = *decoder;
    if (!open_chain(body, receiver, &(struct text_head){0}) ||
        !stage_push(body->chain.first, text) || !stage_end(body->chain.first))
        return false;
    chain_free(&body->chain);
    if (!decoder->name[0]) /* the answer then names the encoding of the body */
        *decoder = outer;
    return true;
}

static bool note_type(void *self, const struct text_head *head) {
    ((struct body *)self)->part_type = head->media_type;
    return true;
}

static bool push_to_sink(void *self, const void *bytes, size_t size) {
    struct body *body = self;
    return body->sink.push(body->sink.self, bytes, size);
}

bool body_open(struct body *body, const struct decoding *decoding, struct sink sink) {
    static const struct stage_type type = {.begin = note_type, .push = push_to_sink};
    body->sink = sink;
    return body_receive(body, &(struct receiver){{&type, body}, .decoding = *decoding});
}

static bool fits_max_body(struct body *body, uint64_t size) {
    uint64_t limit = body->scope->limits->max_body;
    bool could_stream = body->options->route & FOR_SEARCHES;
    return size <= limit || refuse(body->scope, PROBLEM_TOO_LARGE,
                                   "A JSON body or pattern list may have %lu bytes, and this has "
                                   "more. %s, or raise max-body.",
                                   limit,
                                   could_stream ? "Name the pattern in the query, as in "
                                                  "?pattern=TEXT, to stream a text of any length"
                                                : "Split it");
}

bool body_collect_piece(void *self, const void *bytes, size_t size) {
    struct body *body = self;
    uint64_t total = body->collected.size + size, length = body_length(body);
    return fits_max_body(body, total) &&
           buffer_append(body->scope, &body->collected, bytes, size,
                         length >= total ? length : body->scope->limits->max_body);
}

bool body_collect(struct body *body, const struct decoding *decoding) {
    struct decoding by_line = *decoding;
    by_line.names_lines = true;
    return fits_max_body(body, body_length(body)) &&
           body_open(body, &by_line, (struct sink){body_collect_piece, body});
}

bool body_finish(struct body *body) {
    return !body->first.push || stage_end(body->chain.first);
}

void body_free(struct body *body) {
    buffer_free(body->scope, &body->collected);
    chain_free(&body->chain);
    warnings_clear(body->scope, &body->intake.warnings);
    body->first.push = NULL;
}

enum body_form body_form(struct body *body) {
    struct bytes subtype = body_type(body), type = take_until(&subtype, '/');
    if (options_name_patterns(body->options) || bytes_equal_any_case(type, "text") ||
        is_binary_type(body_type(body)))
        return FORM_RAW;
    if (bytes_equal_any_case(body_type(body), "application/json"))
        return FORM_JSON;
    const struct buffer *text = &body->collected;
    size_t at = max_u64(body->blanks_seen, utf8_mark_size(text->data, text->size));
    while (at < text->size && is_blank(text->data[at]))
        at++;
    body->blanks_seen = at;
    if (at == text->size ||
        (at == 0 && text->size < strlen(UTF8_MARK) && text->data[0] == (uint8_t)UTF8_MARK[0]))
        return FORM_UNKNOWN;
    return text->data[at] == '{' ? FORM_JSON : FORM_RAW;
}
