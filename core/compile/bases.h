/* IUPAC's codes for the bases of DNA and RNA. */
#ifndef KMP_BASES_H
#define KMP_BASES_H

#include "base.h"

/* The bases that an ambiguous code of either case stands for. NULL for any other byte. */
static inline const char *bases_of(uint8_t code) {
    static const char *const bases[] = {
        ['r'] = "ag",  ['y'] = "ct",  ['s'] = "cg",  ['w'] = "at",  ['k'] = "gt",  ['m'] = "ac",
        ['b'] = "cgt", ['d'] = "agt", ['h'] = "act", ['v'] = "acg", ['n'] = "acgt"};
    code |= 'a' - 'A';
    return code < COUNT_OF(bases) ? bases[code] : NULL;
}

static inline bool is_base_or_code(uint8_t byte) {
    uint8_t lower = byte | ('a' - 'A');
    return lower == 'a' || lower == 'c' || lower == 'g' || lower == 't' || lower == 'u' ||
           bases_of(byte);
}

static inline bool are_bases_or_codes(const uint8_t *bytes, size_t size) {
    while (size && is_base_or_code(bytes[size - 1]))
        size--;
    return size == 0;
}

/* S, W and N are their own complements, and so is whatever is no code. */
static inline uint8_t complement_of(uint8_t base) {
    static const char bases[] = "ACGTURYKMBVDHacgturykmbvdh",
                      others[] = "TGCAAYRMKVBHDtgcaayrmkvbhd";
    const char *known = memchr(bases, base, sizeof bases - 1);
    return known ? (uint8_t)others[known - bases] : base;
}

#endif
