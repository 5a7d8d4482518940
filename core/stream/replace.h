/* The replace stage: writes the text out again, with something else in place of each match. */
#ifndef KMP_REPLACE_H
#define KMP_REPLACE_H

#include "kmp.h"
#include "stream/window.h"

struct replacer {
    const struct window *window;
    const kmp_list *replacements; /* NULL if the stream does not replace */
    bool per_character;
    kmp_text_fn *on_text;
    void *user;
    uint64_t written; /* the text before this offset is dealt with */
};

/* Both return false if the callback did. */
bool replacer_copy_to(struct replacer *replacer, uint64_t offset);
bool replacer_replace(struct replacer *replacer, const kmp_match *match);

#endif
