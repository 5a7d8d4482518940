/* What a route answers. */
#ifndef KMPD_REQUEST_REPLY_H
#define KMPD_REQUEST_REPLY_H

#include "json/write.h"

#define NDJSON_TYPE "application/x-ndjson"

enum { STATUS_OK = 200, STATUS_CREATED, STATUS_NO_CONTENT = 204, STATUS_NOT_MODIFIED = 304 };
enum { MAX_REPLY_HEADERS = 16 };

struct reply {
    unsigned status;
    const char *type;
    struct answer answer;
    const char *remark;    /* a warning of the route's own wording, or NULL */
    struct bytes constant; /* is sent instead of `answer` if it is set */
    const char *headers[MAX_REPLY_HEADERS][2];
    size_t header_count;
    size_t lasting_headers; /* so many of the first are sent with a problem too */
    /* Set it while the route opens. The answer then flows as it is written, and headers that are
     * added later become trailers. */
    bool is_live;
};

/* The value must last until the route's state is closed. */
void reply_header(struct reply *reply, const char *name, const char *value);
/* One that is sent with a problem too. These come before all others. */
void reply_lasting_header(struct reply *reply, const char *name, const char *value);
/* Adds `encoding` unless it is empty, and `warnings` if there are any. */
void reply_notes(struct reply *reply, const char *encoding, unsigned warnings);
/* The same, and then it closes the answer's object. */
void reply_end_object(struct reply *reply, const char *encoding, unsigned warnings);

#endif
