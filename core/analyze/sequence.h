/* The structure of a string of symbols. Every function but analyze_automaton takes linear time,
 * none allocates, and none sets a symbol aside as a separator. `out` has room for one number per
 * symbol unless it says otherwise; functions that return a size_t return how many they wrote. */
#ifndef KMP_SEQUENCE_H
#define KMP_SEQUENCE_H

#include "base.h"
#include "kmp.h"

struct sequence {
    const uint32_t *symbols;
    const uint32_t *borders; /* from analyze_borders */
    uint32_t length;
};

/* Bytes, code points or UTF-16 units. `out` has room for one per byte. */
size_t analyze_symbols(const uint8_t *text, size_t size, kmp_unit unit, uint32_t *out);
void analyze_borders(const uint32_t *symbols, uint32_t length, uint32_t *out);

/* ---- From the border array: borders.c ---- */

size_t analyze_border_chain(const struct sequence *text, uint32_t *out);
size_t analyze_periods(const struct sequence *text, uint32_t *out);
size_t analyze_repeat_units(const struct sequence *text, uint32_t *out);
size_t analyze_shortest_borders(const struct sequence *text, uint32_t *out);
size_t analyze_prefix_counts(const struct sequence *text, uint32_t *out);
uint64_t analyze_period(const struct sequence *text);
uint64_t analyze_repetitions(const struct sequence *text);
uint64_t analyze_append_to_repeat(const struct sequence *text);
uint64_t analyze_longest_period_sum(const struct sequence *text, uint32_t *scratch);
uint64_t analyze_prefix_count_sum(const struct sequence *text, uint32_t *scratch);

/* The distinct symbols, ascending. Meant for short texts, like the table. */
size_t analyze_alphabet(const struct sequence *text, uint32_t *out);
/* `out` gets length + 1 rows of `letters` states. */
void analyze_automaton(const struct sequence *text, const uint32_t *alphabet, size_t letters,
                       uint32_t *out);

/* ---- Against a non-empty pattern: search.c. The text's borders are not used. ---- */

size_t analyze_z(const struct sequence *text, uint32_t *out);
/* `pattern_z` is analyze_z of the pattern. */
size_t analyze_extend(const struct sequence *text, const struct sequence *pattern,
                      const uint32_t *pattern_z, uint32_t *out);
/* `out` has room for one number per symbol of the pattern. */
size_t analyze_pattern_prefix_counts(const struct sequence *text, const struct sequence *pattern,
                                     uint32_t *out);
/* `scratch` has room for one number per symbol of the pattern. */
uint64_t analyze_longest_run(const struct sequence *text, const struct sequence *pattern,
                             uint32_t *scratch);
/* Sets the start of the first occurrence at or after `from`. Reads no further than its end. */
bool analyze_find(const struct sequence *text, const struct sequence *pattern, uint32_t from,
                  uint32_t *start);

/* Turns "the longest prefix that ends here" counts into counts of all occurrences. */
void spread_along_borders(const struct sequence *pattern, uint32_t *counts);

#endif
