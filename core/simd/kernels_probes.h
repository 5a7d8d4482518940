/* The kernels for a single pattern. Part of kernels_generic.h. */

struct probe_vectors {
    vec bytes[MAX_PROBES], case_bits[MAX_PROBES];
    size_t offsets[MAX_PROBES];
    bool caseless;
};

/* Zero in each byte where the first `probes` all agree. */
ALWAYS_INLINE vec probe_difference(const struct probe_vectors *wanted, unsigned probes,
                                   const uint8_t *text) {
    vec difference = vec_splat(0);
    UNROLLED
    for (unsigned i = 0; i < probes; i++) {
        vec bytes = vec_load(text + wanted->offsets[i]);
        if (wanted->caseless)
            bytes |= wanted->case_bits[i];
        difference |= bytes ^ wanted->bytes[i];
    }
    return difference;
}

ALWAYS_INLINE uint64_t test_probes(const void *filter, unsigned probes, const uint8_t *text) {
    uint64_t mask = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        mask |= truth_bits(vec_equal(probe_difference(filter, probes, text + at), vec_splat(0)))
                << at;
    return mask;
}

/* The first two probes alone, with one answer for a whole group. */
ALWAYS_INLINE bool gate_probes(const void *filter, unsigned probes, const uint8_t *text) {
    vec least = vec_splat(0xFF);
    UNROLLED
    for (size_t at = 0; at < GROUP; at += sizeof(vec))
        least = vec_min(least, probe_difference(filter, probes < GATE_PROBES ? probes : GATE_PROBES,
                                                text + at));
    return truth_bits(vec_equal(least, vec_splat(0))) != 0;
}

ALWAYS_INLINE void load_probes(struct probe_vectors *wanted, const struct probes *chosen,
                               unsigned probes, bool caseless) {
    wanted->caseless = caseless;
    UNROLLED
    for (unsigned i = 0; i < probes; i++) {
        wanted->bytes[i] = vec_splat(chosen->each[i].byte);
        wanted->case_bits[i] = vec_splat(chosen->each[i].case_bit);
        wanted->offsets[i] = chosen->each[i].offset;
    }
}

ALWAYS_INLINE void search_probes(const struct probes *chosen, unsigned probes, bool caseless,
                                 struct search *search) {
    struct probe_vectors wanted;
    load_probes(&wanted, chosen, probes, caseless);
    search_round(search,
                 &(struct tests){gate_probes, test_probes, &wanted, probes, wanted.offsets[0]});
}

ALWAYS_INLINE void search_enough_probes(const struct probes *chosen, bool caseless,
                                        struct search *search) {
    if (chosen->used == 1)
        search_probes(chosen, 1, caseless, search);
    else if (chosen->used == 2)
        search_probes(chosen, 2, caseless, search);
    else if (chosen->used <= 4)
        search_probes(chosen, 4, caseless, search);
    else if (chosen->used <= 6)
        search_probes(chosen, 6, caseless, search);
    else
        search_probes(chosen, MAX_PROBES, caseless, search);
}

static void find_probes(const struct probes *chosen, struct search *search) {
    if (chosen->caseless)
        search_enough_probes(chosen, true, search);
    else
        search_enough_probes(chosen, false, search);
}

struct sampled_probe {
    struct probe probe;
    uint64_t masks[BLOCK_CHUNKS];
    size_t passed;
};

static size_t count_both(const uint64_t *some, const uint64_t *others) {
    size_t count = 0;
    for (size_t i = 0; i < BLOCK_CHUNKS; i++)
        count += (size_t)__builtin_popcountll(some[i] & others[i]);
    return count;
}

static void sample_probe(struct sampled_probe *sampled, struct probe probe, const uint8_t *text) {
    struct probe_vectors wanted = {
        {vec_splat(probe.byte)}, {vec_splat(probe.case_bit)}, {probe.offset}, true};
    sampled->probe = probe;
    for (size_t i = 0; i < BLOCK_CHUNKS; i++)
        sampled->masks[i] = test_probes(&wanted, 1, text + i * CHUNK);
    sampled->passed = count_both(sampled->masks, sampled->masks);
}

static void rank_probes(struct probes *probes, const uint8_t *sample, size_t passed[MAX_PROBES]) {
    struct sampled_probe sampled[MAX_PROBES];
    uint64_t alive[BLOCK_CHUNKS];
    memset(alive, 0xFF, sizeof alive);
    for (unsigned i = 0; i < probes->count; i++)
        sample_probe(&sampled[i], probes->each[i], sample);
    for (unsigned rank = 0, taken = 0; rank < probes->count; rank++) {
        size_t best_score = SIZE_MAX;
        unsigned best = 0;
        for (unsigned i = 0; i < probes->count; i++) {
            size_t score = taken >> i & 1 ? SIZE_MAX
                                          : count_both(alive, sampled[i].masks) * (BLOCK + 1) +
                                                sampled[i].passed;
            best = score < best_score ? i : best;
            best_score = min_u64(score, best_score);
        }
        taken |= 1U << best;
        probes->each[rank] = sampled[best].probe;
        passed[rank] = best_score / (BLOCK + 1);
        for (size_t i = 0; i < BLOCK_CHUNKS; i++)
            alive[i] &= sampled[best].masks[i];
    }
}
