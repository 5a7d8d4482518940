#include "request/reply.h"

#include "diagnosis/warnings.h"

enum { MAX_WARNING_HEADERS = 5 };

void reply_header(struct reply *reply, const char *name, const char *value) {
    if (reply->header_count == MAX_REPLY_HEADERS)
        abort(); /* no route adds this many */
    reply->headers[reply->header_count][0] = name;
    reply->headers[reply->header_count++][1] = value;
}

void reply_lasting_header(struct reply *reply, const char *name, const char *value) {
    reply_header(reply, name, value);
    reply->lasting_headers++;
}

void reply_frame(struct reply *reply, enum framing framing) {
    reply->framing = framing;
    if (framing == FRAMING_NDJSON)
        reply->type = NDJSON_TYPE;
}

void reply_end_item(struct reply *reply) {
    uint8_t *out = answer_reserve(&reply->answer, 2);
    if (out)
        answer_advance(&reply->answer, put_item_end(reply->framing, out));
}

void reply_end_items(struct reply *reply, struct bytes head, const char *name) {
    struct answer *answer = &reply->answer;
    if (reply->framing == FRAMING_NDJSON) {
        answer_write(answer, head.data, head.size);
        return;
    }
    uint8_t start[ANSWER_HEADROOM];
    uint8_t *end = PUT(put_bytes(PUT(put_bytes(start, head), ",\""), bytes_of(name)), "\":[");
    answer_prepend(answer, start, (size_t)(end - start));
    answer_text(answer, "]");
}

void reply_notes(struct reply *reply, const char *encoding, const struct warning *warnings) {
    struct answer *answer = &reply->answer;
    if (*encoding)
        json_string_field(answer, "encoding", encoding);
    if (warnings)
        answer_text(answer, ",\"warnings\":[");
    for (; warnings; warnings = warnings->next) {
        json_string(answer, bytes_of(warnings->sentence));
        answer_text(answer, warnings->next ? "," : "]");
    }
}

/* Clients read a header as ASCII, and a control character would end it. */
static const char *make_printable(char *sentence) {
    for (char *at = sentence; *at; at++)
        if ((uint8_t)*at < ' ' || (uint8_t)*at > '~')
            *at = '?';
    return sentence;
}

static void add_note_headers(struct reply *reply, const char *encoding, struct warning *warnings) {
    if (*encoding)
        reply_header(reply, "Kmpd-Encoding", encoding);
    for (size_t i = 0; warnings && i < MAX_WARNING_HEADERS; i++, warnings = warnings->next)
        reply_header(reply, "Kmpd-Warning", make_printable(warnings->sentence));
}

void reply_end_object(struct reply *reply, const char *encoding, unsigned signs) {
    struct scope *scope = reply->answer.scope;
    if (!warn_of(scope, &scope->warnings, signs))
        return;
    if (reply->framing == FRAMING_TEXT) {
        add_note_headers(reply, encoding, scope->warnings);
        return;
    }
    reply_notes(reply, encoding, scope->warnings);
    answer_text(&reply->answer, "}\n");
}
