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

/* Begins a new text, and keeps what was learned about speed. */
static inline void scanner_restart(struct scanner *scanner) {
    scanner->rest_until = minus_or_zero(scanner->rest_until, scanner->offset);
    scanner->tuning.not_before = minus_or_zero(scanner->tuning.not_before, scanner->offset);
    scanner->offset = 0;
    scanner->state = ROOT;
    scanner->in_word = false;
}

/* A filter reads past the position that it tests, so scanner_feed walks the end of each piece, and
 * that is most of a short one. A text's first piece can be filtered to its end in a padded copy
 * instead. That finds the same hits, but not the keys that only begin in the piece. So
 * scanner_finish may follow at once, and anything else only after scanner_catch_up. */
struct padded_text {
    uint8_t bytes[BLOCK + 2 * CHUNK];
};

void scanner_feed_padded(struct scanner *scanner, const struct padded_text *copy, size_t size);
void scanner_catch_up(struct scanner *scanner, const struct padded_text *copy, size_t size);

/* Takes at most a BLOCK. */
static inline void scanner_feed_short(struct scanner *scanner, struct padded_text *copy,
                                      const uint8_t *text, size_t size) {
    const struct filter *filter = scanner->filter;
    const struct probes *probes = filter->kind == FILTER_PROBES ? &scanner->tuning.probes : NULL;
    if (scanner->kernels->pad_text(copy->bytes, text, size, probes,
                                   minus_or_zero(size + 1, filter->shortest)))
        scanner_feed_padded(scanner, copy, size);
    else
        scanner->offset = size;
}

/* The offset of the earliest start that could still become a hit. */
static inline uint64_t scanner_live_start(const struct scanner *scanner) {
    const struct automaton *automaton = scanner->automaton;
    return scanner->offset - automaton_live(automaton, automaton->layout, scanner->state);
}

#endif
