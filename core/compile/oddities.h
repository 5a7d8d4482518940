/* What a compilation notices that the list's owner may want to be warned of. */
#ifndef KMP_ODDITIES_H
#define KMP_ODDITIES_H

#include "base.h"
#include "kmp.h"

enum { ODDITIES = KMP_ODD_DROPPED_PAIR + 1 };

struct oddity {
    uint32_t count, first;
};

static inline void oddity_note(struct oddity *oddity, size_t index) {
    if (oddity->count++ == 0)
        oddity->first = (uint32_t)index;
}

#endif
