/* The tables of one tier of a list's filter: a sieve that sees every position, and a second look at
 * those that it passes. The hashes are here, since the builder and the kernels must agree on them.
 */
#ifndef KMP_SIEVES_H
#define KMP_SIEVES_H

#include "compile/automaton.h"

enum {
    CASE_BIT = 0x20,
    FILTER_BUCKETS = 8,
    MAX_NIBBLE_WIDTH = 4,
    MAX_LOW_NIBBLE_WIDTH = 8,
    NEAR_REACH = 16, /* how far a sieve of over two nibble offsets may read past a position */
    MAX_GRAM = 8,
    MAX_GRAM_STRIDE = 8,
    MAX_BLOOM_GRAM = 16,
    MAX_STRIDE = 16,
    MAX_PREFIX = 32 /* no table knows more of a key than this */
};

/* For a few keys: per offset, the buckets that allow each low and each high half of a byte. */
struct nibble_filter {
    unsigned width;
    uint8_t low[MAX_LOW_NIBBLE_WIDTH][16], high[MAX_NIBBLE_WIDTH][16];
};

static inline void nibble_filter_allow(struct nibble_filter *filter, unsigned bucket, size_t offset,
                                       uint8_t byte) {
    filter->low[offset][byte & 15] |= (uint8_t)(1U << bucket);
    if (offset < MAX_NIBBLE_WIDTH)
        filter->high[offset][byte >> 4] |= (uint8_t)(1U << bucket);
}

/* For hundreds and thousands of keys: one look-up answers for a stride of positions. The gram at
 * the last of them is hashed. Its entry has a byte for each, with the marks of the first bytes of
 * the keys that could start there. For the last position, whose first byte is in the gram, they are
 * the marks of the bytes that follow the gram. */
struct gram_filter {
    unsigned size, stride, shift;
    uint16_t masks[MAX_GRAM / 2]; /* drop what lies past the gram, and case if it is ignored */
    uint8_t *entries;
};

/* A byte's mark, by its low half. None is part of another, and few are part of two others. */
static const uint8_t neighbour_marks[16] = {0x03, 0x0C, 0x30, 0xC0, 0x05, 0x0A, 0x50, 0xA0,
                                            0x11, 0x22, 0x44, 0x88, 0x41, 0x82, 0x14, 0x28};

/* A gram's hash is the sum of its pairs of bytes times these, in 16 bits so that vectors can do it.
 */
static const uint16_t gram_factors[MAX_GRAM / 2] = {0x9E3B, 0x6A4D, 0xC2B3, 0x3D59};

/* A Bloom filter that keeps an item's three bits in one word, so that a test is one load. */
struct bloom {
    uint64_t *words;
    uint32_t count;
};

static inline uint64_t *bloom_word(struct bloom bloom, uint64_t hash) {
    return bloom.words + ((hash >> 32) * bloom.count >> 32);
}

static inline void bloom_add(struct bloom bloom, uint64_t hash) {
    *bloom_word(bloom, hash) |= (uint64_t)1 << (hash >> 26 & 63) |
                                (uint64_t)1 << (hash >> 32 & 63) | (uint64_t)1 << (hash >> 38 & 63);
}

static inline uint64_t bloom_word_has(uint64_t word, uint64_t hash) {
    return word >> (hash >> 26 & 63) & word >> (hash >> 32 & 63) & word >> (hash >> 38 & 63) & 1;
}

/* How to take the first and the last eight bytes of a string of some size. */
struct ends {
    uint64_t mask; /* drops what lies past a shorter string, and case if it is ignored */
    size_t last;   /* the offset of the last eight */
};

#define GOLDEN_FACTOR 0x9E3779B97F4A7C15U

static inline uint64_t ends_hash(struct ends ends, const uint8_t *text) {
    uint64_t last = load_u64(text + ends.last) & ends.mask;
    return ((load_u64(text) & ends.mask) + (last << 35 | last >> 29)) * GOLDEN_FACTOR;
}

/* For long keys, in any number: holds the grams at a key's first `stride` offsets, so a look at
 * every stride-th position of the text meets one of them. A look may miss the cache, so it is taken
 * only where the text has a run of the keys' own bytes that is as long as the shortest. */
struct stride_filter {
    struct nibble_filter alphabet;
    size_t shortest, stride;
    struct ends ends;
    struct bloom grams;
};

/* The second look. The first few bytes tell how long a prefix is worth hashing, which is the size
 * of the shortest key that starts with them, or 0 if none does. That hash must belong to a key. */
struct prefix_filter {
    uint64_t start_mask;
    unsigned shift;
    uint8_t *sizes;
    struct bloom known;
};

static inline size_t prefix_slot(const struct prefix_filter *filter, const uint8_t *text) {
    return (load_u64(text) & filter->start_mask) * GOLDEN_FACTOR >> filter->shift;
}

enum sieve_kind { SIEVE_NIBBLES, SIEVE_LOW_NIBBLES, SIEVE_GRAMS, SIEVE_STRIDES };

struct tier {
    enum sieve_kind kind;
    struct ends ends[MAX_PREFIX + 1]; /* by size */
    struct nibble_filter nibbles;
    struct gram_filter grams;
    struct stride_filter strides;
    struct prefix_filter prefixes;
    size_t bytes;
};

struct tier_plan {
    const struct key *keys; /* shortest first */
    size_t count;
    enum sieve_kind kind;
    unsigned width;  /* the offsets of nibbles, or the size of a gram */
    unsigned stride; /* of SIEVE_GRAMS and SIEVE_STRIDES */
    double cycles;   /* that the sieve is expected to spend on a byte */
};

size_t gram_entries_for(size_t keys, unsigned stride);
uint64_t stride_bits_for(size_t keys, unsigned stride, size_t shortest);
/* A tier that failed must still be freed. */
kmp_status tier_build(struct tier *tier, const struct tier_plan *plan, bool caseless,
                      struct pacer *pacer);
void tier_free(struct tier *tier);
void nibble_filter_build(struct nibble_filter *filter, const struct tier_plan *plan, bool caseless);

#endif
