/* Totals per pattern, at a cost that follows the patterns that occurred and not the list.
 *
 * A pattern's entry is found through a radix tree of at most five levels. Unlike in a hash table,
 * no choice of patterns makes that slow. */
#ifndef KMP_TALLY_H
#define KMP_TALLY_H

#include "compile/automaton.h"

enum { TALLY_BITS = 7, TALLY_FAN = 1 << TALLY_BITS };

struct tally_entry {
    uint64_t hits;
    uint32_t pattern;
    uint32_t next; /* the number of the earlier entry that these hits also count for, or 0 */
};

struct tally {
    const struct output *chains; /* NULL if a hit counts for its own pattern alone */
    unsigned top_shift;

    uint32_t (*nodes)[TALLY_FAN]; /* hold nodes' indexes, or entries' numbers from 1; 0 is none */
    size_t node_count, node_capacity;
    struct tally_entry *entries;
    size_t count, capacity;
    kmp_total *ranking;
    size_t ranking_capacity;
};

void tally_init(struct tally *tally, size_t patterns);
void tally_clear(struct tally *tally);
void tally_free(struct tally *tally);
size_t tally_memory(const struct tally *tally);

/* The number of the pattern's entry, or 0. */
static inline uint32_t tally_find(const struct tally *tally, uint32_t pattern) {
    uint32_t at = 0;
    for (unsigned shift = tally->top_shift; tally->count; shift -= TALLY_BITS) {
        at = tally->nodes[at][(pattern >> shift) % TALLY_FAN];
        if (at == 0 || shift == 0)
            break;
    }
    return at;
}

/* Makes an entry for a pattern that has none. Returns its number, or 0 if out of memory. */
uint32_t tally_enter(struct tally *tally, uint32_t pattern);

/* False if out of memory. */
static inline bool tally_add(struct tally *tally, uint32_t pattern) {
    uint32_t number = tally_find(tally, pattern);
    if (UNLIKELY(number == 0) && !(number = tally_enter(tally, pattern)))
        return false;
    tally->entries[number - 1].hits++;
    return true;
}

/* Writes the total of each of the list's patterns. */
void tally_spread(const struct tally *tally, size_t patterns, uint64_t *totals);
/* The `count` totals, largest first. NULL if out of memory. */
const kmp_total *tally_rank(struct tally *tally);

#endif
