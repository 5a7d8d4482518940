/* A finite automaton whose step is a fixed number of look-ups, in one of three layouts.
 *
 * A state says where its edges are, in `table` or among the compact nodes. States where a pattern
 * ends are odd, and all others even.
 *
 * Dense:   a full row per state, with its live depth and its first pattern just before it. A step
 *          is one addition and one load.
 * Packed:  for one long pattern. Rows hold only their few real edges and interlock; `check` tells
 *          whose edge a slot is. Any other byte leads where it does from the root.
 * Compact: for long lists. Only the busiest states have full rows; see compact.h.
 */
#ifndef KMP_AUTOMATON_H
#define KMP_AUTOMATON_H

#include "compile/compact.h"
#include "compile/pacer.h"
#include "text/unicode.h"

#define NO_PATTERN UINT32_MAX

enum {
    ROOT = 2,
    LIVE_COLUMN = 1,    /* slots before a dense row */
    PATTERN_COLUMN = 2, /* only rows of odd states have this one */
    WORD_EDGE = 0xFF,   /* in whole-word keys, stands where a word begins or ends */
    MAX_SPINE = 1024
};

/* Patterns that end together form a chain, longest first and then by index. */
struct output {
    uint32_t length; /* in scanned bytes */
    uint32_t next;
    uint32_t total; /* of the chain from here on */
};

enum layout { LAYOUT_DENSE, LAYOUT_PACKED, LAYOUT_COMPACT };

struct automaton {
    enum layout layout;
    uint64_t bytes, other_bytes; /* of all that it holds, and of all but its tables */
    struct compact compact;
    uint32_t *table;
    uint16_t *check;       /* packed layout */
    uint32_t *live;        /* packed layout: the live depth of state s is live[s / 2] */
    size_t column_of[256]; /* wide, so that a step adds it straight from memory */
    uint32_t columns;
    bool ascii_words[UNICODE_PAGE]; /* for word edges: Unicode's, and any that the caller adds */

    struct output *outputs; /* one per pattern */
    uint32_t *after_group;  /* NULL unless some keys are equal; see groups.h */
    uint32_t longest_chain;
    uint32_t longest; /* the longest output length */

    uint32_t *spine; /* with one pattern: the state after each of its first prefixes */
};

static inline bool automaton_is_word(const struct automaton *automaton, uint32_t code) {
    return code < UNICODE_PAGE ? automaton->ascii_words[code] : unicode_is_word(code);
}

static inline bool state_matches(uint32_t state) {
    return state & 1;
}

/* These three take automaton->layout apart, so that a loop can be specialised on it. */
ALWAYS_INLINE uint32_t automaton_step(const struct automaton *automaton, enum layout layout,
                                      uint32_t state, size_t column) {
    if (layout == LAYOUT_COMPACT)
        return compact_step(&automaton->compact, state, column);
    /* A branch rather than a select: the first states have full rows, so it is rarely taken. */
    if (layout == LAYOUT_PACKED && UNLIKELY(automaton->check[state + column] != column))
        return automaton->table[ROOT + column];
    const uint32_t *entries = automaton->table + column;
    /* Keeps the compiler from moving the addition onto the chain that waits for the state. */
    __asm__("" : "+r"(entries));
    return entries[state];
}

/* How many of the last bytes could still begin a match. */
ALWAYS_INLINE uint32_t automaton_live(const struct automaton *automaton, enum layout layout,
                                      uint32_t state) {
    if (layout == LAYOUT_COMPACT)
        return compact_live(&automaton->compact, state);
    return layout == LAYOUT_PACKED ? automaton->live[state / 2]
                                   : automaton->table[(size_t)state - LIVE_COLUMN];
}

/* The head of the chain of patterns that end in a matching state. */
ALWAYS_INLINE uint32_t automaton_pattern(const struct automaton *automaton, enum layout layout,
                                         uint32_t state) {
    if (layout == LAYOUT_COMPACT)
        return compact_pattern(&automaton->compact, state);
    return layout == LAYOUT_PACKED ? 0 : automaton->table[(size_t)state - PATTERN_COLUMN];
}

/* A pattern as the automaton spells it. */
struct key {
    const uint8_t *bytes;
    uint32_t size;
    uint32_t pattern;
};

struct blueprint {
    struct key *keys;
    size_t count;
    unsigned flags;
    /* Is told the automaton's whole size before the tables are allocated. */
    kmp_admit_fn *admit;
    void *user;
    struct pacer *pacer;
    uint32_t *shared; /* for the builders: how many bytes each key shares with the one before it */
    bool wants_groups;
};

static inline bool is_leftmost(unsigned flags) {
    return flags & (KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST);
}

/* How many bytes of text a symbol of a key stands for. */
static inline uint32_t symbol_width(const struct blueprint *plan, uint8_t symbol) {
    return !(plan->flags & KMP_WHOLE_WORD) || symbol != WORD_EDGE;
}

/* Reorders and may thin out plan->keys. */
kmp_status automaton_build(struct automaton *automaton, struct blueprint *plan);
void automaton_free(struct automaton *automaton);
/* The most that automaton_build holds beside the automaton and the keys. */
uint64_t automaton_scratch(uint64_t keys, uint64_t longest_key);

/* ---- For the builders ---- */

enum { KEYS_AHEAD = 16 }; /* sorted keys lie all over the list, and are fetched this far ahead */

/* Sorts the keys, drops those that cannot win in a leftmost mode, and fills plan->shared. */
kmp_status order_keys(struct blueprint *plan);

uint64_t dense_size(const struct automaton *automaton, const struct blueprint *plan);
kmp_status build_dense(struct automaton *automaton, const struct blueprint *plan, uint64_t bytes);
/* Leaves the layout as it is if it cannot do much better than `dense_bytes`. */
kmp_status build_compact(struct automaton *automaton, const struct blueprint *plan,
                         uint64_t dense_bytes);
kmp_status build_packed(struct automaton *automaton, const struct blueprint *plan);

/* Sets the size of the automaton, given that of its tables, and asks whether it may be. */
bool admit_tables(struct automaton *automaton, const struct blueprint *plan, uint64_t bytes);
void *table_new(size_t bytes);
void chain_pattern(struct automaton *automaton, uint32_t pattern, uint32_t length, uint32_t next);

#endif
