/* The scan stage: text in, hits out. A hit says that a chain of patterns ends at an offset. */
#ifndef KMP_SCANNER_H
#define KMP_SCANNER_H

#include "compile/matcher.h"
#include "simd/kernels.h"

struct hit {
    uint32_t end; /* from the start of the piece */
    uint32_t pattern;
};

typedef void hit_fn(void *sink, uint64_t piece_offset, const struct hit *hits, size_t count);

struct tuning {
    struct probes probes;
    uint32_t reach; /* bytes that the filter reads past a position */
    bool is_wanted;
    bool is_rough;        /* a list's rough filter is in use */
    size_t last_mismatch; /* the offset in the pattern at which a candidate last failed */
    uint64_t not_before, spacing;
};

struct scanner {
    const struct automaton *automaton;
    uint32_t state;
    uint64_t offset; /* of the next byte */
    bool words, in_word;

    const struct filter *filter;
    const struct kernels *kernels;
    hit_fn *on_hits;
    void *sink;

    /* These only steer speed. */
    int64_t credit; /* what the filter has saved, in bytes */
    struct tuning tuning;
    uint64_t rest_until; /* the offset where the filter is tried again */
    uint64_t rest;       /* how long it will rest next time */
    size_t warm_up;      /* bytes that a lane reads before its slice */
};

void scanner_init(struct scanner *scanner, const kmp_matcher *matcher, hit_fn *on_hits, void *sink);

/* Takes at most MAX_PIECE bytes. For whole words, a piece holds whole characters. */
void scanner_feed(struct scanner *scanner, const uint8_t *text, size_t size);
void scanner_finish(struct scanner *scanner);

/* The offset of the earliest start that could still become a hit. */
static inline uint64_t scanner_live_start(const struct scanner *scanner) {
    const struct automaton *automaton = scanner->automaton;
    return scanner->offset - automaton_live(automaton, automaton->layout, scanner->state);
}

#endif
