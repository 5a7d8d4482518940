/* Makes a list's keys: the strings that its entries stand for, as they are read. */
#ifndef KMP_KEY_LIST_H
#define KMP_KEY_LIST_H

#include "compile/matcher.h"

enum { MAX_KEYS = INT32_MAX, FRAME_SIZE = 1 /* the LF on each side, with KMP_FRAME_LINES */ };

#define MAX_KEY_BYTES (1024 * GIB)

/* If not, the entries are the keys. */
static inline bool key_list_is_needed(const kmp_options *options) {
    return options_need_reading(options) || options_expand(options) ||
           (options->name.flags & (KMP_BOTH_STRANDS | KMP_BY_LINE));
}

/* Adds at least one key to `keys`, and fills in the matcher's `keys`, `loose`, and what it says of
 * its entries. */
kmp_status key_list_make(kmp_matcher *matcher, const kmp_list *entries, const kmp_options *options,
                         struct pacer *pacer, kmp_list *keys);

#endif
