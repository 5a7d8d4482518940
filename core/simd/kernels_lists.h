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
        return sieve_strides(&tier->strides, text, chunks, masks);
    }
}

/* The positions of a span that have passed some test. */
struct marks {
    uint64_t masks[BLOCK_CHUNKS];
    uint64_t marked; /* a bit for each mask that may not be empty */
};

ALWAYS_INLINE void mark(struct marks *marks, size_t position) {
    marks->masks[position / CHUNK] |= (uint64_t)1 << position % CHUNK;
    marks->marked |= (uint64_t)1 << position / CHUNK;
}

/* No whole word starts between two ASCII letters. */
static void drop_inside_words(const uint8_t *text, struct marks *passed) {
    typedef uint8_t bytes __attribute__((vector_size(sizeof(vec))));
    for (uint64_t left = passed->marked; left;) {
        size_t chunk = take_lowest(&left);
        uint64_t letters = 0;
        UNROLLED
        for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
            bytes ranks = ((bytes)vec_load(text + chunk * CHUNK + at) | CASE_BIT) - 'a';
            letters |= truth_bits(vec_at_least(vec_splat('z' - 'a'), (vec)ranks)) << at;
        }
        passed->masks[chunk] &= ~(letters & letters << 1);
    }
}

/* Positions whose first bytes some key may have, and how much of each is worth hashing. */
struct prefixes {
    size_t count;
    uint16_t starts[PROBE_BATCH];
    uint8_t sizes[PROBE_BATCH];
};

/* The loops of the second look are not inlined: together they would run out of registers. */
static NEVER_INLINE void size_prefixes(const struct prefix_filter filter, const uint8_t *text,
                                       const uint16_t *found, size_t count,
                                       struct prefixes *prefixes) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        size_t start = found[i];
        uint8_t size = filter.sizes[prefix_slot(&filter, text + start)];
        prefixes->starts[kept] = (uint16_t)start;
        prefixes->sizes[kept] = size;
        kept += size != 0;
    }
    prefixes->count = kept;
}

ALWAYS_INLINE uint64_t prefix_hash(const struct tier *tier, const uint8_t *text,
                                   const struct prefixes *prefixes, size_t i) {
    return ends_hash(tier->ends[prefixes->sizes[i]], text + prefixes->starts[i]);
}

/* For so few positions, or so few words, the loops of a batch would cost more than they save. */
enum { FEW_LOOKS = 32, SMALL_BLOOM = 256 };

static NEVER_INLINE void look_at_each(const struct tier *tier, const uint8_t *text,
                                      const struct prefixes *prefixes, struct marks *kept) {
    const struct bloom known = tier->prefixes.known;
    for (size_t i = 0, count = prefixes->count; i < count; i++) {
        uint64_t hash = prefix_hash(tier, text, prefixes, i);
        if (bloom_word_has(*bloom_word(known, hash), hash))
            mark(kept, prefixes->starts[i]);
    }
}

static NEVER_INLINE void look_at_batch(const struct tier *tier, const uint8_t *text,
                                       const struct prefixes *prefixes, struct marks *kept) {
    const struct bloom known = tier->prefixes.known;
    struct probe_batch batch;
    size_t count = prefixes->count;
    uint64_t passed[PROBE_BATCH / CHUNK];
    for (size_t i = 0; i < count; i++)
        ask_bloom(&batch, i, known, prefix_hash(tier, text, prefixes, i));
    answer_batch(&batch, count, passed);
    for (size_t first = 0; first < count; first += CHUNK)
        for (uint64_t left = passed[first / CHUNK]; left;)
            mark(kept, prefixes->starts[first + take_lowest(&left)]);
}

/* Adds to `kept` the positions that stand a second look, and returns how many had one. */
static NEVER_INLINE size_t look_again(const struct tier *tier, const uint8_t *text,
                                      const struct marks *passed, struct marks *kept) {
    uint16_t found[BLOCK + MANY_POSITIONS];
    size_t count = 0;
    bool are_many = count_bits(passed->marked) >= BLOCK_CHUNKS / 2;
    for (uint64_t left = passed->marked; left;) {
        size_t chunk = take_lowest(&left);
        uint64_t mask = passed->masks[chunk];
        count += are_many ? list_positions(mask, chunk * CHUNK, MANY_POSITIONS, found + count)
                          : list_positions(mask, chunk * CHUNK, FEW_POSITIONS, found + count);
    }
    for (size_t i = 0; i < count; i += PROBE_BATCH) {
        struct prefixes prefixes;
        size_prefixes(tier->prefixes, text, found + i, min_u64(count - i, PROBE_BATCH), &prefixes);
        if (prefixes.count <= FEW_LOOKS || tier->prefixes.known.count <= SMALL_BLOOM)
            look_at_each(tier, text, &prefixes, kept);
        else
            look_at_batch(tier, text, &prefixes, kept);
    }
    return count;
}

static size_t find_in_tiers(const struct list_filter *filter, struct search *search) {
    struct marks passed, kept;
    clear_masks(kept.masks, next_span(search).chunks); /* no later span is longer */
    kept.marked = 0;
    size_t looks = 0;
    search->count = 0;
    while (search->next < search->end && search->count < ENOUGH_FOUND && looks < ENOUGH_LOOKS) {
        struct span span = next_span(search);
        const uint8_t *text = search->text + span.first;
        for (size_t i = 0; i < filter->count; i++) {
            passed.marked = sieve(&filter->tiers[i], text, span.chunks, passed.masks);
            if (filter->whole_words)
                drop_inside_words(text, &passed);
            if (passed.marked)
                looks += look_again(&filter->tiers[i], text, &passed, &kept);
        }
        list_span(search, span, kept.masks, kept.marked);
        while (kept.marked)
            kept.masks[take_lowest(&kept.marked)] = 0;
    }
    return looks;
}
