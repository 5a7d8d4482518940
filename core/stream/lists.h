/* One of the lists that a stream searches for, with all that was said about it. */
#ifndef KMP_LISTS_H
#define KMP_LISTS_H

#include "compile/matcher.h"
#include "stream/stretch.h"

struct searched_list {
    kmp_matcher *matcher;
    kmp_matcher *allowed[KMP_MAX_ALLOW];
    size_t allowed_count;
    struct stretch *stretch;       /* NULL unless its occurrences are extended */
    uint32_t first_pattern;        /* the number of its pattern 0 in the stream */
    uint8_t name[KMP_DIGEST_SIZE]; /* under which it may change; zeros if it has none */
};

/* Whether the character before an occurrence can matter, to this list or to a changed one. */
static inline bool list_looks_back(const struct searched_list *list) {
    const kmp_matcher *matcher = list->matcher;
    return (matcher->options.flags & KMP_WHOLE_WORD) || matcher->keys.rules ||
           keys_have_rules(&matcher->keys);
}

#endif
