#include "request/body.h"

#include "text/utf8.h"

struct decoding body_decoding(const struct body *body) {
    const struct option *encoding = &body->options->of[OPT_ENCODING];
    return (struct decoding){
        .option = encoding->given && !encoding->text.data ? bytes_of("") : encoding->text,
        .charset = body->headers->charset,
        .binary_by_default =
            bytes_equal_any_case(body->headers->media_type, "application/octet-stream")};
}

bool body_open(struct body *body, const struct decoding *decoding, struct sink sink) {
    struct sink decoder = {decoder_push, &body->decoder};
    if (!decoder_open(&body->decoder, body->scope, decoding, sink) ||
        !unpacker_open(body->scope, body->headers->content_encoding, decoder, &body->unpacker))
        return false;
    body->first = body->unpacker ? (struct sink){unpacker_push, body->unpacker} : decoder;
    return true;
}

static bool fits_max_body(struct body *body, uint64_t size) {
    uint64_t limit = body->scope->limits->max_body;
    bool could_stream = body->options->route & (FOR_MATCH | FOR_REPLACE);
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
    uint64_t total = body->collected.size + size, length = body->headers->length;
    return fits_max_body(body, total) &&
           buffer_append(body->scope, &body->collected, bytes, size,
                         length >= total ? length : body->scope->limits->max_body);
}

bool body_collect(struct body *body, const struct decoding *decoding) {
    bool opened = fits_max_body(body, body->headers->length) &&
                  body_open(body, decoding, (struct sink){body_collect_piece, body});
    body->decoder.names_lines = true;
    return opened;
}

bool body_finish(struct body *body) {
    return !body->first.push ||
           ((!body->unpacker || unpacker_finish(body->unpacker)) && decoder_finish(&body->decoder));
}

void body_free(struct body *body) {
    buffer_free(body->scope, &body->collected);
    unpacker_free(body->unpacker);
    decoder_free(&body->decoder);
    body->unpacker = NULL;
    body->first.push = NULL;
}

enum body_form body_form(struct body *body) {
    struct bytes subtype = body->headers->media_type, type = take_until(&subtype, '/');
    if (options_name_patterns(body->options) || bytes_equal_any_case(type, "text") ||
        bytes_equal_any_case(body->headers->media_type, "application/octet-stream"))
        return FORM_RAW;
    if (bytes_equal_any_case(body->headers->media_type, "application/json"))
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
