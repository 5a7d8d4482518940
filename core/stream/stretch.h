/* How far the replaced stretch goes on after one list's occurrences. It looks at the text as sent.
 * A list's stretches never overlap, so each byte is looked at once. */
#ifndef KMP_STRETCH_H
#define KMP_STRETCH_H

#include "stream/window.h"
#include "text/code_set.h"

struct stretch {
    kmp_extension extension;
    uint8_t *bytes; /* the closing string, or further word characters */
    size_t size;
    uint32_t *borders;
    struct code_set word_chars;

    /* The latest stretch. */
    uint64_t end;
    bool is_open;   /* it may go on past `end` */
    size_t matched; /* bytes of the closing string that stand just before `end` */
};

kmp_status stretch_new(kmp_extension extension, const void *bytes, size_t size,
                       struct stretch **stretch);
void stretch_free(struct stretch *stretch);
size_t stretch_memory(const struct stretch *stretch);

static inline void stretch_reset(struct stretch *stretch) {
    stretch->end = stretch->matched = 0;
    stretch->is_open = false;
}

/* Follows an open stretch through the text that has come. */
void stretch_advance(struct stretch *stretch, const struct window *window);
/* How far an occurrence with this end is replaced, as far as the text so far tells. */
uint64_t stretch_extend(struct stretch *stretch, const struct window *window, uint64_t end);

#endif
