#include "analyze/sequence.h"

/* Fills out[from..]. `pattern_z` may be `out` itself, which is how the Z array is made. */
static void extend_from(const struct sequence *text, const struct sequence *pattern,
                        const uint32_t *pattern_z, uint32_t from, uint32_t *out) {
    uint32_t left = 0, right = 0; /* text[left..right) is the prefix that reaches furthest */
    for (uint32_t i = from; i < text->length; i++) {
        uint32_t length = i < right ? (uint32_t)min_u64(pattern_z[i - left], right - i) : 0;
        while (length < pattern->length && i + length < text->length &&
               text->symbols[i + length] == pattern->symbols[length])
            length++;
        if (i + length > right) {
            left = i;
            right = i + length;
        }
        out[i] = length;
    }
}

size_t analyze_z(const struct sequence *text, uint32_t *out) {
    if (text->length)
        out[0] = text->length;
    extend_from(text, text, out, 1, out);
    return text->length;
}

size_t analyze_extend(const struct sequence *text, const struct sequence *pattern,
                      const uint32_t *pattern_z, uint32_t *out) {
    extend_from(text, pattern, pattern_z, 0, out);
    return text->length;
}

/* The longest prefix of the pattern that ends with `symbol`, after one of length `matched`. */
static uint32_t advance(const struct sequence *pattern, uint32_t matched, uint32_t symbol) {
    while (matched && (matched == pattern->length || pattern->symbols[matched] != symbol))
        matched = pattern->borders[matched - 1];
    return matched + (pattern->symbols[matched] == symbol);
}

size_t analyze_pattern_prefix_counts(const struct sequence *text, const struct sequence *pattern,
                                     uint32_t *out) {
    memset(out, 0, pattern->length * sizeof *out);
    for (uint32_t i = 0, matched = 0; i < text->length; i++)
        if ((matched = advance(pattern, matched, text->symbols[i])))
            out[matched - 1]++;
    spread_along_borders(pattern, out);
    return pattern->length;
}

/* scratch[i % m] is the run that ends at i, and is read again one pattern's length later. */
uint64_t analyze_longest_run(const struct sequence *text, const struct sequence *pattern,
                             uint32_t *scratch) {
    uint64_t longest = 0;
    memset(scratch, 0, pattern->length * sizeof *scratch);
    for (uint32_t i = 0, matched = 0, slot = 0; i < text->length; i++) {
        matched = advance(pattern, matched, text->symbols[i]);
        scratch[slot] = matched == pattern->length ? scratch[slot] + 1 : 0;
        longest = max_u64(longest, scratch[slot]);
        slot = slot + 1 < pattern->length ? slot + 1 : 0;
    }
    return longest;
}

bool analyze_find(const struct sequence *text, const struct sequence *pattern, uint32_t from,
                  uint32_t *start) {
    for (uint32_t i = from, matched = 0; i < text->length; i++) {
        matched = advance(pattern, matched, text->symbols[i]);
        if (matched == pattern->length) {
            *start = i + 1 - matched;
            return true;
        }
    }
    return false;
}
