/* The kernel that swaps ASCII. Part of kernels_generic.h. */

/* A row of the table is one look-up by a byte's low half. A second, by its high half, keeps the
 * result only for the bytes of that row. */
ALWAYS_INLINE size_t swap_rows(const struct swaps *swaps, unsigned count, const uint8_t *text,
                               size_t size, uint8_t *out) {
    static const uint8_t one_lane[2 * SWAP_ROW] = {[SWAP_ROW] = 0xFF};
    vec flips[SWAP_ROWS], in_row[SWAP_ROWS];
    unsigned rows = swaps->rows;
    UNROLLED
    for (unsigned i = 0; i < count; i++, rows &= rows - 1) {
        size_t row = (unsigned)__builtin_ctz(rows | 1U << SWAP_ROWS); /* or an empty one */
        flips[i] = vec_table(swaps->bytes + row * SWAP_ROW);
        in_row[i] = vec_table(one_lane + SWAP_ROW - row);
    }
    size_t done = 0;
    for (; size - done >= CHUNK; done += CHUNK) {
        __builtin_prefetch(text + done + PREFETCH_DISTANCE);
        UNROLLED
        for (size_t at = 0; at < CHUNK; at += sizeof(vec)) {
            vec bytes = vec_load(text + done + at);
            vec low = bytes & vec_splat(15), high = high_nibbles(bytes);
            UNROLLED
            for (unsigned i = 0; i < count; i++)
                bytes ^= vec_lookup(flips[i], low) & vec_lookup(in_row[i], high);
            memcpy(out + done + at, &bytes, sizeof bytes);
        }
    }
    return done;
}

static size_t swap_ascii(const struct swaps *swaps, const uint8_t *text, size_t size,
                         uint8_t *out) {
    if (!HAS_SHUFFLE)
        return 0;
    switch (__builtin_popcount(swaps->rows)) {
    case 1:
        return swap_rows(swaps, 1, text, size, out);
    case 2:
        return swap_rows(swaps, 2, text, size, out);
    case 3:
        return swap_rows(swaps, 3, text, size, out);
    case 4:
        return swap_rows(swaps, 4, text, size, out);
    default:
        return swap_rows(swaps, SWAP_ROWS, text, size, out);
    }
}
