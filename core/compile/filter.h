/* Filters name the positions where a match might start. They may pass too many, never too few. */
#ifndef KMP_FILTER_H
#define KMP_FILTER_H

#include "compile/automaton.h"

enum {
    MAX_PROBES = 8,
    FILTER_BUCKETS = 8,
    MAX_NIBBLE_WIDTH = 4,
    FILTER_WINDOW = 8, /* the pair and prefix filters look at this much of each pattern */
    PAIR_BITS = 11,
    PAIR_ENTRY = 2 * FILTER_WINDOW,
    CASE_BIT = 0x20
};

struct probe {
    uint16_t offset;
    uint8_t byte;
    uint8_t case_bit; /* is set in the text's byte before comparing */
};

/* Slots past `count` repeat a probe, so that kernels can round `used` up to an even number. */
struct probes {
    struct probe each[MAX_PROBES];
    unsigned count, used;
    bool caseless;
};

/* For one pattern: some of its bytes, rarest first, each to be compared at its offset. */
struct probe_filter {
    struct probes guess;
    bool covers_pattern; /* with all probes on, whatever passes is a match */
    /* The start of the pattern and its case bits, to take its forward edges eight at a time. */
    uint8_t *prefix, *prefix_case_bits;
    size_t prefix_size;
};

/* For a few patterns: per offset, the buckets that allow each low and each high half of a byte. */
struct nibble_filter {
    unsigned width;
    uint8_t low[MAX_NIBBLE_WIDTH][16], high[MAX_NIBBLE_WIDTH][16];
};

/* For many patterns: per hashed pair of bytes, the buckets that rule it out at each offset.
 * An entry is FILTER_WINDOW zeros and then its offsets from last to first. Loading it from k bytes
 * earlier therefore gives it shifted by k, at no cost. */
struct pair_filter {
    uint16_t mask; /* drops the case bits, if case is ignored */
    uint8_t *entries;
};

/* A second look at what passed. The first few bytes tell how long a prefix is worth hashing, and
 * that hash must belong to a pattern. */
struct prefix_filter {
    uint64_t case_bits, short_mask;
    unsigned shift;
    uint8_t *spare_bits; /* by hash of the first bytes: how much of the window to ignore */
    uint8_t *known;      /* a bit per hash of the prefix */
};

enum filter_kind { FILTER_NONE, FILTER_PROBES, FILTER_NIBBLES, FILTER_PAIRS };

struct filter {
    enum filter_kind kind;

    size_t bytes;
    struct probe_filter probes;
    struct nibble_filter nibbles;
    struct pair_filter pairs;
    struct prefix_filter prefixes;
};

/* May reorder plan->keys. */
kmp_status filter_build(struct filter *filter, struct blueprint *plan);
kmp_status probe_filter_build(struct filter *filter, const struct blueprint *plan);
void filter_free(struct filter *filter);

static inline void nibble_filter_allow(struct nibble_filter *filter, unsigned bucket, size_t offset,
                                       uint8_t byte) {
    filter->low[offset][byte & 15] |= (uint8_t)(1U << bucket);
    filter->high[offset][byte >> 4] |= (uint8_t)(1U << bucket);
}

/* Where the entry of a pair begins. 16-bit arithmetic, so that vectors can do it. */
static inline uint16_t pair_entry(uint16_t mask, uint16_t pair) {
    uint16_t hash = (uint16_t)((unsigned)(pair & mask) * 0x9E3BU);
    return (uint16_t)(hash >> (16 - PAIR_BITS)) * PAIR_ENTRY;
}

static inline size_t prefix_hash(uint64_t bytes, unsigned shift) {
    return bytes * 0x9E3779B97F4A7C15U >> shift;
}

static inline size_t prefix_slot(const struct prefix_filter *filter, uint64_t window) {
    return prefix_hash(window & filter->short_mask, filter->shift);
}

static inline size_t prefix_bit(const struct prefix_filter *filter, uint64_t window) {
    unsigned spare = filter->spare_bits[prefix_slot(filter, window)];
    return prefix_hash(window & UINT64_MAX >> spare, filter->shift - 3);
}

#endif
