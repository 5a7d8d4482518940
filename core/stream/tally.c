#include "stream/tally.h"

enum { MAX_LEVELS = (32 + TALLY_BITS - 1) / TALLY_BITS };

void tally_init(struct tally *tally, size_t patterns) {
    *tally = (struct tally){0};
    while (patterns > (uint64_t)TALLY_FAN << tally->top_shift)
        tally->top_shift += TALLY_BITS;
}

void tally_clear(struct tally *tally) {
    tally->count = tally->node_count = 0;
}

void tally_free(struct tally *tally) {
    free(tally->nodes);
    free(tally->entries);
    free(tally->ranking);
}

size_t tally_memory(const struct tally *tally) {
    return tally->node_capacity * sizeof *tally->nodes + tally->capacity * sizeof *tally->entries +
           tally->ranking_capacity * sizeof *tally->ranking;
}

static uint32_t add_node(struct tally *tally) {
    memset(tally->nodes[tally->node_count], 0, sizeof *tally->nodes);
    return (uint32_t)tally->node_count++;
}

static bool point_to_entry(struct tally *tally, uint32_t pattern, uint32_t number) {
    void *nodes = array_grow(tally->nodes, &tally->node_capacity, tally->node_count + MAX_LEVELS,
                             sizeof *tally->nodes);
    if (!nodes)
        return false;
    tally->nodes = nodes;
    uint32_t at = tally->node_count ? 0 : add_node(tally);
    for (unsigned shift = tally->top_shift; shift; shift -= TALLY_BITS) {
        uint32_t *child = &tally->nodes[at][(pattern >> shift) % TALLY_FAN];
        at = *child = *child ? *child : add_node(tally);
    }
    tally->nodes[at][pattern % TALLY_FAN] = number;
    return true;
}

static uint32_t next_in_chain(const struct tally *tally, uint32_t pattern) {
    return tally->chains ? tally->chains[pattern].next : NO_PATTERN;
}

/* The rest of the chain occurred too. It is entered from the back, so that every entry counts only
 * for earlier ones, and one pass from last to first adds them up. */
uint32_t tally_enter(struct tally *tally, uint32_t pattern) {
    uint32_t known = 0, first = (uint32_t)tally->count + 1, last = first;
    for (uint32_t at = next_in_chain(tally, pattern);
         at != NO_PATTERN && !(known = tally_find(tally, at)); at = next_in_chain(tally, at))
        last++;
    struct tally_entry *entries =
        array_grow(tally->entries, &tally->capacity, last, sizeof *entries);
    if (!entries)
        return 0;
    tally->entries = entries;
    for (uint32_t number = last; number >= first; number--) {
        if (!point_to_entry(tally, pattern, number)) {
            tally_clear(tally);
            return 0;
        }
        entries[number - 1] = (struct tally_entry){0, pattern, number > first ? number - 1 : known};
        pattern = next_in_chain(tally, pattern);
    }
    tally->count = last;
    return last;
}

void tally_spread(const struct tally *tally, size_t patterns, uint64_t *totals) {
    memset(totals, 0, patterns * sizeof *totals);
    for (size_t i = tally->count; i-- > 0;) {
        const struct tally_entry *entry = &tally->entries[i];
        totals[entry->pattern] += entry->hits;
        if (entry->next)
            totals[tally->entries[entry->next - 1].pattern] += totals[entry->pattern];
    }
}

static int by_rank(const void *left, const void *right) {
    const kmp_total *a = left, *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return a->pattern < b->pattern ? -1 : 1;
}

const kmp_total *tally_rank(struct tally *tally) {
    kmp_total *totals =
        array_grow(tally->ranking, &tally->ranking_capacity, tally->count, sizeof *totals);
    if (!totals)
        return NULL;
    tally->ranking = totals;
    memset(totals, 0, tally->count * sizeof *totals);
    for (size_t i = tally->count; i-- > 0;) {
        const struct tally_entry *entry = &tally->entries[i];
        totals[i] = (kmp_total){totals[i].count + entry->hits, entry->pattern};
        if (entry->next)
            totals[entry->next - 1].count += totals[i].count;
    }
    qsort(totals, tally->count, sizeof *totals, by_rank);
    return totals;
}
