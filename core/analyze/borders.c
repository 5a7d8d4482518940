#include "analyze/sequence.h"

ALWAYS_INLINE uint32_t symbol_at(const void *symbols, bool wide, uint32_t index) {
    return wide ? ((const uint32_t *)symbols)[index] : ((const uint8_t *)symbols)[index];
}

ALWAYS_INLINE void find_borders(const void *symbols, bool wide, uint32_t length, uint32_t *out) {
    uint32_t border = 0;
    for (uint32_t i = 0; i < length; i++) {
        uint32_t symbol = symbol_at(symbols, wide, i);
        while (border && symbol_at(symbols, wide, border) != symbol)
            border = out[border - 1];
        border += i && symbol_at(symbols, wide, border) == symbol;
        out[i] = border;
    }
}

void kmp_borders(const void *bytes, uint32_t size, uint32_t *borders) {
    find_borders(bytes, false, size, borders);
}

void analyze_borders(const uint32_t *symbols, uint32_t length, uint32_t *out) {
    find_borders(symbols, true, length, out);
}

static uint32_t border_of(const struct sequence *text, uint32_t prefix) {
    return prefix ? text->borders[prefix - 1] : 0;
}

size_t analyze_border_chain(const struct sequence *text, uint32_t *out) {
    size_t count = 0;
    for (uint32_t border = text->length; (border = border_of(text, border));)
        out[count++] = border;
    return count;
}

size_t analyze_periods(const struct sequence *text, uint32_t *out) {
    size_t count = 0;
    for (uint32_t border = text->length; border;) {
        border = border_of(text, border);
        out[count++] = text->length - border;
    }
    return count;
}

size_t analyze_repeat_units(const struct sequence *text, uint32_t *out) {
    size_t count = 0;
    for (size_t i = 0, periods = analyze_periods(text, out); i < periods; i++)
        if (text->length % out[i] == 0)
            out[count++] = out[i];
    return count;
}

uint64_t analyze_period(const struct sequence *text) {
    return text->length - border_of(text, text->length);
}

uint64_t analyze_repetitions(const struct sequence *text) {
    uint64_t period = analyze_period(text);
    if (period == 0)
        return 0;
    return text->length % period ? 1 : text->length / period;
}

/* The smallest period is not always the cheapest to complete, so every period is tried. */
uint64_t analyze_append_to_repeat(const struct sequence *text) {
    uint64_t length = text->length, fewest = length;
    for (uint32_t border = text->length; (border = border_of(text, border));) {
        uint64_t period = length - border;
        fewest = min_u64(fewest, (period - length % period) % period);
    }
    return fewest;
}

size_t analyze_shortest_borders(const struct sequence *text, uint32_t *out) {
    for (uint32_t i = 0; i < text->length; i++) {
        uint32_t border = text->borders[i];
        out[i] = border && out[border - 1] ? out[border - 1] : border;
    }
    return text->length;
}

uint64_t analyze_longest_period_sum(const struct sequence *text, uint32_t *scratch) {
    uint64_t sum = 0;
    for (size_t i = 0, count = analyze_shortest_borders(text, scratch); i < count; i++)
        sum += scratch[i] ? i + 1 - scratch[i] : 0;
    return sum;
}

void spread_along_borders(const struct sequence *pattern, uint32_t *counts) {
    for (uint32_t i = pattern->length; i-- > 0;)
        if (pattern->borders[i])
            counts[pattern->borders[i] - 1] += counts[i];
}

size_t analyze_prefix_counts(const struct sequence *text, uint32_t *out) {
    for (uint32_t i = 0; i < text->length; i++)
        out[i] = 1;
    spread_along_borders(text, out);
    return text->length;
}

uint64_t analyze_prefix_count_sum(const struct sequence *text, uint32_t *scratch) {
    uint64_t sum = 0;
    for (size_t i = 0, count = analyze_prefix_counts(text, scratch); i < count; i++)
        sum += scratch[i];
    return sum;
}

static int compare_symbols(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

size_t analyze_alphabet(const struct sequence *text, uint32_t *out) {
    memcpy(out, text->symbols, text->length * sizeof *out);
    qsort(out, text->length, sizeof *out, compare_symbols);
    size_t count = 0;
    for (uint32_t i = 0; i < text->length; i++)
        if (count == 0 || out[count - 1] != out[i])
            out[count++] = out[i];
    return count;
}

void analyze_automaton(const struct sequence *text, const uint32_t *alphabet, size_t letters,
                       uint32_t *out) {
    for (uint32_t state = 0; state <= text->length; state++) {
        const uint32_t *fallback = out + border_of(text, state) * letters;
        for (size_t letter = 0; letter < letters; letter++) {
            bool forward = state < text->length && text->symbols[state] == alphabet[letter];
            out[state * letters + letter] = forward ? state + 1 : state ? fallback[letter] : 0;
        }
    }
}
