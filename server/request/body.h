/* A body's way to its route: unpack -> decode -> the route's sink. */
#ifndef KMPD_REQUEST_BODY_H
#define KMPD_REQUEST_BODY_H

#include "request/headers.h"
#include "request/options.h"
#include "text/decode.h"
#include "text/unpack.h"

struct body {
    struct scope *scope;
    const struct headers *headers;
    const struct options *options;
    struct sink first; /* its push is NULL unless the body is open */
    struct unpacker *unpacker;
    struct decoder decoder;
    struct buffer collected; /* for routes that need it whole */
    size_t blanks_seen;      /* at the start of that */
};

/* What the headers and the query say about the body's encoding. */
struct decoding body_decoding(const struct body *body);
bool body_open(struct body *body, const struct decoding *decoding, struct sink sink);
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
