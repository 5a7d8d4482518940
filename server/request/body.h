/* A body's way to its route, through the stages of request/chain.c. */
#ifndef KMPD_REQUEST_BODY_H
#define KMPD_REQUEST_BODY_H

#include "base/buffer.h"
#include "request/chain.h"
#include "request/headers.h"

/* What a route asks of the stages before it. */
struct receiver {
    struct stage stage; /* the route's own, which ends the chain */
    struct decoding decoding;
    bool takes_many; /* parts, members or records. If not, a multipart body must have one part. */
    bool unpacks;    /* unless `unpack` says otherwise. Parts and formats are unpacked anyway. */
    /* A text that plainly cannot be searched, such as a PDF, is refused before the route gets any
     * of it, unless the request says that it is binary. */
    bool needs_readable;
};

struct body {
    struct scope *scope;
    const struct headers *headers;
    const struct options *options;
    struct sink first; /* its push is NULL unless the body is open */

    struct text_intake intake;
    struct chain chain;
    struct sink sink; /* for body_open */
    struct bytes part_type;

    struct buffer collected; /* for routes that need it whole */
    size_t blanks_seen;      /* at the start of that */
};

static inline bool body_is_multipart(const struct body *body) {
    return is_multipart_type(body->headers->media_type);
}

/* The text's media type. That of a part is known only after body_open, before its first byte. */
static inline struct bytes body_type(const struct body *body) {
    return body_is_multipart(body) ? body->part_type : body->headers->media_type;
}

/* curl -d says so of any text. */
static inline bool body_says_form(const struct body *body) {
    return bytes_equal_any_case(body_type(body), "application/x-www-form-urlencoded");
}

/* The size that the text is announced with, or 0. */
static inline uint64_t body_length(const struct body *body) {
    return body_is_multipart(body) ? 0 : body->headers->length;
}

/* What the headers and the query say about the body's encoding. */
struct decoding body_decoding(const struct body *body);

/* By encoding=binary, unpack=false or its type. */
bool body_is_binary(const struct body *body, const struct decoding *decoding);
/* Whether a text that starts like a compressed file is to be unpacked. */
bool body_unpacks(const struct body *body, bool by_default);

/* Builds the chain, through which the body then flows as it arrives. */
bool body_receive(struct body *body, const struct receiver *receiver);
/* After the body has ended: sends the one text that its JSON held through a chain of its own. */
bool body_receive_inner(struct body *body, const struct receiver *receiver, struct bytes text);

/* body_receive for a route that wants one text's bytes, and has no other wishes. */
bool body_open(struct body *body, const struct decoding *decoding, struct sink sink);
/* Opens the body into `collected`, up to max-body. */
bool body_collect(struct body *body, const struct decoding *decoding);
/* Adds a piece to `collected`, up to max-body. `self` is the struct body. */
bool body_collect_piece(void *self, const void *bytes, size_t size);

bool body_finish(struct body *body);
void body_free(struct body *body);

enum body_form { FORM_UNKNOWN, FORM_JSON, FORM_RAW };
/* For routes that need no pattern. It stays unknown while only white space has been collected. */
enum body_form body_form(struct body *body);

#endif
