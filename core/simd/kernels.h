/* The vector loops. kernels_generic.h holds them once; each CPU's file gives it a thin layer. */
#ifndef KMP_KERNELS_H
#define KMP_KERNELS_H

#include "compile/filter.h"

enum {
    CHUNK = 64,          /* positions per bit mask */
    MAX_CHUNKS = 64,     /* a search pauses when this many chunks have held a candidate */
    MAX_PIECE = 1 << 16, /* so that positions fit in 16 bits */
    UNIT_LOOKBACK = 4
};

/* A search of the positions from `next` to `end`, in rounds. `end` is at least CHUNK, and the
 * filter's reach past it is readable. Each round advances `next` and refills `found`. */
struct search {
    const uint8_t *text;
    size_t next, end;
    size_t count;
    uint16_t found[MAX_CHUNKS * CHUNK + 8];
};

struct kernels {
    /* `probes` is how many to compare, up to MAX_PROBES. */
    void (*find_probes)(const struct probe_filter *filter, unsigned probes, struct search *search);
    void (*find_nibbles)(const struct nibble_filter *filter, struct search *search);
    void (*find_pairs)(const struct pair_filter *filter, struct search *search);
    /* Thins out search->found. */
    void (*check_prefixes)(const struct prefix_filter *filter, struct search *search);
    /* The length of a leading run of ASCII, rounded down to whole blocks. */
    size_t (*skip_ascii)(const uint8_t *text, size_t size);
    /* These two take whole blocks only and return how many bytes that was. */
    size_t (*count_line_ends)(const uint8_t *text, size_t size, bool after_cr, uint64_t *count);
    /* UNIT_LOOKBACK bytes before `text` are readable. */
    size_t (*count_units)(const uint8_t *text, size_t size, bool utf16, uint64_t *count);
    bool has_shuffle; /* without one, find_nibbles is slower than the automaton */
};

extern const struct kernels kernels_portable, kernels_sse, kernels_avx2, kernels_avx512,
    kernels_neon;

/* NULL if this CPU cannot run it. */
const struct kernels *kernels_for(kmp_kernel kernel);

#endif
