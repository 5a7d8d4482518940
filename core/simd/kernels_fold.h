/* The kernel that folds the capitals U+0400 to U+042F. They are too common in Cyrillic text to be
 * looked up one by one. Part of kernels_generic.h. */

typedef uint8_t vec_bytes __attribute__((vector_size(sizeof(vec))));

/* What folding adds to each byte of such a character, by the high half of its second byte. */
static const uint8_t lead_steps[16] = {[8] = 1, [10] = 1};
static const uint8_t second_steps[16] = {[8] = 0x10, [9] = 0x20, [10] = 0xE0};

ALWAYS_INLINE vec_bytes fold_steps(const uint8_t steps[16], vec leads, vec seconds) {
    return (vec_bytes)((vec_bytes)leads == CYRILLIC_LEAD) &
           (vec_bytes)vec_lookup(vec_table(steps), high_nibbles(seconds));
}

ALWAYS_INLINE void fold_vector(const uint8_t *text, uint8_t *out) {
    vec bytes = vec_load(text);
    vec_bytes folded = (vec_bytes)bytes + fold_steps(lead_steps, bytes, vec_load(text + 1)) +
                       fold_steps(second_steps, vec_load(text - 1), bytes);
    memcpy(out, &folded, sizeof folded);
}

static void fold_cyrillic(const uint8_t *text, size_t size, uint8_t *out) {
    size_t last = size - 1;
    for (size_t at = 1; at + sizeof(vec) < last; at += sizeof(vec)) {
        __builtin_prefetch(text + at + PREFETCH_DISTANCE);
        fold_vector(text + at, out + at);
    }
    fold_vector(text + last - sizeof(vec), out + last - sizeof(vec));
    out[0] = (uint8_t)(text[0] + (text[0] == CYRILLIC_LEAD ? lead_steps[text[1] >> 4] : 0));
    out[last] = (uint8_t)(text[last] +
                          (text[last - 1] == CYRILLIC_LEAD ? second_steps[text[last] >> 4] : 0));
}
