/* The request headers that matter, read in one pass. */
#ifndef KMPD_REQUEST_HEADERS_H
#define KMPD_REQUEST_HEADERS_H

#include "base/buffer.h"
#include "base/scope.h"

enum { LISTED_HEADERS = 4 };

/* A header that is absent has NULL data. */
struct headers {
    struct bytes content_length, transfer_encoding, content_type, content_range, content_encoding;
    struct bytes accept, authorization, expect, if_match, if_none_match;
    struct bytes host, origin, preflight_method;

    struct bytes media_type, charset;
    uint64_t length; /* 0 if it is chunked */
    bool is_http_1_0, is_chunked;
    bool is_ambiguous; /* nobody can tell where the body ends, so the connection must close */
    struct buffer joined[LISTED_HEADERS]; /* for a list that comes in several lines */
};

/* The first takes each line, and the last then judges them. */
void headers_add(struct headers *headers, struct scope *scope, struct bytes name,
                 struct bytes value);
/* A line that was folded. Its name may have the later lines stuck to it. */
void headers_add_folded(struct headers *headers, struct scope *scope, struct bytes name);
bool headers_end(struct headers *headers, struct scope *scope);
void headers_free(struct headers *headers);

/* Whether Accept ranks this type above JSON, or names it and ranks them alike. */
bool headers_accept(const struct headers *headers, const char *media_type);

/* Whether a list of entity tags names `tag`, or is `*`. */
bool tag_is_listed(struct bytes list, const char *tag, bool weak_counts);

#endif
