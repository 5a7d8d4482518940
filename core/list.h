#ifndef KMP_LIST_H
#define KMP_LIST_H

#include "base.h"
#include "kmp.h"

enum { LIST_LENGTH_SIZE = KMP_WIRE_LENGTH_SIZE };

/* `wire` holds each entry as a little-endian length and then its bytes. The digest is taken over
 * exactly that, and stored sets keep it as it is, so the layout is fixed. */
struct kmp_list {
    uint8_t *wire;
    size_t wire_size, wire_capacity;
    size_t *starts;
    size_t count, starts_capacity;
    size_t longest;
};

#endif
