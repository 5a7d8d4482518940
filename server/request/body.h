/* A body's way to its route. A stage that is not asked for is not in the path:
 *
 *     Content-Encoding -> parts -> unpack -> decode -> records -> the route's sink
 *
 * From `unpack` on, each part has stages of its own. */
#ifndef KMPD_REQUEST_BODY_H
#define KMPD_REQUEST_BODY_H

#include "base/buffer.h"
#include "base/sink.h"
#include "input/decode.h"
#include "input/split.h"
#include "input/unpack.h"
#include "request/headers.h"
#include "request/options.h"

struct body {
    struct scope *scope;
    const struct headers *headers;
    const struct options *options;
    struct sink first; /* its push is NULL unless the body is open */

    struct unpack_totals unpacked;
    struct unpacker *coding, *unpacker;
    struct multipart *multipart;
    struct decoder decoder;
    struct records *records;
    struct text_sink next; /* its `begin` is NULL if the route takes one text */
    struct decoding decoding;
    struct sink text; /* the first stage of the text that is being read */
    struct bytes part_type, part_name;

    struct buffer collected; /* for routes that need it whole */
    size_t blanks_seen;      /* at the start of that */
};

static inline bool body_is_multipart(const struct body *body) {
    return bytes_equal_any_case(body->headers->media_type, "multipart/form-data");
}

/* The text's media type. That of a part is known before any of its text is pushed. */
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

/* Whether a text that starts like a compressed file is to be unpacked. */
bool body_unpacks(const struct body *body);

/* What the headers and the query say about the body's encoding. */
struct decoding body_decoding(const struct body *body);
/* For one text. A multipart body must then have one part. */
bool body_open(struct body *body, const struct decoding *decoding, struct sink sink);
/* For the parts of a multipart body, or the records of `format`. */
bool body_split(struct body *body, const struct decoding *decoding, struct text_sink texts);
/* Opens the body into `collected`, up to max-body. */
bool body_collect(struct body *body, const struct decoding *decoding);
/* That sink, for a struct body. */
bool body_collect_piece(void *self, const void *bytes, size_t size);

bool body_finish(struct body *body);
void body_free(struct body *body);

enum body_form { FORM_UNKNOWN, FORM_JSON, FORM_RAW };
/* For routes that need no pattern. It stays unknown while only white space has been collected. */
enum body_form body_form(struct body *body);

#endif
