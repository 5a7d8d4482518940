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
    const size_t *column_of;
    size_t slice, stride;
    const uint8_t *text;
    uint32_t *trace;
};

typedef uint32_t lane_set;

ALWAYS_INLINE size_t lane_column(const struct round *round, size_t lane) {
    return round->column_of[round->text[lane * round->slice]];
}

ALWAYS_INLINE uint32_t *lane_state(const struct round *round, size_t lane) {
    return round->trace + lane * round->stride;
}

ALWAYS_INLINE void move_lane(const struct round *round, size_t lane, uint32_t state) {
    *lane_state(round, lane) = state;
    __builtin_prefetch(round->nodes + state);
}

/* Steps every lane as if it were in a row, and returns those that were not. */
ALWAYS_INLINE lane_set step_rows(const struct round *round, size_t lanes) {
    lane_set others = 0;
    _Pragma("GCC unroll 32") for (size_t left = lanes; left > 0; left--) {
        uint32_t state = lane_state(round, left - 1)[-1];
        bool is_row = state < round->rows_end;
        uint8_t *row = node_of(round->nodes, state & -(uint32_t)is_row);
        move_lane(round, left - 1, word_at(row_entry(row, lane_column(round, left - 1))));
        others = 2 * others + !is_row;
    }
    return others;
}

/* Returns the lanes whose node has no edge for their byte. They are left at its fallback. */
ALWAYS_INLINE lane_set step_own_edges(const struct round *round, lane_set lanes) {
    lane_set fallen = 0;
    for (; lanes; lanes &= lanes - 1) {
        size_t lane = (unsigned)__builtin_ctz(lanes);
        uint32_t state = lane_state(round, lane)[-1];
        uint8_t *node = node_of(round->nodes, state);
        size_t index = fork_find(node, lane_column(round, lane));
        bool in_fork = !is_tail(node) & (index < node[SHAPE_AT]);
        bool in_tail = is_tail(node) & (index == 0);
        uint32_t next = word_at(node + pick(in_fork, target_at(node, index), FALLBACK_AT));
        move_lane(round, lane, (uint32_t)pick(in_tail, tail_target(node, state), next));
        fallen |= (lane_set) !(in_fork | in_tail) << lane;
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
