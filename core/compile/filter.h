/* Filters name the positions where a match might start. They may pass too many, never too few. */
#ifndef KMP_FILTER_H
#define KMP_FILTER_H

#include "compile/sieves.h"

enum { MAX_PROBES = 8, COST_SCALE = 256 };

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

/* For a list: its keys are split by length into tiers, so that short ones do not blunt the sieve of
 * the long ones. A position passes if it passes any tier. */
struct list_filter {
    struct tier *tiers;
    size_t count;
    uint32_t reach; /* bytes that are read past a position */
    bool needs_shuffle, whole_words;
    /* What the sieves spend on a byte, and a second look, where sweeping a byte is COST_SCALE. */
    uint32_t byte_cost, look_cost;
    uint32_t worth; /* of a skipped byte: more than 1 where sweeping must first mark word edges */
};

static inline uint64_t list_filter_cost(const struct list_filter *filter, size_t bytes,
                                        size_t looks) {
    return (bytes * filter->byte_cost + looks * filter->look_cost) / COST_SCALE;
}

enum filter_kind { FILTER_NONE, FILTER_PROBES, FILTER_LIST };

struct filter {
    enum filter_kind kind;
    size_t bytes;
    size_t shortest; /* the size of the shortest key */
    struct probe_filter probes;
    struct list_filter list;
    /* For text that is unlike the keys, as in another script: one tier that sees only their first
     * two bytes, or none. */
    struct list_filter rough;
};

kmp_status filter_build(struct filter *filter, const struct blueprint *plan);
kmp_status probe_filter_build(struct filter *filter, const struct blueprint *plan);
void filter_free(struct filter *filter);

#endif
