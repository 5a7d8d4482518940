#include "request/body.h"

#include "input/multipart.h"
#include "input/records.h"
#include "text/utf8.h"

struct decoding body_decoding(const struct body *body) {
    const struct option *encoding = &body->options->of[OPT_ENCODING];
    return (struct decoding){
        .option = encoding->given && !encoding->text.data ? bytes_of("") : encoding->text,
        .charset = body->headers->charset,
        .binary_by_default =
            bytes_equal_any_case(body->headers->media_type, "application/octet-stream")};
}

bool body_unpacks(const struct body *body) {
    const struct option *of = body->options->of;
    return of[OPT_UNPACK].given
               ? of[OPT_UNPACK].number
               : body->multipart || of[OPT_FORMAT].given || body->options->route == FOR_GREP;
}

/* ---- The stages of one text ---- */

static bool open_text(struct body *body, const struct decoding *decoding, struct bytes coding) {
    struct unpacking unpacking = {coding, body_unpacks(body), body->coding != NULL,
                                  &body->unpacked};
    struct sink next = body->records ? (struct sink){records_push, body->records} : body->next.sink;
    body->text = (struct sink){decoder_push, &body->decoder};
    return decoder_open(&body->decoder, body->scope, decoding, next) &&
           unpacker_open(body->scope, &unpacking, &body->text, &body->unpacker);
}

static bool finish_text(struct body *body) {
    return unpacker_finish(body->unpacker) && decoder_finish(&body->decoder) &&
           (!body->records || records_finish(body->records));
}

static void free_text(struct body *body) {
    unpacker_free(body->unpacker);
    body->unpacker = NULL;
    decoder_free(&body->decoder);
}

/* ---- Parts ---- */

static bool refuse_parts(struct body *body, const char *how_many) {
    return refuse(body->scope, PROBLEM_REQUEST,
                  "A multipart body must have one part here, and this has %s. Send one file a "
                  "request, with the options in the query. Only /match takes several.",
                  how_many);
}

/* Passes a result on. After a failure, it says in which of many parts that was. */
static bool blame_part(struct body *body, bool succeeded) {
    struct scope *scope = body->scope;
    size_t used = strlen(scope->detail);
    if (!succeeded && body->next.begin && body->part_name.size)
        (void)snprintf(scope->detail + used, sizeof scope->detail - used, " The part is `%s`.",
                       show(body->part_name).text);
    return succeeded;
}

static bool parts_are_texts(const struct body *body) {
    return body->next.begin && !body->records;
}

static bool begin_part(void *self, const struct part_head *head) {
    struct body *body = self;
    struct decoding decoding = body->decoding;
    if (body->text.push && !body->next.begin)
        return refuse_parts(body, "more");
    decoding.charset = head->charset;
    body->part_type = head->media_type;
    body->part_name = head->name;
    free_text(body);
    return blame_part(body, open_text(body, &decoding, head->content_encoding)) &&
           (!parts_are_texts(body) || body->next.begin(body->next.sink.self, head->name));
}

static bool push_part(void *self, const void *bytes, size_t size) {
    struct body *body = self;
    return body->text.push(body->text.self, bytes, size) || blame_part(body, false);
}

static bool end_part(void *self) {
    struct body *body = self;
    return blame_part(body, finish_text(body)) &&
           (!parts_are_texts(body) || body->next.end(body->next.sink.self));
}

/* ---- The whole ---- */

bool body_split(struct body *body, const struct decoding *decoding, struct text_sink texts) {
    struct scope *scope = body->scope;
    const struct option *format = &body->options->of[OPT_FORMAT];
    bool is_multipart = body_is_multipart(body);
    struct unpacking unpacking = {body->headers->content_encoding, .totals = &body->unpacked};
    struct sink first = {is_multipart ? multipart_push : push_part, body};
    body->decoding = *decoding;
    body->next = texts;
    if (format->given &&
        !(body->records = records_new(scope, (enum record_format)format->number, texts)))
        return false;
    if (is_multipart && !(first.self = body->multipart = multipart_new(
                              scope, body->headers->content_type,
                              (struct part_sink){{push_part, body}, begin_part, end_part})))
        return false;
    if (!unpacker_open(scope, &unpacking, &first, &body->coding) ||
        (!is_multipart && !open_text(body, decoding, (struct bytes){0})))
        return false;
    body->first = first;
    return true;
}

bool body_open(struct body *body, const struct decoding *decoding, struct sink sink) {
    return body_split(body, decoding, (struct text_sink){.sink = sink});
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
    if (!body->first.push)
        return true;
    if (!unpacker_finish(body->coding))
        return false;
    if (!body->multipart)
        return finish_text(body);
    return multipart_finish(body->multipart) &&
           (body->text.push || body->next.begin || refuse_parts(body, "none"));
}

void body_free(struct body *body) {
    buffer_free(body->scope, &body->collected);
    free_text(body);
    unpacker_free(body->coding);
    free(body->multipart);
    free(body->records);
    body->coding = NULL;
    body->multipart = NULL;
    body->records = NULL;
    body->first.push = NULL;
}

enum body_form body_form(struct body *body) {
    struct bytes subtype = body_type(body), type = take_until(&subtype, '/');
    if (options_name_patterns(body->options) || bytes_equal_any_case(type, "text") ||
        bytes_equal_any_case(body_type(body), "application/octet-stream"))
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
