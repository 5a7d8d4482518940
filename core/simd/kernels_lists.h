/* The kernels for lists of patterns. Part of kernels_generic.h. */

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
        search_round(search, &(struct tests){NULL, test_nibbles, &tables, 2, 0});
    else if (filter->width == 3)
        search_round(search, &(struct tests){NULL, test_nibbles, &tables, 3, 0});
    else
        search_round(search, &(struct tests){NULL, test_nibbles, &tables, MAX_NIBBLE_WIDTH, 0});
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

ALWAYS_INLINE uint64_t test_ruled_out(const uint8_t *buckets) {
    uint64_t failed = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        failed |= truth_bits(vec_equal(vec_load(buckets + at), vec_splat(0xFF))) << at;
    return ~failed;
}

/* Three plain loops over a short block: hash the pairs, look them up, list what is left. */
static void find_pairs(const struct pair_filter *filter, struct search *search) {
    enum { STRETCH = 2048, PAIRS = STRETCH + FILTER_WINDOW };
    uint16_t even[PAIRS / 2], odd[PAIRS / 2];
    uint8_t ruled_out[PAIRS];
    size_t size = min_u64(search->end - search->next, STRETCH) / CHUNK * CHUNK;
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
    uint64_t masks[STRETCH / CHUNK] = {0}, marked = 0;
    for (size_t chunk = 0; chunk < size / CHUNK; chunk++) {
        masks[chunk] = test_ruled_out(ruled_out + chunk * CHUNK + FILTER_WINDOW - 1);
        marked |= (uint64_t)(masks[chunk] != 0) << chunk;
    }
    masks[0] &= UINT64_MAX << (search->next - first);
    search->count = 0;
    list_block(search, masks, marked, first);
    search->next = first + size;
}

static void check_prefixes(const struct prefix_filter *filter, struct search *search) {
    const struct prefix_filter prefixes = *filter;
    const uint8_t *text = search->text;
    size_t kept = 0;
    for (size_t first = 0; first < search->count; first += CHUNK) {
        const uint16_t *found = search->found + first;
        uint64_t known = 0;
        for (size_t i = min_u64(search->count - first, CHUNK); i-- > 0;) {
            size_t bit = prefix_bit(&prefixes, load_u64(text + found[i]) | prefixes.case_bits);
            known = known * 2 + (prefixes.known[bit / 8] >> bit % 8 & 1);
        }
        while (known)
            search->found[kept++] = found[take_lowest(&known)];
    }
    search->count = kept;
}
