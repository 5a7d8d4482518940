/* The compact layout is built in two steps. The first writes the trie, whose size the sorted keys
 * tell. The second links each node to its fallback, and adds the nodes that this needs. */
#ifndef KMP_COMPACT_BUILD_H
#define KMP_COMPACT_BUILD_H

#include "compile/automaton.h"

enum { RANKS = 256 };

/* A node before it is written. */
struct draft {
    size_t count;
    uint8_t labels[256];
    uint32_t targets[256];
    uint32_t pattern, live;
};

/* Until it is linked, a node's pattern is the index of the first key that ends there, only such
 * states match, and a row has 0 where it has no edge. */
struct trie {
    struct automaton *automaton;
    const struct blueprint *plan;
    struct branch *branches; /* the subtrees that wait for their parent; the caller frees it */
    unsigned row_rank;       /* states of this rank and above get rows */
    uint64_t rows_end, end;
};

/* Chooses the states that get rows, and sets where the rows and the whole trie end. */
kmp_status trie_measure(struct trie *trie, uint64_t dense_bytes);
kmp_status trie_write(const struct trie *trie);

/* Adds nodes after the trie and sets `end` to where they end. It gives up once that is past `room`.
 */
kmp_status trie_link(const struct trie *trie, uint64_t room, uint64_t *end);

static inline void put_word(uint8_t *bytes, uint32_t word) {
    memcpy(bytes, &word, sizeof word);
}

/* Sizes are even, so that a state's parity is free to say whether it matches. */
static inline size_t fork_size(const struct draft *draft) {
    size_t live_size = draft->live < LONG_LIVE ? 1 : 1 + sizeof(uint32_t);
    return (LABELS_AT + draft->count * EDGE_SIZE + sizeof(uint32_t) + live_size + 1) & ~(size_t)1;
}

static inline size_t row_size(const struct automaton *automaton) {
    return ROOT + ENTRIES_AT + automaton->columns * sizeof(uint32_t);
}

static inline void fork_set_live(uint8_t *fork, uint32_t live) {
    uint8_t *field = fork_pattern(fork) + sizeof(uint32_t);
    *field = (uint8_t)min_u64(live, LONG_LIVE);
    if (live >= LONG_LIVE)
        put_word(field + 1, live);
}

static inline void fork_write(uint8_t *fork, const struct draft *draft) {
    fork[SHAPE_AT] = (uint8_t)draft->count;
    for (size_t i = 0; i < draft->count; i++) {
        fork[LABELS_AT + i] = draft->labels[i];
        put_word(fork_target(fork, i), draft->targets[i]);
    }
    put_word(fork_pattern(fork), draft->pattern);
    fork_set_live(fork, draft->live);
}

/* Leaves the entries that the draft has no edge for as they are. */
static inline void row_write(uint8_t *nodes, uint32_t state, const struct draft *draft) {
    uint8_t *row = node_of(nodes, state);
    put_word(row, state);
    row[SHAPE_AT] = 0;
    put_word(fork_pattern(row), draft->pattern);
    fork_set_live(row, draft->live);
    for (size_t i = 0; i < draft->count; i++)
        put_word(row_entry(row, draft->labels[i]), draft->targets[i]);
}

#endif
