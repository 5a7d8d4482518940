/* Respells patterns the way that the scanner will see the text. */
#ifndef KMP_SPELLING_H
#define KMP_SPELLING_H

#include "compile/filter.h"
#include "compile/options.h"
#include "list.h"

/* What the character stage must do to the text for these patterns. */
struct respelling {
    bool folds;
    bool escapes;                  /* some pattern holds a stray byte, so the text's are escaped */
    bool has_triggers;             /* whether any character beyond ASCII needs folding */
    struct nibble_filter triggers; /* passes the first two bytes of each one that does */

    /* With one pattern, the text need only be folded where the pattern may be. */
    bool has_variants;
    uint8_t varying_bits[MAX_SPINE]; /* per byte, among its spellings of the same length */
    uint64_t
        resizing_leads; /* bit n: a trigger that folds to another length has the lead 0xC0 + n */
};

/* Folds case and escapes stray bytes, as `flags` ask. */
kmp_status spell_characters(const kmp_list *patterns, unsigned flags, kmp_list *spelled,
                            struct respelling *respelling, struct pacer *pacer);

/* Puts WORD_EDGE on both sides of every run of word characters. Whole-word search is then plain
 * search in a text that is marked the same way, so every mode follows with no further rule.
 * The automaton is told the word characters, of which the options' are all ASCII. */
kmp_status spell_word_edges(const kmp_list *patterns, const kmp_options *options, kmp_list *spelled,
                            struct automaton *automaton, struct pacer *pacer);

#endif
