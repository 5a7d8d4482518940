/* The stages between a body and its route. */
#ifndef KMPD_REQUEST_CHAIN_H
#define KMPD_REQUEST_CHAIN_H

#include "input/stage.h"
#include "request/options.h"

struct chain {
    struct stage first;
    size_t length; /* without the route's own stage */
};

/* Puts before `last` the stages that a text with this head needs, and begins that text. */
bool chain_open(struct chain *chain, struct text_intake *intake, const struct text_head *head,
                const struct option *format, struct stage last);
void chain_free(struct chain *chain);

static inline bool is_multipart_type(struct bytes media_type) {
    return bytes_equal_any_case(media_type, "multipart/form-data");
}

#endif
