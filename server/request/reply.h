/* What a route answers. */
#ifndef KMPD_REQUEST_REPLY_H
#define KMPD_REQUEST_REPLY_H

#include "base/warnings.h"
#include "json/write.h"

#define NDJSON_TYPE "application/x-ndjson"

enum { STATUS_OK = 200, STATUS_CREATED, STATUS_NO_CONTENT = 204, STATUS_NOT_MODIFIED = 304 };
enum { MAX_REPLY_HEADERS = 16 };

/* How the body is put together. An answer may have items, such as matches, and then fields. */
enum framing {
    FRAMING_JSON,   /* one object, with the items in an array */
    FRAMING_NDJSON, /* a line for each item, and a last one for the fields or for a problem */
    FRAMING_TEXT    /* the client's own text, whatever its type. The fields are headers. */
};

struct reply {
    unsigned status;
    enum framing framing;
    const char *type;
    struct answer answer;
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

/* Before anything is written. The type of a text is for the route to set. */
void reply_frame(struct reply *reply, enum framing framing);

/* Opens the object of an item, after so many others, in raw memory. It needs 2 bytes. */
static inline uint8_t *put_item_start(enum framing framing, uint8_t *out, uint64_t earlier) {
    *out = ',';
    return PUT(out + (earlier && framing == FRAMING_JSON), "{");
}

/* Closes it, and needs 2 bytes. */
static inline uint8_t *put_item_end(enum framing framing, uint8_t *out) {
    return PUT(out, "}\n") - (framing == FRAMING_JSON);
}

void reply_end_item(struct reply *reply);
/* After the items, whose array has this name, opens the answer's object with `head`: a brace and
 * the first fields. They are known last but read best first, so they go into the headroom. */
void reply_end_items(struct reply *reply, struct bytes head, const char *name);

/* Adds the fields `encoding`, unless it is empty, and `warnings`, if there are any. */
void reply_notes(struct reply *reply, const char *encoding, const struct warning *warnings);
/* Ends the answer with its encoding, the scope's warnings, and those for the WARN_ bits `signs`. In
 * JSON that closes its object. */
void reply_end_object(struct reply *reply, const char *encoding, unsigned signs);

#endif
