/* The filters' kernels. Part of kernels_generic.h. */

/* Gives a bit for each of CHUNK positions that passes. */
typedef uint64_t chunk_test(const void *filter, unsigned width, const uint8_t *text);

ALWAYS_INLINE uint16_t take_lowest(uint64_t *mask, size_t base) {
    /* The top bit keeps the count defined once the mask is empty. */
    size_t position = base + (size_t)__builtin_ctzll(*mask | (uint64_t)1 << 63);
    *mask &= *mask - 1;
    return (uint16_t)position;
}

/* Writing a few positions too many is cheaper than a branch on how many there are. */
ALWAYS_INLINE size_t list_positions(uint64_t mask, size_t base, uint16_t *out) {
    size_t count = (size_t)__builtin_popcountll(mask);
    out[0] = take_lowest(&mask, base);
    out[1] = take_lowest(&mask, base);
    for (out += 2; mask; out += 6) {
        UNROLLED
        for (size_t i = 0; i < 6; i++)
            out[i] = take_lowest(&mask, base);
    }
    return count;
}

/* One round of a search. The loop over the text has no branch that depends on the text. */
ALWAYS_INLINE void search_round(struct search *search, chunk_test *test, const void *filter,
                                unsigned width) {
    uint64_t masks[MAX_CHUNKS];
    size_t bases[MAX_CHUNKS];
    const uint8_t *text = search->text;
    size_t at = search->next, last = search->end - CHUNK, kept = 0;
    for (; at <= last && kept < MAX_CHUNKS; at += CHUNK) {
        prefetch_ahead(text + at);
        uint64_t mask = test(filter, width, text + at);
        masks[kept] = mask;
        bases[kept] = at;
        kept += mask != 0;
    }
    if (at > last && at < search->end && kept < MAX_CHUNKS) {
        masks[kept] = test(filter, width, text + last) >> (at - last);
        bases[kept++] = at;
        at = search->end;
    }
    size_t count = 0;
    for (size_t i = 0; i < kept; i++)
        count += list_positions(masks[i], bases[i], search->found + count);
    search->count = count;
    search->next = at;
}

struct probe_vectors {
    vec bytes[MAX_PROBES], case_bits[MAX_PROBES];
    size_t offsets[MAX_PROBES];
    bool caseless;
};

ALWAYS_INLINE uint64_t test_probes(const void *filter, unsigned probes, const uint8_t *text) {
    const struct probe_vectors *wanted = filter;
    uint64_t mask = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
        vec difference = vec_splat(0);
        UNROLLED
        for (unsigned i = 0; i < probes; i++) {
            vec bytes = vec_load(text + at + wanted->offsets[i]);
            if (wanted->caseless)
                bytes |= wanted->case_bits[i];
            difference |= bytes ^ wanted->bytes[i];
        }
        mask |= truth_bits(vec_equal(difference, vec_splat(0))) << at;
    }
    return mask;
}

ALWAYS_INLINE void search_probes(const struct probe_filter *filter, unsigned probes, bool caseless,
                                 struct search *search) {
    struct probe_vectors wanted;
    wanted.caseless = caseless;
    UNROLLED
    for (unsigned i = 0; i < probes; i++) {
        wanted.bytes[i] = vec_splat(filter->bytes[i]);
        wanted.case_bits[i] = vec_splat(filter->case_bits[i]);
        wanted.offsets[i] = filter->offsets[i];
    }
    search_round(search, test_probes, &wanted, probes);
}

ALWAYS_INLINE void search_enough_probes(const struct probe_filter *filter, unsigned probes,
                                        bool caseless, struct search *search) {
    if (probes <= 1)
        search_probes(filter, 1, caseless, search);
    else if (probes == 2)
        search_probes(filter, 2, caseless, search);
    else if (probes <= 4)
        search_probes(filter, 4, caseless, search);
    else if (probes <= 6)
        search_probes(filter, 6, caseless, search);
    else
        search_probes(filter, MAX_PROBES, caseless, search);
}

static void find_probes(const struct probe_filter *filter, unsigned probes, struct search *search) {
    if (filter->caseless)
        search_enough_probes(filter, probes, true, search);
    else
        search_enough_probes(filter, probes, false, search);
}

struct nibble_vectors {
    vec low[MAX_NIBBLE_WIDTH], high[MAX_NIBBLE_WIDTH];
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
            buckets &= vec_lookup(tables->low[i], bytes & vec_splat(15)) &
                       vec_lookup(tables->high[i], high_nibbles(bytes));
        }
        failed |= truth_bits(vec_equal(buckets, vec_splat(0))) << at;
    }
    return ~failed;
}

static void find_nibbles(const struct nibble_filter *filter, struct search *search) {
    struct nibble_vectors tables;
    UNROLLED
    for (unsigned i = 0; i < MAX_NIBBLE_WIDTH; i++) {
        tables.low[i] = vec_table(filter->low[i]);
        tables.high[i] = vec_table(filter->high[i]);
    }
    if (filter->width == 2)
        search_round(search, test_nibbles, &tables, 2);
    else if (filter->width == 3)
        search_round(search, test_nibbles, &tables, 3);
    else
        search_round(search, test_nibbles, &tables, MAX_NIBBLE_WIDTH);
}

typedef uint64_t two_windows __attribute__((vector_size(2 * FILTER_WINDOW)));

/* What 8 pairs in a row rule out, for the 15 starts that they bear on. */
ALWAYS_INLINE two_windows rule_out(const uint8_t *entries, const uint16_t *even,
                                   const uint16_t *odd) {
    two_windows ruled_out = {0, 0};
    UNROLLED
    for (size_t i = 0; i < FILTER_WINDOW; i++) {
        two_windows entry;
        memcpy(&entry, entries + (i % 2 ? odd : even)[i / 2] + FILTER_WINDOW - i, sizeof entry);
        ruled_out |= entry;
    }
    return ruled_out;
}

ALWAYS_INLINE void hash_pairs(uint16_t mask, const uint8_t *text, size_t count, uint16_t *out) {
    for (size_t i = 0; i < count; i++) {
        uint16_t pair;
        memcpy(&pair, text + 2 * i, sizeof pair);
        out[i] = pair_entry(mask, pair);
    }
}

ALWAYS_INLINE uint64_t test_ruled_out(const void *filter, unsigned width, const uint8_t *buckets) {
    (void)filter, (void)width;
    uint64_t failed = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        failed |= truth_bits(vec_equal(vec_load(buckets + at), vec_splat(0xFF))) << at;
    return ~failed;
}

/* Three plain loops over a short block: hash the pairs, look them up, list what is left. */
static void find_pairs(const struct pair_filter *filter, struct search *search) {
    enum { BLOCK = 2048, PAIRS = BLOCK + FILTER_WINDOW };
    uint16_t even[PAIRS / 2], odd[PAIRS / 2];
    uint8_t ruled_out[PAIRS];
    size_t size = min_u64(search->end - search->next, BLOCK) / CHUNK * CHUNK;
    size = size ? size : CHUNK;
    size_t first = min_u64(search->next, search->end - size);
    const uint8_t *text = search->text + first;
    hash_pairs(filter->mask, text, (size + FILTER_WINDOW) / 2, even);
    hash_pairs(filter->mask, text + 1, (size + FILTER_WINDOW) / 2, odd);

    uint64_t carried = 0;
    for (size_t at = 0; at < size + FILTER_WINDOW; at += FILTER_WINDOW) {
        prefetch_ahead(text + at);
        two_windows next = rule_out(filter->entries, even + at / 2, odd + at / 2);
        uint64_t complete = next[0] | carried;
        memcpy(ruled_out + at, &complete, sizeof complete);
        carried = next[1];
    }
    uint64_t wanted = UINT64_MAX << (search->next - first);
    size_t count = 0;
    for (size_t at = 0; at < size; at += CHUNK, wanted = UINT64_MAX) {
        uint64_t mask = test_ruled_out(NULL, 0, ruled_out + at + FILTER_WINDOW - 1) & wanted;
        count += list_positions(mask, first + at, search->found + count);
    }
    search->count = count;
    search->next = first + size;
}

static void check_prefixes(const struct prefix_filter *filter, struct search *search) {
    const struct prefix_filter prefixes = *filter;
    const uint8_t *text = search->text;
    size_t kept = 0;
    for (size_t i = 0, count = search->count; i < count; i++) {
        uint16_t position = search->found[i];
        size_t bit = prefix_bit(&prefixes, load_u64(text + position) | prefixes.case_bits);
        search->found[kept] = position;
        kept += prefixes.known[bit / 8] >> bit % 8 & 1;
    }
    search->count = kept;
}
