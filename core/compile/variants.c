#include "compile/variants.h"

/* IUPAC's codes. S, W and N are their own complements. */
static uint8_t complement(uint8_t base) {
    static const char bases[] = "ACGTURYKMBVDHacgturykmbvdh",
                      others[] = "TGCAAYRMKVBHDtgcaayrmkvbhd";
    const char *known = memchr(bases, base, sizeof bases - 1);
    return known ? (uint8_t)others[known - bases] : base;
}

kmp_status add_both_strands(const kmp_list *patterns, kmp_list *out) {
    uint8_t *reverse = array_new(patterns->longest, 1);
    kmp_status status = reverse ? KMP_OK : KMP_ERR_MEMORY;
    for (size_t i = 0, size; status == KMP_OK && i < patterns->count; i++) {
        const uint8_t *pattern = kmp_list_get(patterns, i, &size);
        for (size_t at = 0; at < size; at++)
            reverse[size - 1 - at] = complement(pattern[at]);
        if ((status = kmp_list_add(out, pattern, size)) == KMP_OK)
            status = kmp_list_add(out, reverse, size);
    }
    free(reverse);
    return status;
}

kmp_status add_lines(const kmp_list *patterns, bool framed, kmp_list *out) {
    uint8_t *frame = array_new(patterns->longest + 2, 1);
    kmp_status status = frame ? KMP_OK : KMP_ERR_MEMORY;
    for (size_t i = 0, size; status == KMP_OK && i < patterns->count; i++) {
        const uint8_t *pattern = kmp_list_get(patterns, i, &size);
        if (memchr(pattern, '\n', size) || memchr(pattern, '\r', size))
            continue;
        frame[0] = frame[size + 1] = '\n';
        memcpy(frame + 1, pattern, size);
        status = framed ? kmp_list_add(out, frame, size + 2) : kmp_list_add(out, pattern, size);
    }
    free(frame);
    return status;
}
