/* When a list is worth the compact layout. */
#ifndef KMP_LAYOUT_H
#define KMP_LAYOUT_H

#include "base.h"

/* A list gets dense rows up to this size. Past it they miss the cache so often that they are no
 * faster. */
#define MAX_DENSE_LIST (32 * MIB)

/* With a tiny alphabet dense rows are about as small, so the compact layout must save half. */
static inline uint64_t usual_compact_allowance(uint64_t dense_bytes) {
    return dense_bytes > MAX_DENSE_LIST ? dense_bytes / 2 : 0;
}

/* The most that the compact layout may take, to be chosen over dense rows of this size. */
uint64_t compact_allowance(uint64_t dense_bytes);

#endif
