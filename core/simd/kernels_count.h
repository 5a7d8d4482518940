/* The kernels that count lines and characters. Part of kernels_generic.h. */

ALWAYS_INLINE uint64_t bits_equal(const uint8_t *chunk, uint8_t byte) {
    uint64_t mask = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        mask |= truth_bits(vec_equal(vec_load(chunk + at), vec_splat(byte))) << at;
    return mask;
}

ALWAYS_INLINE uint64_t bits_at_least(const uint8_t *chunk, uint8_t byte) {
    uint64_t mask = 0;
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        mask |= truth_bits(vec_at_least(vec_load(chunk + at), vec_splat(byte))) << at;
    return mask;
}

static size_t skip_ascii(const uint8_t *text, size_t size) {

    size_t done = 0;
    for (; size - done >= GROUP; done += GROUP) {
        vec all = vec_splat(0);
        UNROLLED
        for (size_t at = 0; at < GROUP; at += sizeof(vec)) {
            if (at % CHUNK == 0)
                prefetch_ahead(text + done + at);
            all |= vec_load(text + done + at);
        }
        if (truth_bits(vec_high_bit(all)))
            break;
    }
    return done;
}

static size_t count_line_ends(const uint8_t *text, size_t size, bool after_cr, uint64_t *count) {
    uint64_t total = 0, carried = after_cr;
    size_t done = 0;
    for (; size - done >= CHUNK; done += CHUNK) {
        uint64_t cr = bits_equal(text + done, '\r'), lf = bits_equal(text + done, '\n');
        total += (uint64_t)__builtin_popcountll(cr | (lf & ~(cr << 1 | carried)));
        carried = cr >> 63;
    }
    *count += total;
    return done;
}

/* The units in the last CHUNK - UNIT_LOOKBACK bytes: all but those that go on a character. */
ALWAYS_INLINE uint64_t units_in_chunk(const uint8_t *chunk, bool utf16) {
    uint64_t continuation = bits_at_least(chunk, 0x80) & ~bits_at_least(chunk, 0xC0);
    uint64_t lead3 = bits_at_least(chunk, 0xE0);
    uint64_t extending = bits_at_least(chunk, 0xC2) << 1 & continuation;
    if (lead3) {
        uint64_t from_90 = bits_at_least(chunk, 0x90), from_a0 = bits_at_least(chunk, 0xA0);
        extending &=
            ~(bits_at_least(chunk, 0xF5) << 1 | (bits_equal(chunk, 0xE0) << 1 & ~from_a0) |
              (bits_equal(chunk, 0xED) << 1 & from_a0) | (bits_equal(chunk, 0xF0) << 1 & ~from_90) |
              (bits_equal(chunk, 0xF4) << 1 & from_90));
        uint64_t third = extending << 1 & lead3 << 2 & continuation;
        uint64_t fourth = third << 1 & bits_at_least(chunk, 0xF0) << 3 & continuation;
        /* A fourth byte stands for the second half of a surrogate pair. */
        extending |= third | (utf16 ? 0 : fourth);
    }
    return (uint64_t)__builtin_popcountll(~extending >> UNIT_LOOKBACK);
}

static size_t count_units(const uint8_t *text, size_t size, bool utf16, uint64_t *count) {
    enum { STEP = CHUNK - UNIT_LOOKBACK, STEPS_BETWEEN_SKIPS = 16 };
    uint64_t total = 0;
    size_t done = 0;
    while (size - done >= STEP) {
        size_t ascii = skip_ascii(text + done, size - done);
        total += ascii;
        done += ascii;
        for (int i = 0; i < STEPS_BETWEEN_SKIPS && size - done >= STEP; i++, done += STEP)
            total += units_in_chunk(text + done - UNIT_LOOKBACK, utf16);
    }
    *count += total;
    return done;
}
