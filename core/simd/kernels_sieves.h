/* The sieves for lists. Each marks the positions that it passes in up to a BLOCK of text, and says
 * which of the masks are not empty. Part of kernels_generic.h. */

struct nibble_vectors {
    vec low[MAX_LOW_NIBBLE_WIDTH], high[MAX_NIBBLE_WIDTH];
    bool has_high;
};

ALWAYS_INLINE vec high_nibbles(vec bytes) {
    typedef uint64_t words __attribute__((vector_size(sizeof(vec))));
    return (vec)((words)bytes >> 4) & vec_splat(15);
}

ALWAYS_INLINE uint64_t test_nibbles(const void *filter, unsigned width, const uint8_t *text) {
    const struct nibble_vectors *tables = filter;
    uint64_t failed = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
        vec buckets = vec_splat(0xFF);
        UNROLLED
        for (unsigned i = 0; i < width; i++) {
            vec bytes = vec_load(text + at + i);
            buckets &= vec_lookup(tables->low[i], bytes & vec_splat(15));
            if (tables->has_high)
                buckets &= vec_lookup(tables->high[i], high_nibbles(bytes));
        }
        failed |= truth_bits(vec_equal(buckets, vec_splat(0))) << at;
    }
    return ~failed;
}

ALWAYS_INLINE uint64_t mark_nibbles(const struct nibble_filter *filter, unsigned width,
                                    bool has_high, const uint8_t *text, size_t chunks,
                                    uint64_t *masks) {
    struct nibble_vectors tables;
    tables.has_high = has_high;
    UNROLLED
    for (unsigned i = 0; i < width; i++) {
        tables.low[i] = vec_table(filter->low[i]);
        if (has_high)
            tables.high[i] = vec_table(filter->high[i]);
    }
    return mark_chunks(&(struct tests){NULL, test_nibbles, &tables, width, 0}, text, chunks, masks);
}

static uint64_t sieve_nibbles(const struct nibble_filter *filter, const uint8_t *text,
                              size_t chunks, uint64_t *masks) {
    if (filter->width == 2)
        return mark_nibbles(filter, 2, true, text, chunks, masks);
    if (filter->width == 3)
        return mark_nibbles(filter, 3, true, text, chunks, masks);
    return mark_nibbles(filter, MAX_NIBBLE_WIDTH, true, text, chunks, masks);
}

/* Letters differ mostly in their low halves, and without the high ones an offset costs 3 in 7. */
static uint64_t sieve_low_nibbles(const struct nibble_filter *filter, const uint8_t *text,
                                  size_t chunks, uint64_t *masks) {
    switch (filter->width) {
    case 4:
        return mark_nibbles(filter, 4, false, text, chunks, masks);
    case 5:
        return mark_nibbles(filter, 5, false, text, chunks, masks);
    case 6:
        return mark_nibbles(filter, 6, false, text, chunks, masks);
    default:
        return mark_nibbles(filter, MAX_LOW_NIBBLE_WIDTH, false, text, chunks, masks);
    }
}

typedef uint16_t byte_pairs __attribute__((vector_size(sizeof(vec))));

ALWAYS_INLINE void hash_grams(struct gram_filter filter, unsigned pairs, const uint8_t *text,
                              size_t chunks, uint8_t *hashes) {
    for (size_t first = 0; first < chunks * CHUNK; first += CHUNK) {
        UNROLLED
        for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
            byte_pairs hash = {0};
            UNROLLED
            for (size_t i = 0; i < pairs; i++)
                hash += ((byte_pairs)vec_load(text + first + at + 1 + 2 * i) & filter.masks[i]) *
                        gram_factors[i];
            hash >>= filter.shift;
            memcpy(hashes + first + at, &hash, sizeof hash);
        }
    }
}

/* Puts each hash's entry in its place. Two at a time is faster than any vector gather. */
ALWAYS_INLINE void look_up_grams(const uint16_t *table, const uint8_t *text, size_t chunks,
                                 uint8_t *hashes) {
    for (uint8_t *chunk = hashes; chunk < hashes + chunks * CHUNK; chunk += CHUNK) {
        prefetch_ahead(text + (chunk - hashes));
        UNROLLED
        for (size_t at = 0; at < CHUNK; at += sizeof(uint32_t)) {
            uint32_t both;
            memcpy(&both, chunk + at, sizeof both);
            both = table[both & UINT16_MAX] | (uint32_t)table[both >> 16] << 16;
            __asm__("" : "+r"(both)); /* keeps the compiler from making a gather of it */
            memcpy(chunk + at, &both, sizeof both);
        }
    }
}

/* `entries` has a byte for each position, with the marks that its neighbour may have. */
ALWAYS_INLINE uint64_t test_neighbours(const uint8_t *entries, const uint8_t *text, size_t size) {
    uint64_t passed = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
        vec neighbours = (vec)(((byte_pairs)vec_load(text + at) & 0x000F) |
                               ((byte_pairs)vec_load(text + at + size) & 0x0F00));
        vec marks = vec_lookup(vec_table(neighbour_marks), neighbours);
        passed |= truth_bits(vec_equal(vec_load(entries + at) & marks, marks)) << at;
    }
    return passed;
}

/* Three plain loops: hash the grams, look them up, and test their neighbours. */
static uint64_t sieve_grams(const struct gram_filter *filter, const uint8_t *text, size_t chunks,
                            uint64_t *masks) {
    _Alignas(CHUNK) uint8_t entries[BLOCK];
    if (filter->size <= MAX_GRAM / 2)
        hash_grams(*filter, MAX_GRAM / 4, text, chunks, entries);
    else
        hash_grams(*filter, MAX_GRAM / 2, text, chunks, entries);
    look_up_grams(filter->entries, text, chunks, entries);
    uint64_t marked = 0;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        masks[chunk] = test_neighbours(entries + chunk * CHUNK, text + chunk * CHUNK, filter->size);
        marked |= (uint64_t)(masks[chunk] != 0) << chunk;
    }
    return marked;
}

enum { PROBE_BATCH = 256 };

/* A Bloom filter may lie far outside the cache, so all of a batch's words are asked for before any
 * is used. */
struct probe_batch {
    uint64_t hashes[PROBE_BATCH];
    const uint64_t *places[PROBE_BATCH];
};

ALWAYS_INLINE void ask_bloom(struct probe_batch *batch, size_t i, struct bloom bloom,
                             uint64_t hash) {
    batch->hashes[i] = hash;
    batch->places[i] = bloom_word(bloom, hash);
    __builtin_prefetch(batch->places[i]);
}

/* Sets a bit for each probe that passes. */
ALWAYS_INLINE void answer_batch(const struct probe_batch *batch, size_t count, uint64_t *passed) {
    for (size_t first = 0; first < count; first += CHUNK) {
        uint64_t bits = 0;
        for (size_t i = min_u64(first + CHUNK, count); i-- > first;)
            bits = 2 * bits + bloom_word_has(*batch->places[i], batch->hashes[i]);
        passed[first / CHUNK] = bits;
    }
}

/* Marks the starts of runs that are long enough. What lies past the last chunk may go on a run. */
ALWAYS_INLINE void mark_runs(const struct stride_filter *filter, const uint8_t *text, size_t chunks,
                             uint64_t runs[BLOCK_CHUNKS + 1]) {
    mark_nibbles(&filter->alphabet, 1, true, text, chunks, runs);
    runs[chunks] = UINT64_MAX;
    for (size_t known = 1, more; known < filter->shortest; known += more) {
        more = min_u64(known, filter->shortest - known);
        for (size_t chunk = 0; chunk < chunks; chunk++)
            runs[chunk] &= runs[chunk] >> more | runs[chunk + 1] << (CHUNK - more);
    }
}

/* Lists the last position of each stride in which a run starts. */
ALWAYS_INLINE size_t list_probes(const uint64_t *runs, size_t chunks, size_t stride,
                                 uint16_t *out) {
    uint64_t lasts = UINT64_MAX / (((uint64_t)1 << stride) - 1) << (stride - 1);
    size_t count = 0;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        uint64_t carried = ((runs[chunk] & ~lasts) + ~lasts) | runs[chunk];
        count += list_positions(carried & lasts, chunk * CHUNK, FEW_POSITIONS * 2, out + count);
    }
    return count;
}

static NEVER_INLINE uint64_t sieve_strides(const struct stride_filter *filter, const uint8_t *text,
                                           size_t chunks, uint64_t *masks) {
    struct probe_batch batch;
    const struct ends ends = filter->ends;
    const struct bloom grams = filter->grams;
    uint16_t probes[BLOCK + MANY_POSITIONS];
    uint64_t runs[BLOCK_CHUNKS + 1], passed[PROBE_BATCH / CHUNK], marked = 0;
    mark_runs(filter, text, chunks, runs);
    size_t stride = filter->stride, total = list_probes(runs, chunks, stride, probes);
    memset(masks, 0, chunks * sizeof *masks);
    for (size_t first = 0, count; first < total; first += count) {
        count = min_u64(total - first, PROBE_BATCH);
        for (size_t i = 0; i < count; i++)
            ask_bloom(&batch, i, grams, ends_hash(ends, text + probes[first + i]));
        answer_batch(&batch, count, passed);
        for (size_t i = 0; i < count; i += CHUNK) {
            for (uint64_t left = passed[i / CHUNK]; left;) {
                size_t start = probes[first + i + take_lowest(&left)] + 1U - stride,
                       chunk = start / CHUNK;
                masks[chunk] |= runs[chunk] & (((uint64_t)1 << stride) - 1) << start % CHUNK;
                marked |= (uint64_t)1 << chunk;
            }
        }
    }
    return marked;
}
