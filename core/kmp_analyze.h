/* libkmp: the borders, periods and other structure of one text in memory.
 *
 * A border is a proper prefix that is also a suffix. A text has the period p if each symbol equals
 * the one p places later. Lengths and positions count symbols. For an empty text, numbers are 0.
 *
 * Every answer but KMP_AUTOMATON takes linear time and memory. An analysis belongs to one thread at
 * a time, and stays usable after an error.
 */
#ifndef KMP_ANALYZE_H
#define KMP_ANALYZE_H

#include "kmp.h"

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef struct kmp_analysis kmp_analysis;

/* `unit` says what one symbol is. The text must be under 4 GiB, and is not referred to afterwards.
 * Memory is taken as answers need it, and each time `admit`, unless NULL, is first told the total.
 */
kmp_status kmp_analysis_new(const void *text, size_t size, kmp_unit unit, kmp_admit_fn *admit,
                            void *user, kmp_analysis **analysis);
void kmp_analysis_free(kmp_analysis *analysis); /* accepts NULL */
size_t kmp_analysis_length(const kmp_analysis *analysis);

/* In both calls below, `patterns` is read only for the answers that speak of a pattern, and may be
 * NULL for the others. "The pattern" is the entry of a list of one. No pattern may be empty. */

typedef enum {
    KMP_PERIOD,             /* the smallest period */
    KMP_REPETITIONS,        /* the largest k such that the text is some string k times */
    KMP_APPEND_TO_REPEAT,   /* the fewest symbols to add to make it some string at least twice */
    KMP_LONGEST_PERIOD_SUM, /* over all prefixes, of the longest period shorter than the prefix */
    KMP_PREFIX_COUNT_SUM,   /* of KMP_PREFIX_COUNTS */
    KMP_LONGEST_RUN         /* the most times in a row that the pattern occurs */
} kmp_number_field;

kmp_status kmp_analysis_number(kmp_analysis *analysis, kmp_number_field field,
                               const kmp_list *patterns, uint64_t *number);

typedef enum {
    KMP_BORDERS,          /* for each prefix, its longest border */
    KMP_BORDER_CHAIN,     /* the text's non-empty borders, longest first */
    KMP_PERIODS,          /* ascending; the length is the last */
    KMP_REPEAT_UNITS,     /* the periods that divide the length */
    KMP_SHORTEST_BORDERS, /* for each prefix, its shortest non-empty border, or 0 */
    KMP_PREFIX_COUNTS,    /* how often each prefix occurs */
    KMP_Z,                /* for each position, for how long the text agrees with its own start */
    KMP_ALPHABET,         /* the distinct symbols, ascending */
    /* The automaton that finds the text: a row for each state from 0 to the length, with the next
     * state for each symbol of KMP_ALPHABET. Other symbols lead to 0. */
    KMP_AUTOMATON,
    KMP_PATTERN_PREFIX_COUNTS, /* how often each prefix of the pattern occurs in the text */
    KMP_EXTEND,                /* for each position, how much of the pattern matches there */
    /* The earliest starts at which the patterns occur one after the other, without overlap. The
     * array ends before the first pattern that does not. */
    KMP_IN_ORDER
} kmp_array_field;

/* The numbers last until the next call on the analysis. */
kmp_status kmp_analysis_array(kmp_analysis *analysis, kmp_array_field field,
                              const kmp_list *patterns, const uint32_t **numbers, size_t *count);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
