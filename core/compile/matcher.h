/* A compiled list. Nothing but its reference count changes after kmp_compile. */
#ifndef KMP_MATCHER_H
#define KMP_MATCHER_H

#include <stdatomic.h>

#include "compile/groups.h"
#include "compile/loose.h"
#include "compile/spelling.h"

struct kmp_matcher {
    struct automaton automaton;
    struct key_table keys;
    struct filter filter;
    struct respelling respelling;
    struct loose *loose; /* NULL unless the text needs the reader */
    struct options_name options;
    unsigned flags;   /* those of the options that the automaton itself sees to */
    bool needs_judge; /* the automaton then knows of no mode and no words */
    /* Two occurrences of one entry can lie in the same characters as sent, and are to count once.
     */
    bool may_repeat;
    unsigned unescape;
    uint64_t bytes;
    atomic_size_t references;

    /* About the patterns as they were given. */
    uint8_t digest[KMP_DIGEST_SIZE];
    size_t pattern_count, taken_out;
    size_t longest_pattern;
    struct oddity oddities[ODDITIES];
    bool all_ascii;
    bool holds[UINT8_MAX + 1]; /* by byte */
    uint8_t *only_pattern;     /* NULL for a list of several */
};

static inline kmp_matcher *matcher_retain(kmp_matcher *matcher) {
    atomic_fetch_add(&matcher->references, 1);
    return matcher;
}

/* A LEFTMOST flag, or 0. */
static inline unsigned matcher_mode(const kmp_matcher *matcher) {
    return matcher->options.flags & LEFTMOST_FLAGS;
}

/* The word characters beside Unicode's. NULL if no key has a rule for an edge. */
static inline const struct code_set *matcher_word_chars(const kmp_matcher *matcher) {
    return keys_have_rules(&matcher->keys) ? &matcher->loose->word_chars : NULL;
}

/* How many bytes at each end of a key are the LF of KMP_FRAME_LINES. Its edges lie inside them. */
static inline unsigned matcher_frame(const kmp_matcher *matcher) {
    return (matcher->options.flags & KMP_FRAME_LINES) != 0;
}

/* Whether it matches whole characters, so that the text passes the character stage. */
static inline bool matcher_reads_characters(const kmp_matcher *matcher) {
    return !matcher->loose && (matcher->flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD));
}

/* The most bytes of text that one match covers. The Kelvin sign takes three and folds to one. */
static inline uint64_t matcher_widest_match(const kmp_matcher *matcher) {
    if (matcher->loose)
        return (uint64_t)matcher->automaton.longest * (MAX_GAP + 2) * MAX_CHARACTER;
    return (uint64_t)matcher->automaton.longest * (matcher->respelling.has_triggers ? 3 : 1);
}

#endif
