#include "request/reply.h"

#include "diagnosis/warnings.h"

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

void reply_notes(struct reply *reply, const char *encoding, unsigned warnings) {
    struct answer *answer = &reply->answer;
    if (*encoding)
        json_string_field(answer, "encoding", encoding);
    if (warnings || reply->remark)
        answer_text(answer, ",\"warnings\":[");
    for (; warnings; warnings &= warnings - 1) {
        json_string(answer, bytes_of(warning_text(warnings)));
        answer_text(answer, warnings & (warnings - 1) || reply->remark ? "," : "]");
    }
    if (reply->remark) {
        json_string(answer, bytes_of(reply->remark));
        answer_text(answer, "]");
    }
}

void reply_end_object(struct reply *reply, const char *encoding, unsigned warnings) {
    reply_notes(reply, encoding, warnings);
    answer_text(&reply->answer, "}\n");
}
