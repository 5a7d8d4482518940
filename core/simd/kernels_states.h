/* The kernel that finds the hits in a lane's trace. Part of kernels_generic.h. */

ALWAYS_INLINE uint64_t test_odd_states(const uint32_t *states) {
    uint8_t flags[CHUNK];
    uint64_t mask = 0;
    for (size_t i = 0; i < CHUNK; i++)
        flags[i] = (uint8_t)(states[i] << 7);
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        mask |= truth_bits(vec_high_bit(vec_load(flags + at))) << at;
    return mask;
}

static void find_matching_states(const uint32_t *states, size_t count, struct search *search) {
    uint64_t masks[BLOCK_CHUNKS], marked = 0;
    for (size_t chunk = 0; chunk < count / CHUNK; chunk++) {
        masks[chunk] = test_odd_states(states + chunk * CHUNK);
        marked |= (uint64_t)(masks[chunk] != 0) << chunk;
    }
    search->count = 0;
    list_block(search, masks, marked, 0);
}
