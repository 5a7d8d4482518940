/* A request as routes see it. */
#ifndef KMPD_REQUEST_H
#define KMPD_REQUEST_H

#include "http/headers.h"
#include "input/decode.h"
#include "input/options.h"
#include "input/unpack.h"
#include "ops/log.h"
#include "output/json.h"
#include "service.h"

struct request;

/* A step returns false with a problem in the scope, or to ask for a turn on a worker. It is then
 * called again there, so what it has done up to that point must be safe to meet again. */
typedef bool step_fn(struct request *request);

struct route {
    const char *method,
        *path; /* a path of more than "/" that ends in a slash takes a name after it */
    enum route_label label;
    unsigned options; /* FOR_... */
    bool is_public;   /* needs no token */
    step_fn
        *begin; /* after the headers; may be NULL. Unless it opens the body, that is discarded */
    step_fn *finish; /* after the body */
    void (*release)(void *state);
};

/* The body's way: staging -> unpack -> decode -> the route's sink. */
struct body {
    bool is_open;
    /* A bound on the work that a byte can cause, in bytes of answer. It decides whether pieces are
     * handled at once, or gathered in `staged` for a worker. */
    uint64_t work_per_byte;
    struct buffer staged;
    size_t flushed; /* of `staged` */
    struct unpacker *unpacker;
    struct decoder decoder;
    struct buffer collected; /* for routes that need it whole */
    uint64_t received;
};

enum { MAX_REPLY_HEADERS = 10 };

struct reply {
    unsigned status;
    const char *type;
    struct answer answer;
    struct bytes constant; /* is sent instead of `answer` if it is set */
    const char *headers[MAX_REPLY_HEADERS][2];
    size_t header_count;
    bool closes; /* the connection */
};

struct request {
    struct service *service;
    const struct route *route;
    const char *path;
    struct headers headers;
    struct options options;
    struct body body;
    struct reply reply;
    void *state;        /* the route's own */
    uint64_t turn_ends; /* 0 unless it is on a worker */
    struct scope scope;
};

/* Ask before anything slow. If it says no, return false. */
static inline bool request_may_block(const struct request *request) {
    return request->turn_ends != 0;
}

/* Ask between parts of a long job. If it says yes, return false, and others get their turn. */
static inline bool request_should_yield(const struct request *request) {
    return request_may_block(request) && now_micros() > request->turn_ends;
}

/* Whether `work`, in bytes of answer, may be done now. The bound is a few milliseconds. */
static inline bool request_may_spend(const struct request *request, uint64_t work) {
    return work <= 16 * MIB || request_may_block(request);
}

/* The route's zeroed state, made on first use. */
void *request_state(struct request *request, size_t size);
/* Frees all but the answer. */
void request_release_work(struct request *request);

/* ---- body.c ---- */

/* What the headers and the query say about the body's encoding. */
struct decoding body_decoding(const struct request *request);
bool body_open(struct request *request, const struct decoding *decoding, struct sink sink);
/* Opens the body into `collected`, up to max-body. */
bool body_collect(struct request *request, const struct decoding *decoding);
/* That sink, for a struct request. */
bool body_collect_piece(void *request, const void *bytes, size_t size);

/* Takes what it can and says how much. Short of all, body_flush must run on a worker first. */
size_t body_take(struct request *request, struct bytes piece);
step_fn body_flush, body_finish;

enum body_form { FORM_UNKNOWN, FORM_JSON, FORM_RAW };
/* For routes that need no pattern. It stays unknown while only white space has been collected. */
enum body_form body_form(const struct request *request, size_t *blanks_seen);
/* Reads the collected body as JSON options, once. */
step_fn body_read_json;

/* ---- reply.c ---- */

/* The value must last until the route's state is released. */
void reply_header(struct request *request, const char *name, const char *value);
/* Adds `encoding` if the decoder decoded, and `warnings` if there are any; then closes the object.
 */
void reply_end_object(struct request *request, const struct decoder *decoder, unsigned warnings);
/* Frees the answer, without waiting for a large spool file to go. */
void reply_discard(struct request *request);
/* The answer, or the problem if there is one. NULL if out of memory. */
struct MHD_Response *reply_build(struct request *request, uint64_t *size);

#endif
