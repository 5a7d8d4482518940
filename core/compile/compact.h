/* The compact layout, for long lists. A state is the byte offset of its node, plus one if it
 * matches.
 *
 *   tail:  fallback | TAIL + live depth | label              its one edge leads to the next node
 *   fork:  fallback | count | labels | targets | pattern | live depth
 *   row:   a fork with no edges that falls back to itself, and then a target for every column
 *
 * A node falls back to a row, or to a fork that falls back to a row and holds every edge in which
 * the node's failure state differs from that row. So a step is three look-ups at most.
 *
 * A tail that is too deep for its byte keeps only the low bits of its live depth. A fork less than
 * DEEP_PERIOD bytes of text further on has the rest. */
#ifndef KMP_COMPACT_H
#define KMP_COMPACT_H

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base.h"

enum {
    MAX_FORK = 16, /* as many labels as one vector compares */
    TAIL = MAX_FORK + 1,
    DEEP_PERIOD = 32,
    DEEP_TAIL = UINT8_MAX + 1 - DEEP_PERIOD,
    SHALLOW = DEEP_TAIL - TAIL, /* the live depths below this fit in a tail */
    FALLBACK_AT = 0,
    SHAPE_AT = 4,
    LABELS_AT = 5,
    TAIL_SIZE = 6,
    EDGE_SIZE = 5,
    LONG_LIVE = 0xFF, /* in place of a fork's live depth, which then follows in four bytes */
    ENTRIES_AT = 14
};

struct compact {
    uint8_t *nodes;
    uint32_t rows_end; /* the states below this one are rows */
};

/* a < b ? yes : no, without the branch that compilers like to make of it and text mispredicts. */
ALWAYS_INLINE size_t if_below(size_t a, size_t b, size_t yes, size_t no) {
#ifdef __x86_64__
    __asm__("cmp %2, %1; cmovb %3, %0" : "+r"(no) : "r"(a), "re"(b), "r"(yes) : "cc");
    return no;
#else
    return a < b ? yes : no;
#endif
}

ALWAYS_INLINE uint32_t word_at(const uint8_t *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

ALWAYS_INLINE uint8_t *node_of(uint8_t *nodes, size_t state) {
    return nodes + (state & ~(size_t)1);
}

ALWAYS_INLINE uint8_t *node_fallback(uint8_t *nodes, const uint8_t *node) {
    return node_of(nodes, word_at(node));
}

ALWAYS_INLINE bool is_tail(const uint8_t *node) {
    return node[SHAPE_AT] >= TAIL;
}

/* The low bit of a tail's fallback says whether the next state matches. */
ALWAYS_INLINE uint32_t tail_target(const uint8_t *node, uint32_t state) {
    return (state & ~1U) + TAIL_SIZE + (word_at(node) & 1);
}

/* Where `column` is among a fork's labels. Not below their count if it is missing. */
ALWAYS_INLINE size_t fork_find(const uint8_t *fork, size_t column) {
#ifdef __SSE2__
    __m128i labels = _mm_loadu_si128((const __m128i *)(fork + LABELS_AT));
    int equal = _mm_movemask_epi8(_mm_cmpeq_epi8(labels, _mm_set1_epi8((char)column)));
    return (unsigned)__builtin_ctz((unsigned)equal | 1U << MAX_FORK);
#else
    uint8_t __attribute__((vector_size(MAX_FORK))) labels;
    uint64_t halves[2];
    memcpy(&labels, fork + LABELS_AT, sizeof labels);
    labels = (__typeof__(labels))(labels == (uint8_t)column);
    memcpy(halves, &labels, sizeof halves);
    size_t low = halves[0] ? (size_t)__builtin_ctzll(halves[0]) : 64;
    size_t high = halves[1] ? (size_t)__builtin_ctzll(halves[1]) : 64;
    return (low < 64 ? low : low + high) / 8;
#endif
}

ALWAYS_INLINE size_t target_at(const uint8_t *fork, size_t index) {
    return (size_t)LABELS_AT + fork[SHAPE_AT] + index * sizeof(uint32_t);
}

ALWAYS_INLINE uint8_t *fork_target(uint8_t *fork, size_t index) {
    return fork + target_at(fork, index);
}

ALWAYS_INLINE uint8_t *fork_pattern(uint8_t *fork) {
    return fork + LABELS_AT + (size_t)fork[SHAPE_AT] * EDGE_SIZE;
}

ALWAYS_INLINE uint32_t fork_live(uint8_t *fork) {
    const uint8_t *live = fork_pattern(fork) + sizeof(uint32_t);
    return UNLIKELY(*live == LONG_LIVE) ? word_at(live + 1) : *live;
}

ALWAYS_INLINE uint8_t *row_entry(uint8_t *row, size_t column) {
    return row + ENTRIES_AT + column * sizeof(uint32_t);
}

/* The last two look-ups of a step. */
ALWAYS_INLINE uint32_t fallback_step(uint8_t *nodes, uint32_t fallback, size_t column) {
    size_t at = fallback & ~1U;
    const uint8_t *fork = nodes + at;
    size_t index = fork_find(fork, column);
    size_t entry = (word_at(fork) & ~1U) + ENTRIES_AT + column * sizeof(uint32_t);
    return word_at(nodes + if_below(index, fork[SHAPE_AT], at + target_at(fork, index), entry));
}

ALWAYS_INLINE uint32_t compact_step(const struct compact *compact, uint32_t state, size_t column) {
    uint8_t *node = node_of(compact->nodes, state);
    if (state < compact->rows_end)
        return word_at(row_entry(node, column));
    if (!is_tail(node)) {
        size_t index = fork_find(node, column);
        if (index < node[SHAPE_AT])
            return word_at(fork_target(node, index));
    } else if (node[LABELS_AT] == column) {
        return tail_target(node, state);
    }
    return fallback_step(compact->nodes, word_at(node), column);
}

static inline uint32_t deep_tail_live(uint8_t *tail) {
    uint8_t *fork = tail;
    while (is_tail(fork))
        fork += TAIL_SIZE;
    return fork_live(fork) - (fork_live(fork) - tail[SHAPE_AT]) % DEEP_PERIOD;
}

ALWAYS_INLINE uint32_t compact_live(const struct compact *compact, uint32_t state) {
    uint8_t *node = node_of(compact->nodes, state);
    if (UNLIKELY(node[SHAPE_AT] >= DEEP_TAIL))
        return deep_tail_live(node);
    return is_tail(node) ? node[SHAPE_AT] - (uint32_t)TAIL : fork_live(node);
}

/* No pattern of its own ends in a tail. */
ALWAYS_INLINE uint32_t compact_pattern(const struct compact *compact, uint32_t state) {
    uint8_t *node = node_of(compact->nodes, state);
    return word_at(fork_pattern(
        node_of(compact->nodes, if_below(node[SHAPE_AT], TAIL, state, word_at(node)))));
}

#endif
