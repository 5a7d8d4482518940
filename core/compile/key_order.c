/* Puts the keys in order, in time linear in their size. Sorted keys need no trie: a state is a
 * range of keys with a common prefix. */
#include "compile/automaton.h"

enum {
    SHORT_RANGE = 32, /* for fewer keys, counting into buckets costs more than inserting */
    BUCKETS = 1 + 256 /* the first is for keys that have ended */
};

/* Keys that agree up to `depth`. */
struct range {
    uint32_t first, count, depth;
};

struct sorter {
    struct key *keys, *spare;
    uint16_t *buckets;     /* of the range that is being split */
    struct range *waiting; /* long ranges, which never overlap */
    size_t waiting_count;
};

static bool comes_before(const struct key *a, const struct key *b, uint32_t depth) {
    size_t size = min_u64(a->size, b->size);
    int order = memcmp(a->bytes + depth, b->bytes + depth, size - depth);
    if (order)
        return order < 0;
    return a->size != b->size ? a->size < b->size : a->pattern < b->pattern;
}

static int compare_patterns(const void *left, const void *right) {
    const struct key *a = left, *b = right;
    return a->pattern < b->pattern ? -1 : 1;
}

static void sort_or_queue(struct sorter *sorter, struct range range) {
    if (range.count >= SHORT_RANGE) {
        sorter->waiting[sorter->waiting_count++] = range;
        return;
    }
    struct key *keys = sorter->keys + range.first;
    for (size_t i = 1, at; i < range.count; i++) {
        struct key key = keys[i];
        for (at = i; at > 0 && comes_before(&key, &keys[at - 1], range.depth); at--)
            keys[at] = keys[at - 1];
        keys[at] = key;
    }
}

static void split_range(struct sorter *sorter, struct range range) {
    struct key *keys = sorter->keys + range.first;
    uint32_t counts[BUCKETS] = {0}, ends[BUCKETS];
    for (size_t i = 0; i < range.count; i++) {
        sorter->buckets[i] = keys[i].size > range.depth ? 1U + keys[i].bytes[range.depth] : 0;
        counts[sorter->buckets[i]]++;
    }
    for (uint32_t bucket = 0, start = 0; bucket < BUCKETS; start += counts[bucket++])
        ends[bucket] = start;
    for (size_t i = 0; i < range.count; i++)
        sorter->spare[ends[sorter->buckets[i]]++] = keys[i];
    memcpy(keys, sorter->spare, range.count * sizeof *keys);

    qsort(keys, counts[0], sizeof *keys, compare_patterns);
    for (size_t bucket = 1; bucket < BUCKETS; bucket++)
        if (counts[bucket] > 1)
            sort_or_queue(sorter, (struct range){range.first + ends[bucket - 1], counts[bucket],
                                                 range.depth + 1});
}

static kmp_status sort_keys(const struct blueprint *plan) {
    struct sorter sorter = {.keys = plan->keys,
                            .spare = array_new(plan->count, sizeof *sorter.spare),
                            .buckets = array_new(plan->count, sizeof *sorter.buckets),
                            .waiting =
                                array_new(plan->count / SHORT_RANGE, sizeof *sorter.waiting)};
    bool has_room = sorter.spare && sorter.buckets && sorter.waiting;
    if (has_room)
        sort_or_queue(&sorter, (struct range){.count = (uint32_t)plan->count});
    while (sorter.waiting_count &&
           pacer_allows(plan->pacer, sorter.waiting[sorter.waiting_count - 1].count))
        split_range(&sorter, sorter.waiting[--sorter.waiting_count]);
    free(sorter.spare);
    free(sorter.buckets);
    free(sorter.waiting);
    return has_room ? pacer_status(plan->pacer, 0) : KMP_ERR_MEMORY;
}

static uint32_t common_prefix(const struct key *a, const struct key *b) {
    uint32_t length = 0;
    while (length < a->size && length < b->size && a->bytes[length] == b->bytes[length])
        length++;
    return length;
}

/* A repeated key never wins. Nor, under leftmost-first, does one that extends a key listed before
 * it; among the rest the longer is always the earlier, so both modes share one automaton. */
static kmp_status drop_losers(struct blueprint *plan) {
    struct key *keys = plan->keys;
    size_t *prefixes = array_new(plan->count, sizeof *prefixes);
    if (!prefixes)
        return KMP_ERR_MEMORY;
    size_t kept = 0, stacked = 0;
    uint32_t shared = 0; /* with the last key that was kept */
    for (size_t i = 0; i < plan->count; i++) {
        shared = (uint32_t)min_u64(shared, plan->shared[i]);
        while (stacked && keys[prefixes[stacked - 1]].size > shared)
            stacked--;
        const struct key *prefix = stacked ? &keys[prefixes[stacked - 1]] : NULL;
        if (prefix && prefix->pattern < keys[i].pattern &&
            (prefix->size == keys[i].size || (plan->flags & KMP_LEFTMOST_FIRST)))
            continue;
        prefixes[stacked++] = kept;
        plan->shared[kept] = shared;
        shared = keys[i].size;
        keys[kept++] = keys[i];
    }
    plan->count = kept;
    free(prefixes);
    return KMP_OK;
}

static kmp_status measure_prefixes(struct blueprint *plan) {
    plan->shared = array_new(plan->count, sizeof *plan->shared);
    if (!plan->shared)
        return KMP_ERR_MEMORY;
    for (size_t i = 0; i < plan->count; i++) {
        if (!pacer_allows(plan->pacer, 1))
            return KMP_ERR_STOPPED;
        __builtin_prefetch(plan->keys[min_u64(i + KEYS_AHEAD, plan->count - 1)].bytes);
        plan->shared[i] = i ? common_prefix(&plan->keys[i - 1], &plan->keys[i]) : 0;
    }
    return KMP_OK;
}

kmp_status order_keys(struct blueprint *plan) {
    kmp_status status = sort_keys(plan);
    if (status == KMP_OK)
        status = measure_prefixes(plan);
    return status == KMP_OK && is_leftmost(plan->flags) ? drop_losers(plan) : status;
}
