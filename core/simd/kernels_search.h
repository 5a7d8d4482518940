/* The loop that every filter runs in. Part of kernels_generic.h.
 *
 * It first marks a block of chunks, with no branch or store address that depends on the text, and
 * only then lists what was marked. Either kind of dependence stalls the loads that follow it. */

/* Gives a bit for each of CHUNK positions that passes. */
typedef uint64_t chunk_test(const void *filter, unsigned width, const uint8_t *text);
/* A cheaper test of whether any of GROUP positions could pass. */
typedef bool group_gate(const void *filter, unsigned width, const uint8_t *text);

struct tests {
    group_gate *gate; /* may be NULL */
    chunk_test *test;
    const void *filter;
    unsigned width;
    size_t first_load; /* its offset from a position; this load is kept aligned */
};

ALWAYS_INLINE size_t take_lowest(uint64_t *mask) {
    /* The top bit keeps the count defined once the mask is empty. */
    size_t bit = (size_t)__builtin_ctzll(*mask | (uint64_t)1 << 63);
    *mask &= *mask - 1;
    return bit;
}

enum { FEW_POSITIONS = 2, MANY_POSITIONS = 6 };

ALWAYS_INLINE uint16_t take_position(uint64_t *mask, size_t base) {
    size_t position = base + take_lowest(mask);
    __asm__(""
            : "+r"(position)); /* plain stores are faster than the vector that would gather them */
    return (uint16_t)position;
}

/* Writing a few positions too many is cheaper than a branch on how many there are. */
ALWAYS_INLINE size_t list_positions(uint64_t mask, size_t base, size_t expected, uint16_t *out) {
    size_t count = (size_t)__builtin_popcountll(mask);
    UNROLLED
    for (size_t i = 0; i < expected; i++)
        *out++ = take_position(&mask, base);
    while (mask) {
        UNROLLED
        for (size_t i = 0; i < MANY_POSITIONS; i++)
            *out++ = take_position(&mask, base);
    }
    return count;
}

/* For the few masks of a short text, memset would be slow to start. */
ALWAYS_INLINE void clear_masks(volatile uint64_t *masks, size_t count) {
    for (size_t i = 0; i < count; i++)
        masks[i] = 0;
}

/* `marked` has a bit for each of the masks that is not empty. */
ALWAYS_INLINE void list_block(struct search *search, const uint64_t *masks, uint64_t marked,
                              size_t base) {
    size_t count = search->count;
    while (marked) {
        size_t chunk = take_lowest(&marked);
        count += list_positions(masks[chunk], base + chunk * CHUNK, FEW_POSITIONS,
                                search->found + count);
    }
    search->count = count;
}

ALWAYS_INLINE uint64_t mark_chunks(const struct tests *tests, const uint8_t *text, size_t chunks,
                                   uint64_t *masks) {
    const uint8_t *ahead = text + prefetch_distance(chunks * CHUNK);
    uint64_t marked = 0;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        if (!tests->gate)
            __builtin_prefetch(ahead + chunk * CHUNK);
        masks[chunk] = tests->test(tests->filter, tests->width, text + chunk * CHUNK);
        marked |= (uint64_t)(masks[chunk] != 0) << chunk;
    }
    return marked;
}

ALWAYS_INLINE uint64_t mark_gated(struct search *search, const struct tests *tests,
                                  const uint8_t *text, size_t groups, uint64_t *masks) {
    const uint8_t *ahead = text + prefetch_distance(groups * GROUP);
    uint64_t open = 0, marked = 0;
    for (size_t group = 0; group < groups; group++) {
        UNROLLED
        for (size_t at = 0; at < GROUP; at += CHUNK)
            __builtin_prefetch(ahead + group * GROUP + at);
        open |= (uint64_t)tests->gate(tests->filter, tests->width, text + group * GROUP) << group;
    }
    for (; open; search->gates_open++) {
        size_t chunk = take_lowest(&open) * (GROUP / CHUNK);
        marked |= mark_chunks(tests, text + chunk * CHUNK, GROUP / CHUNK, masks + chunk) << chunk;
    }
    return marked;
}

/* Fewer than CHUNK positions, by a chunk that lies over them. */
ALWAYS_INLINE void search_few(struct search *search, const struct tests *tests, size_t count) {
    size_t chunk_start = min_u64(search->next, search->end - CHUNK);
    uint64_t mask = tests->test(tests->filter, tests->width, search->text + chunk_start);
    mask = mask >> (search->next - chunk_start) & (((uint64_t)1 << count) - 1);
    list_block(search, &mask, mask != 0, search->next);
    search->next += count;
}

ALWAYS_INLINE void search_round(struct search *search, const struct tests *tests) {
    uint64_t masks[BLOCK_CHUNKS];
    search->count = 0;
    while (search->next < search->end && search->count < ENOUGH_FOUND) {
        const uint8_t *text = search->text + search->next;
        size_t size = min_u64(search->end - search->next, BLOCK);
        size_t to_aligned = -(uintptr_t)(text + tests->first_load) % CHUNK;
        if (size < CHUNK || to_aligned) {
            search_few(search, tests, size < CHUNK ? size : to_aligned);
            continue;
        }
        bool gated = tests->gate && size >= GROUP;
        size -= size % (gated ? GROUP : CHUNK);
        uint64_t marked = gated ? mark_gated(search, tests, text, size / GROUP, masks)
                                : mark_chunks(tests, text, size / CHUNK, masks);
        list_block(search, masks, marked, search->next);
        search->next += size;
    }
}
