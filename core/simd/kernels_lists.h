/* The kernels that run the sieves and the second look. Part of kernels_generic.h. */

/* Whole chunks that begin with the next position, or near the end one chunk that lies over it. */
struct span {
    size_t first, chunks;
};

ALWAYS_INLINE struct span next_span(const struct search *search) {
    size_t chunks = max_u64(min_u64(search->end - search->next, BLOCK) / CHUNK, 1);
    return (struct span){min_u64(search->next, search->end - chunks * CHUNK), chunks};
}

ALWAYS_INLINE void list_span(struct search *search, struct span span, uint64_t *masks,
                             uint64_t marked) {
    masks[0] &= UINT64_MAX << (search->next - span.first);
    list_block(search, masks, marked, span.first);
    search->next = span.first + span.chunks * CHUNK;
}

static void find_nibbles(const struct nibble_filter *filter, struct search *search) {
    uint64_t masks[BLOCK_CHUNKS];
    search->count = 0;
    while (search->next < search->end && search->count < ENOUGH_FOUND) {
        struct span span = next_span(search);
        uint64_t marked = sieve_nibbles(filter, search->text + span.first, span.chunks, masks);
        list_span(search, span, masks, marked);
    }
}

ALWAYS_INLINE uint64_t sieve(const struct tier *tier, const uint8_t *text, size_t chunks,
                             uint64_t *masks) {
    switch (tier->kind) {
    case SIEVE_NIBBLES:
        return sieve_nibbles(&tier->nibbles, text, chunks, masks);
    case SIEVE_LOW_NIBBLES:
        return sieve_low_nibbles(&tier->nibbles, text, chunks, masks);
    case SIEVE_GRAMS:
        return sieve_grams(&tier->grams, text, chunks, masks);
    default:
        return sieve_strides(tier->strides, text, chunks, masks);
    }
}

/* Where most chunks have a position, many have several. */
static NEVER_INLINE void list_passed(struct search *passed, const uint64_t *masks,
                                     uint64_t marked) {
    size_t count = passed->count = 0;
    if (count_bits(marked) < BLOCK_CHUNKS / 2) {
        list_block(passed, masks, marked, 0);
        return;
    }
    while (marked) {
        size_t chunk = take_lowest(&marked);
        count += list_positions(masks[chunk], chunk * CHUNK, MANY_POSITIONS, passed->found + count);
    }
    passed->count = count;
}

/* Adds to `kept` the positions that stand a second look. */
static NEVER_INLINE uint64_t look_again(const struct tier *tier, const uint8_t *text,
                                        const uint16_t *found, size_t count, uint64_t *kept) {
    const struct prefix_filter filter = tier->prefixes;
    struct probe_batch batch;
    uint8_t sizes[PROBE_BATCH];
    uint64_t passed[PROBE_BATCH / CHUNK], marked = 0;
    for (size_t i = 0; i < count; i++)
        sizes[i] = filter.sizes[prefix_slot(&filter, text + found[i])];
    for (size_t i = 0; i < count; i++)
        ask_bloom(&batch, i, filter.known, ends_hash(tier->ends[sizes[i]], text + found[i]));
    answer_batch(&batch, count, passed);
    for (size_t first = 0; first < count; first += CHUNK) {
        for (uint64_t left = passed[first / CHUNK]; left;) {
            size_t position = found[first + take_lowest(&left)];
            kept[position / CHUNK] |= (uint64_t)1 << position % CHUNK;
            marked |= (uint64_t)1 << position / CHUNK;
        }
    }
    return marked;
}

static size_t find_in_tiers(const struct list_filter *filter, struct search *search) {
    struct search passed;
    size_t looks = 0;
    search->count = 0;
    while (search->next < search->end && search->count < ENOUGH_FOUND && looks < ENOUGH_LOOKS) {
        struct span span = next_span(search);
        const uint8_t *text = search->text + span.first;
        uint64_t masks[BLOCK_CHUNKS], kept[BLOCK_CHUNKS] = {0}, marked = 0;
        for (const struct tier *tier = filter->tiers; tier < filter->tiers + filter->count;
             tier++) {
            list_passed(&passed, masks, sieve(tier, text, span.chunks, masks));
            for (size_t i = 0; i < passed.count; i += PROBE_BATCH)
                marked |= look_again(tier, text, passed.found + i,
                                     min_u64(passed.count - i, PROBE_BATCH), kept);
            looks += passed.count;
        }
        list_span(search, span, kept, marked);
    }
    return looks;
}
