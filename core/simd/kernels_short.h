/* The kernels for short texts. None reads past a text's end. Part of kernels_generic.h. */

/* Copies a text of `width` to twice as many bytes, as two moves that overlap. */
ALWAYS_INLINE void copy_ends(uint8_t *out, const uint8_t *text, size_t size, size_t width) {
    memcpy(out, text, width);
    memcpy(out + size - width, text + size - width, width);
}

ALWAYS_INLINE void copy_vector(uint8_t *out, const uint8_t *text) {
    vec bytes = vec_load(text);
    PIN(bytes); /* or the compiler turns the loop into a call of memcpy */
    memcpy(out, &bytes, sizeof bytes);
}

ALWAYS_INLINE void copy_text(uint8_t *out, const uint8_t *text, size_t size) {
    if (size >= sizeof(vec)) {
        for (size_t at = 0; at < size - sizeof(vec); at += sizeof(vec))
            copy_vector(out + at, text + at);
        copy_vector(out + size - sizeof(vec), text + size - sizeof(vec));
    } else if (size >= 32) {
        copy_ends(out, text, size, 32);
    } else if (size >= 16) {
        copy_ends(out, text, size, 16);
    } else if (size >= 8) {
        copy_ends(out, text, size, 8);
    } else if (size >= 4) {
        copy_ends(out, text, size, 4);
    } else if (size) {
        copy_ends(out, text, size, 1);
        out[size / 2] = text[size / 2];
    }
}

ALWAYS_INLINE bool has_zero(vec bytes) {
    return truth_bits(vec_equal(bytes, vec_splat(0))) != 0;
}

/* Copies the text, and says whether the first two probes agree anywhere in it. */
ALWAYS_INLINE bool copy_and_gate(uint8_t *out, const uint8_t *text, size_t size,
                                 const struct probes *probes, size_t starts) {
    struct probe_vectors wanted;
    load_probes(&wanted, probes, GATE_PROBES, true);
    if (starts < sizeof(vec)) {
        copy_text(out, text, size);
        return has_zero(probe_difference(&wanted, GATE_PROBES, out));
    }
    size_t last = starts - sizeof(vec);
    vec least = probe_difference(&wanted, GATE_PROBES, text + last);
    for (size_t at = 0; at < last; at += sizeof(vec)) {
        least = vec_min(least, probe_difference(&wanted, GATE_PROBES, text + at));
        copy_vector(out + at, text + at);
    }
    copy_text(out + last, text + last, size - last);
    return has_zero(least);
}

static bool pad_text(uint8_t *out, const uint8_t *text, size_t size, const struct probes *probes,
                     size_t starts) {
    vec zeros = vec_splat(0);
    UNROLLED
    for (size_t at = 0; at < CHUNK; at += sizeof(vec))
        memcpy(out + size + at, &zeros, sizeof zeros);
    if (probes && starts)
        return copy_and_gate(out, text, size, probes, starts);
    copy_text(out, text, size);
    return starts;
}

static size_t join_texts(uint8_t *out, size_t room, const kmp_text *texts, size_t count,
                         uint8_t barrier, uint32_t *starts) {
    size_t taken = 0, at = 0;
    for (; taken < count && texts[taken].size < room - at; taken++) {
        size_t size = texts[taken].size;
        starts[taken] = (uint32_t)at;
        copy_text(out + at, texts[taken].bytes, size);
        out[at + size] = barrier;
        at += size + 1;
    }
    starts[taken] = (uint32_t)at;
    return taken;
}
