/* One step of every lane in a compact automaton.
 *
 * Each of the three look-ups is a loop of its own, over the lanes that still need it. So the text
 * steers no branch but the ends of those loops, and a node is fetched while other lanes step. */
#ifndef KMP_COMPACT_LANES_H
#define KMP_COMPACT_LANES_H

#include "compile/automaton.h"

/* Lane i reads text[i * slice], and steps from trace[i * stride - 1] to trace[i * stride]. */
struct round {
    uint8_t *nodes;
    uint32_t rows_end;
    size_t keyed; /* the first column of bytes that some key holds */
    const size_t *column_of;
    size_t slice, stride;
    const uint8_t *text;
    uint32_t *trace;
};

typedef uint32_t lane_set;

enum { USUAL_FORK = 24 }; /* bytes, which may reach into a second cache line */

ALWAYS_INLINE size_t lane_column(const struct round *round, size_t lane) {
    return round->column_of[round->text[lane * round->slice]];
}

ALWAYS_INLINE uint32_t *lane_state(const struct round *round, size_t lane) {
    return round->trace + lane * round->stride;
}

ALWAYS_INLINE void move_lane(const struct round *round, size_t lane, uint32_t state) {
    *lane_state(round, lane) = state;
    __builtin_prefetch(round->nodes + state);
    __builtin_prefetch(round->nodes + state + USUAL_FORK);
}

/* Steps every lane as if it were in a row, and returns those that were not. */
ALWAYS_INLINE lane_set step_rows(const struct round *round, size_t lanes) {
    lane_set in_rows = 0;
    _Pragma("GCC unroll 32") for (size_t left = lanes; left > 0; left--) {
        uint32_t state = lane_state(round, left - 1)[-1];
        size_t column = lane_column(round, left - 1);
        size_t from = if_below(column, round->keyed, ROOT, state);
        bool is_row = from < round->rows_end;
        uint8_t *row = node_of(round->nodes, from & -(size_t)is_row);
        uint32_t next = word_at(row_entry(row, column));
        *lane_state(round, left - 1) = next;
        __builtin_prefetch(round->nodes + next);
        in_rows = 2 * in_rows + is_row;
    }
    return ~in_rows & (lane_set)(((uint64_t)1 << lanes) - 1);
}

/* Returns the lanes whose node has no edge for their byte. They are left at its fallback. */
ALWAYS_INLINE lane_set step_own_edges(const struct round *round, lane_set lanes) {
    lane_set fallen = 0;
    for (; lanes; lanes &= lanes - 1) {
        size_t lane = (unsigned)__builtin_ctz(lanes);
        uint32_t state = lane_state(round, lane)[-1];
        uint8_t *node = node_of(round->nodes, state);
        size_t index = fork_find(node, lane_column(round, lane));
        size_t shape = node[SHAPE_AT];
        size_t fork_edges = if_below(shape, TAIL, shape, 0), tail_edges = shape >= TAIL;
        size_t field = if_below(index, fork_edges, target_at(node, index), FALLBACK_AT);
        size_t next = if_below(index, tail_edges, tail_target(node, state), word_at(node + field));
        fallen |= (lane_set)(next == word_at(node)) << lane;
        move_lane(round, lane, (uint32_t)next);
    }
    return fallen;
}

ALWAYS_INLINE void step_fallbacks(const struct round *round, lane_set lanes) {
    for (; lanes; lanes &= lanes - 1) {
        size_t lane = (unsigned)__builtin_ctz(lanes);
        uint32_t fallback = *lane_state(round, lane);
        move_lane(round, lane, fallback_step(round->nodes, fallback, lane_column(round, lane)));
    }
}

ALWAYS_INLINE void step_round(const struct round *round, size_t lanes) {
    step_fallbacks(round, step_own_edges(round, step_rows(round, lanes)));
}

#endif
