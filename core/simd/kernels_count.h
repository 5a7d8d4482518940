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
                __builtin_prefetch(text + done + at + PREFETCH_DISTANCE);
            all |= vec_load(text + done + at);
        }
        if (truth_bits(vec_high_bit(all)))
            break;
    }
    return done;
}

ALWAYS_INLINE uint64_t count_bits(uint64_t mask) {
    return (uint64_t)__builtin_popcountll(mask);
}

/* Most text has no CR, and then one comparison per byte is enough. */
static size_t count_line_ends(const uint8_t *text, size_t size, bool after_cr, uint64_t *count) {
    enum { STRETCH = 4 * GROUP };
    uint64_t total = 0, carried = after_cr;
    size_t done = 0;
    for (; !carried && size - done >= STRETCH; done += STRETCH) {
        vec nearest_cr = vec_splat(0xFF);
        uint64_t line_feeds = 0;
        UNROLLED
        for (size_t at = 0; at < STRETCH; at += sizeof(vec)) {
            vec bytes = vec_load(text + done + at);
            line_feeds += count_bits(truth_bits(vec_equal(bytes, vec_splat('\n'))));
            nearest_cr = vec_min(nearest_cr, bytes ^ vec_splat('\r'));
        }
        if (truth_bits(vec_equal(nearest_cr, vec_splat(0))))
            break;
        total += line_feeds;
    }
    for (; size - done >= CHUNK; done += CHUNK) {
        uint64_t cr = bits_equal(text + done, '\r'), lf = bits_equal(text + done, '\n');
        total += count_bits(cr | (lf & ~(cr << 1 | carried)));
        carried = cr >> 63;
    }
    *count += total;
    return done;
}

/* The units in the last CHUNK - UNIT_LOOKBACK bytes: all but those that go on a character. */
ALWAYS_INLINE uint64_t units_in_chunk(const uint8_t *chunk, bool utf16) {
    uint64_t continuation = bits_at_least(chunk, 0x80) & ~bits_at_least(chunk, 0xC0);
    uint64_t from_90 = bits_at_least(chunk, 0x90), from_a0 = bits_at_least(chunk, 0xA0);
    uint64_t second =
        (bits_at_least(chunk, 0xC2) & ~bits_at_least(chunk, 0xF5)) << 1 & continuation;
    second &=
        ~((bits_equal(chunk, 0xE0) << 1 & ~from_a0) | (bits_equal(chunk, 0xED) << 1 & from_a0) |
          (bits_equal(chunk, 0xF0) << 1 & ~from_90) | (bits_equal(chunk, 0xF4) << 1 & from_90));
    uint64_t third = second << 1 & bits_at_least(chunk, 0xE0) << 2 & continuation;
    uint64_t fourth = third << 1 & bits_at_least(chunk, 0xF0) << 3 & continuation;
    /* A fourth byte stands for the second half of a surrogate pair. */
    return count_bits(~(second | third | (utf16 ? 0 : fourth)) >> UNIT_LOOKBACK);
}

/* Counts a stretch on the guess that no character in it is longer than two bytes. */
ALWAYS_INLINE bool count_short_characters(const uint8_t *text, size_t size, uint64_t *count) {
    vec least = vec_splat(0xFF);
    uint64_t seconds = 0;
    UNROLLED
    for (size_t at = 0; at < size; at += sizeof(vec)) {
        vec before = vec_load(text + at - 1), bytes = vec_load(text + at);
        seconds += count_bits(truth_bits(vec_at_least(before, vec_splat(0xC2)) &
                                         vec_at_least(vec_splat(0x3F), bytes ^ vec_splat(0x80))));
        least = vec_min(least, bytes ^ vec_splat(0xFF));
    }
    if (text[-1] >= 0xE0 || text[-2] >= 0xE0 || text[-3] >= 0xE0 ||
        truth_bits(vec_at_least(vec_splat(0xFF - 0xE0), least)))
        return false;
    *count += size - seconds;
    return true;
}

static size_t count_units(const uint8_t *text, size_t size, bool utf16, uint64_t *count) {
    /* A stretch is a whole number of both chunks and steps, so that loads stay aligned. */
    enum { STEP = CHUNK - UNIT_LOOKBACK, STRETCH = 15 * CHUNK };
    uint64_t total = 0;
    size_t done = 0;
    while (size - done >= STEP) {
        size_t ascii = skip_ascii(text + done, size - done);
        total += ascii;
        done += ascii;
        if (size - done >= STRETCH && count_short_characters(text + done, STRETCH, &total)) {
            done += STRETCH;
            continue;
        }
        for (size_t end = min_u64(done + STRETCH, size); end - done >= STEP; done += STEP)
            total += units_in_chunk(text + done - UNIT_LOOKBACK, utf16);
    }
    *count += total;
    return done;
}
