/* An answer that flows while the body arrives. libmicrohttpd cannot send one, so it is written past
 * it, in chunks. What the socket does not take stays in the reply's answer. */
#ifndef KMPD_HTTP_LIVE_H
#define KMPD_HTTP_LIVE_H

#include "base/buffer.h"
#include "net/connection.h"
#include "request/reply.h"

struct live {
    struct connection *connection; /* NULL unless the answer is live */
    struct reply *reply;
    struct buffer frame; /* the head, and later the last chunk with the trailers */
    size_t head_size, headers_sent;
    enum { SENDS_HEAD, SENDS_BODY, SENT_ALL } stage;
    size_t chunk_size, done; /* of the message that is on its way */
    bool has_ended, is_mid_line;
    bool reader_rests; /* it has taken nothing since it was last waited for */
    uint64_t bytes_out;
};

/* Fixes the status and the headers. Those that the reply gets afterwards are trailers. `expect` is
 * the request's header. */
bool live_begin(struct live *live, struct connection *connection, struct reply *reply,
                struct bytes expect);
/* Nothing more is added to the answer. If the scope has a problem, it gets no last chunk. */
void live_end(struct live *live);

enum flow {
    FLOW_IDLE,    /* all that there is has been sent */
    FLOW_PAUSED,  /* there is more, but a turn's worth has been sent */
    FLOW_BLOCKED, /* the socket is full */
    FLOW_BROKEN,
    FLOW_ENDED
};

enum flow live_send(struct live *live);

#endif
