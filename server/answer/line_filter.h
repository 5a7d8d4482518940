/* Passes on the lines of a text that hold a match, or the others. The text is searched a piece at a
 * time, and lines are looked for only around matches. */
#ifndef KMPD_ANSWER_LINE_FILTER_H
#define KMPD_ANSWER_LINE_FILTER_H

#include "answer/answer.h"
#include "base/sink.h"

struct line_filter {
    /* The caller sets these, and then calls line_filter_start. */
    struct scope *scope;
    struct sink search; /* with KMP_BY_LINE. It must hand its matches to line_filter_mark. */
    struct sink next;
    uint64_t limit;
    bool inverts, numbers;
    bool is_framed; /* KMP_FRAME_LINES */

    uint64_t count;    /* of the lines that were chosen, in all texts, also past `limit` */
    struct bytes name; /* of the text; it stands before each line */

    /* The piece in hand. Between pieces, `piece` is NULL. */
    const uint8_t *piece, *done, *end;
    uint64_t offset; /* of the piece, in the stream */

    /* The line that `done` is in. */
    uint64_t line_ends; /* before it; counted only for `numbers` */
    bool has_begun;     /* in an earlier piece */
    bool has_match;
    bool is_being_written;
    bool is_too_long;   /* for `held`, which matters only if it is chosen */
    struct answer held; /* its start, while it is not known to be chosen */
    bool after_cr, wrote_cr;
};

void line_filter_start(struct line_filter *filter);
/* Before each of several texts. The name may be empty, and must last until the text is finished. */
void line_filter_begin(struct line_filter *filter, struct bytes name);
/* A piece has at most SLICE_SIZE bytes. */
bool line_filter_push(struct line_filter *filter, struct bytes piece);
bool line_filter_mark(struct line_filter *filter, const kmp_match *matches, size_t count);
bool line_filter_finish(struct line_filter *filter);
void line_filter_free(struct line_filter *filter);

#endif
