#include "http/request.h"

#define STAGING_SIZE (256 * KIB)
#define SLICE_SIZE (16 * KIB)
#define LARGEST_PIECE (128 * KIB)
/* There is no telling what compressed bytes hold, so they always go to a worker. */
#define WORK_TO_UNPACK GIB
#define WORK_TO_PARSE 256

struct decoding body_decoding(const struct request *request) {
    const struct option *encoding = &request->options.of[OPT_ENCODING];
    return (struct decoding){
        .option = encoding->given && !encoding->text.data ? bytes_of("") : encoding->text,
        .charset = request->headers.charset,
        .binary_by_default =
            bytes_equal_any_case(request->headers.media_type, "application/octet-stream")};
}

bool body_open(struct request *request, const struct decoding *decoding, struct sink sink) {
    struct body *body = &request->body;
    struct scope *scope = &request->scope;
    body->is_open = decoder_open(&body->decoder, scope, decoding, sink) &&
                    unpacker_open(scope, request->headers.content_encoding,
                                  (struct sink){decoder_push, &body->decoder}, &body->unpacker);
    if (body->unpacker)
        body->work_per_byte = WORK_TO_UNPACK;
    return body->is_open;
}

static bool fits_max_body(struct request *request, uint64_t size) {
    uint64_t limit = request->service->settings.max_body;
    bool could_stream = request->route->options & (FOR_MATCH | FOR_REPLACE);
    return size <= limit || refuse(&request->scope, PROBLEM_TOO_LARGE,
                                   "A JSON body or pattern list may have %lu bytes, and this has "
                                   "more. %s, or raise max-body.",
                                   limit,
                                   could_stream ? "Name the pattern in the query, as in "
                                                  "?pattern=TEXT, to stream a text of any length"
                                                : "Split it");
}

bool body_collect_piece(void *user, const void *bytes, size_t size) {
    struct request *request = user;
    struct buffer *collected = &request->body.collected;
    uint64_t expected = request->headers.length >= collected->size + size
                            ? request->headers.length
                            : request->service->settings.max_body;
    return fits_max_body(request, collected->size + size) &&
           buffer_append(&request->scope, collected, bytes, size, expected);
}

bool body_collect(struct request *request, const struct decoding *decoding) {
    bool opened = fits_max_body(request, request->headers.length) &&
                  body_open(request, decoding, (struct sink){body_collect_piece, request});
    request->body.decoder.names_lines = true;
    return opened;
}

size_t body_take(struct request *request, struct bytes piece) {
    struct body *body = &request->body;
    if (body->is_open && !request_may_spend(request, body->work_per_byte * LARGEST_PIECE)) {
        piece.size = min_u64(piece.size, STAGING_SIZE - body->staged.size);
        buffer_append(&request->scope, &body->staged, piece.data, piece.size, STAGING_SIZE);
    } else if (body->is_open) {
        decoder_push(&body->decoder, piece.data, piece.size);
    }
    body->received += piece.size;
    return piece.size;
}

static bool flush_slice(struct body *body, bool *has_more) {
    struct bytes rest = {body->staged.data + body->flushed, body->staged.size - body->flushed};
    size_t slice = min_u64(rest.size, SLICE_SIZE);
    bool pushed = body->unpacker ? unpacker_step(body->unpacker, &rest, has_more)
                                 : decoder_push(&body->decoder, rest.data, slice);
    if (!body->unpacker) {
        rest.size -= slice;
        *has_more = rest.size > 0;
    }
    body->flushed = body->staged.size - rest.size;
    return pushed;
}

bool body_flush(struct request *request) {
    struct body *body = &request->body;
    if (!request_may_spend(request, body->work_per_byte * body->staged.size))
        return false;
    for (bool has_more = body->staged.size > 0; has_more;)
        if (!flush_slice(body, &has_more) || (has_more && request_should_yield(request)))
            return false;
    body->staged.size = body->flushed = 0;
    return true;
}

bool body_finish(struct request *request) {
    struct body *body = &request->body;
    if (!body->is_open)
        return true;
    if (!body_flush(request))
        return false;
    body->is_open = false;
    return (!body->unpacker || unpacker_finish(body->unpacker)) && decoder_finish(&body->decoder);
}

enum body_form body_form(const struct request *request, size_t *blanks_seen) {
    struct bytes subtype = request->headers.media_type, type = take_until(&subtype, '/');
    if (options_name_patterns(&request->options) || bytes_equal_any_case(type, "text") ||
        bytes_equal_any_case(request->headers.media_type, "application/octet-stream"))
        return FORM_RAW;
    if (bytes_equal_any_case(request->headers.media_type, "application/json"))
        return FORM_JSON;
    const struct buffer *body = &request->body.collected;
    size_t at = max_u64(*blanks_seen, utf8_mark_size(body->data, body->size));
    while (at < body->size && is_blank(body->data[at]))
        at++;
    *blanks_seen = at;
    if (at == body->size ||
        (at == 0 && body->size < strlen(UTF8_MARK) && body->data[0] == (uint8_t)UTF8_MARK[0]))
        return FORM_UNKNOWN;
    return body->data[at] == '{' ? FORM_JSON : FORM_RAW;
}

bool body_read_json(struct request *request) {
    struct buffer *body = &request->body.collected;
    return request->options.json.root || (request_may_spend(request, body->size * WORK_TO_PARSE) &&
                                          options_from_json(&request->options, body));
}
