/* Counts units and lines up to a byte offset. No count depends on the bytes that follow. */
#ifndef KMP_POSITION_H
#define KMP_POSITION_H

#include "simd/kernels.h"

struct position {
    uint64_t offset; /* in bytes */
    uint64_t units;
    uint64_t line_ends;
    uint64_t line_start;       /* in units */
    uint64_t prior_line_start; /* right after a CR: where its line began, which an LF would join */
    uint32_t recent;           /* the last four bytes, the latest in the lowest bits */
};

struct counting {
    const struct kernels *kernels;
    kmp_unit unit;
    bool lines;
};

void position_advance(struct position *position, const struct counting *counting,
                      const uint8_t *text, size_t size);

/* Sets the line and column of the byte `next`, which stands at the position. */
void position_place(const struct position *position, uint8_t next, kmp_place *place);

#endif
