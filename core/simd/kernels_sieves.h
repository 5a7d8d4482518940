/* The sieves for lists. Each marks the positions that it passes in up to a BLOCK of text, and says
 * which of the masks are not empty. Part of kernels_generic.h. */

typedef uint64_t vec_words __attribute__((vector_size(sizeof(vec))));

struct nibble_vectors {
    vec low[MAX_LOW_NIBBLE_WIDTH], high[MAX_NIBBLE_WIDTH];
    bool has_high;
};

ALWAYS_INLINE vec high_nibbles(vec bytes) {
    return (vec)((vec_words)bytes >> 4) & vec_splat(15);
}

ALWAYS_INLINE uint64_t test_nibbles(const void *filter, unsigned width, const uint8_t *text) {
    const struct nibble_vectors *tables = filter;
    uint64_t failed = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
        vec buckets = vec_splat(0xFF);
        UNROLLED
        for (unsigned i = 0; i < width; i++) {
            vec bytes = width > 2 ? vec_load_near(text + at, i) : vec_load(text + at + i);
            if (tables->has_high)
                PIN(bytes);
            buckets &= vec_lookup(tables->low[i], bytes & vec_splat(15));
            if (tables->has_high)
                buckets &= vec_lookup(tables->high[i], high_nibbles(bytes));
            PIN(buckets); /* as a tree, the ands would need more registers than there are */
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
    if (filter->width == 1)
        return mark_nibbles(filter, 1, true, text, chunks, masks);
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
    case 7:
        return mark_nibbles(filter, 7, false, text, chunks, masks);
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
                hash += ((byte_pairs)vec_load(text + first + at + 2 * i) & filter.masks[i]) *
                        gram_factors[i];
            hash >>= filter.shift;
            memcpy(hashes + first + at, &hash, sizeof hash);
        }
    }
}

/* The hash of the gram that ends the nth stride. Neighbours are loaded together, since loads are
 * what is short here. */
ALWAYS_INLINE size_t hash_of_stride(const uint8_t *hashes, size_t stride, size_t nth) {
    size_t at = nth * stride;
    uint32_t pair;
    memcpy(&pair, hashes + at / sizeof pair * sizeof pair, sizeof pair);
    size_t hash = at % sizeof pair ? pair >> 16 : pair & UINT16_MAX;
    __asm__("" : "+r"(hash)); /* keeps the compiler from making a gather, which is slower */
    return hash;
}

enum { PART = 16 };
typedef uint8_t vec_part __attribute__((vector_size(PART)));

ALWAYS_INLINE vec_part look_up_part(const void *table, size_t stride, const uint8_t *hashes,
                                    size_t size) {
    uint16_t __attribute__((vector_size(PART))) twos = {0};
    uint32_t __attribute__((vector_size(PART))) fours = {0};
    uint64_t __attribute__((vector_size(PART))) eights = {0};
    UNROLLED
    for (size_t i = 0; i < size / stride; i++) {
        size_t hash = hash_of_stride(hashes, stride, i);
        if (stride == 2)
            twos[i] = ((const uint16_t *)table)[hash];
        else if (stride == 4)
            fours[i] = ((const uint32_t *)table)[hash];
        else
            eights[i] = ((const uint64_t *)table)[hash];
    }
    return stride == 2 ? (vec_part)twos : stride == 4 ? (vec_part)fours : (vec_part)eights;
}

/* A byte for each position, with the marks that its neighbour may have. */
ALWAYS_INLINE vec look_up_grams(const void *table, size_t stride, const uint8_t *hashes) {
    vec_part parts[CHUNK / PART];
    UNROLLED
    for (size_t at = 0; at < sizeof(vec); at += PART)
        parts[at / PART] = look_up_part(table, stride, hashes + at, min_u64(sizeof(vec), PART));
    return vec_join(parts);
}

struct hashed_grams {
    const uint8_t *text, *hashes;
    const void *entries;
    size_t size;
};

ALWAYS_INLINE uint64_t test_grams(const void *filter, unsigned stride, const uint8_t *text) {
    const struct hashed_grams *grams = filter;
    /* The low half of each stride's last byte. */
    uint64_t lasts = UINT64_MAX / (UINT64_MAX >> (64 - 8 * stride)) * 15 << 8 * (stride - 1);
    uint64_t passed = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
        vec neighbours = (vec)(((vec_words)vec_load(text + at) & (lasts ^ 0x0F0F0F0F0F0F0F0FU)) |
                               ((vec_words)vec_load(text + at + grams->size) & lasts));
        vec marks = vec_lookup(vec_table(neighbour_marks), neighbours);
        vec entries =
            look_up_grams(grams->entries, stride, grams->hashes + (text - grams->text) + at);
        passed |= truth_bits(vec_equal(entries & marks, marks)) << at;
    }
    return passed;
}

/* Hashing has a loop of its own, so that no look-up waits for its hash. */
static NEVER_INLINE uint64_t sieve_grams(const struct gram_filter *filter, const uint8_t *text,
                                         size_t chunks, uint64_t *masks) {
    _Alignas(CHUNK) uint8_t hashes[BLOCK];
    const struct hashed_grams grams = {text, hashes, filter->entries, filter->size};
    if (filter->size <= MAX_GRAM / 2)
        hash_grams(*filter, MAX_GRAM / 4, text + filter->stride - 1, chunks, hashes);
    else
        hash_grams(*filter, MAX_GRAM / 2, text + filter->stride - 1, chunks, hashes);
    if (filter->stride == 2)
        return mark_chunks(&(struct tests){NULL, test_grams, &grams, 2, 0}, text, chunks, masks);
    if (filter->stride == 4)
        return mark_chunks(&(struct tests){NULL, test_grams, &grams, 4, 0}, text, chunks, masks);
    return mark_chunks(&(struct tests){NULL, test_grams, &grams, MAX_GRAM_STRIDE, 0}, text, chunks,
                       masks);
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
    clear_masks(masks, chunks);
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
