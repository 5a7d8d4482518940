/* The replace stage: writes the text out again, with something else in place of each match.
 * Offsets are those of the text as sent. */
#ifndef KMP_REPLACE_H
#define KMP_REPLACE_H

#include "stream/position.h"
#include "stream/window.h"

/* What is written for the text of the match that is being replaced. Cursors hold these values. */
enum filling { FILL_CLOSED, FILL_NOTHING, FILL_TEXT, FILL_MASK };

/* A run can go on for ever, so a replacement is begun, filled as far as it is known, and closed. */
struct replacement {
    enum filling filling;
    uint64_t end;
    const uint8_t *tail; /* the mask, or else what closes it */
    size_t tail_size;
    uint32_t recent; /* the last bytes that were masked, as in a position */
};

struct replacer {
    const struct window *window;
    const struct kernels *kernels;
    const kmp_list *replacements; /* either these */
    bool per_character;
    kmp_rewrite_fn *rewrite; /* or this */
    bool joins;              /* matches are runs */
    kmp_text_fn *on_text;    /* NULL if the stream does not replace */
    kmp_edit_fn *on_edit;    /* if not NULL, is called instead */
    void *user;

    kmp_status status;
    uint64_t written; /* the text before this offset is dealt with */
    struct replacement open;
    uint8_t *kept_tail;
    size_t kept_capacity;
};

static inline void replacer_start(struct replacer *replacer, uint64_t origin) {
    replacer->status = KMP_OK;
    replacer->written = origin;
    replacer->open = (struct replacement){0};
}

/* Goes on with a replacement that was filled up to its `end`. */
void replacer_resume(struct replacer *replacer, const struct replacement *open);

void replacer_replace(struct replacer *replacer, const kmp_match *match);

static inline void replacer_lengthen(struct replacer *replacer, uint64_t end) {
    if (replacer->open.filling != FILL_CLOSED)
        replacer->open.end = max_u64(replacer->open.end, end);
}

/* Writes all that is known, given that no further match starts before `settled`. */
void replacer_settle(struct replacer *replacer, uint64_t settled);

#endif
