/* The `template` of /replace: text with {text}, {entry} and {label} in it. */
#ifndef KMPD_ROUTES_TEMPLATE_H
#define KMPD_ROUTES_TEMPLATE_H

#include "base/buffer.h"
#include "sets/dictionary.h"

struct template {
    struct scope *scope;
    struct bytes source;
    unsigned wants; /* of the dictionary */

    /* As it was last filled in, without the matched text. */
    struct buffer filled;
    bool is_filled, has_text;
    const struct dictionary *dictionary;
    uint32_t pattern;
    size_t before_size;
};

/* `source` must last as long as the template. */
bool template_open(struct template *template, struct scope *scope, struct bytes source);
void template_close(struct template *template);

/* After a dictionary has changed. */
static inline void template_forget(struct template *template) {
    template->is_filled = false;
}

/* The bytes last until the next call. */
bool template_fill(struct template *template, const struct dictionary *dictionary, uint32_t pattern,
                   kmp_rewrite *rewrite);

#endif
