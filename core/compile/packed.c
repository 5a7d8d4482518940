/* The KMP automaton of one long pattern, packed by row displacement.
 *
 * Apart from those that lead where they do from the root, it has fewer than two edges per state.
 * Each row is slid along one array to the first place where its edges fall on free slots. */
#include "compile/automaton.h"

enum {
    /* These first states get full rows. A missing edge costs a mispredicted branch, and it then
     * takes this many bytes to get deep enough for another. */
    FULL_ROWS = 256,
    FREE_SLOT = 0xFFFF
};

struct builder {
    struct automaton *automaton;
    const uint8_t *key;
    uint32_t size;
    uint32_t *borders;
    uint32_t *row_starts; /* the edges of depth d are targets[row_starts[d] .. row_starts[d + 1]) */
    uint32_t *targets;    /* depths; an edge's symbol is the last of its target's prefix */
    uint32_t *states;     /* by depth */
    size_t slots;
    struct pacer *pacer;
};

static bool goes_to(const struct builder *builder, uint32_t depth) {
    return depth <= builder->size && pacer_allows(builder->pacer, 1);
}

static uint32_t fallback_of(const struct builder *builder, uint32_t depth) {
    return depth ? builder->borders[depth - 1] : 0;
}

static size_t column_into(const struct builder *builder, uint32_t target) {
    return builder->automaton->column_of[builder->key[target - 1]];
}

/* A row is its fallback's row, with the edge forward put over it. The root's one edge is implied.
 */
static void list_edges(struct builder *builder) {
    uint32_t count = 0;
    builder->row_starts[0] = builder->row_starts[1] = 0;
    for (uint32_t depth = 1; goes_to(builder, depth); depth++) {
        bool goes_on = depth < builder->size;
        uint32_t fallback = fallback_of(builder, depth);
        for (uint32_t i = builder->row_starts[fallback]; i < builder->row_starts[fallback + 1]; i++)
            if (!goes_on || builder->key[builder->targets[i] - 1] != builder->key[depth])
                builder->targets[count++] = builder->targets[i];
        if (goes_on)
            builder->targets[count++] = depth + 1;
        builder->row_starts[depth + 1] = count;
    }
}

static bool row_fits(const struct builder *builder, uint32_t depth, const bool *taken) {
    for (uint32_t i = builder->row_starts[depth]; i < builder->row_starts[depth + 1]; i++)
        if (taken[column_into(builder, builder->targets[i])])
            return false;
    return true;
}

/* Rows only move forward, so a short sliding view of the slots is enough to place them. */
static void place_rows(struct builder *builder) {
    enum { VIEW = 4096 };
    bool taken[2 * VIEW] = {false};
    size_t view_start = 0, state = ROOT;
    size_t full_row = (builder->automaton->columns + 1) & ~1U;
    for (uint32_t depth = 0; goes_to(builder, depth); depth++) {
        state += depth == builder->size;
        if (state - view_start >= VIEW) {
            memcpy(taken, taken + VIEW, VIEW);
            memset(taken + VIEW, false, VIEW);
            view_start += VIEW;
        }
        while (!row_fits(builder, depth, taken + (state - view_start)))
            state += 2;
        for (uint32_t i = builder->row_starts[depth]; i < builder->row_starts[depth + 1]; i++)
            taken[state - view_start + column_into(builder, builder->targets[i])] = true;
        builder->states[depth] = (uint32_t)state;
        state += depth < FULL_ROWS ? full_row : 2;
    }
    builder->slots = state + full_row;
}

static void write_edge(const struct builder *builder, uint32_t depth, size_t column,
                       uint32_t target) {
    size_t slot = builder->states[depth] + column;
    builder->automaton->table[slot] = builder->states[target];
    builder->automaton->check[slot] = (uint16_t)column;
}

static void write_rows(const struct builder *builder, const struct blueprint *plan) {
    struct automaton *automaton = builder->automaton;
    memset(automaton->check, FREE_SLOT & 0xFF, builder->slots * sizeof *automaton->check);
    uint32_t width = 0;
    for (uint32_t depth = 0; goes_to(builder, depth); depth++) {
        for (size_t column = 0; depth < FULL_ROWS && column < automaton->columns; column++)
            write_edge(builder, depth, column, column == column_into(builder, 1));
        for (uint32_t i = builder->row_starts[depth]; i < builder->row_starts[depth + 1]; i++)
            write_edge(builder, depth, column_into(builder, builder->targets[i]),
                       builder->targets[i]);
        automaton->live[builder->states[depth] / 2] = width;
        if (depth < builder->size)
            width += symbol_width(plan, builder->key[depth]);
    }
    if (builder->pacer->has_stopped)
        return;
    uint32_t after_match = builder->states[fallback_of(builder, builder->size)];
    automaton->live[builder->states[builder->size] / 2] = automaton->live[after_match / 2];
    chain_pattern(automaton, 0, width, NO_PATTERN);
}

static kmp_status lay_out(struct builder *builder, const struct blueprint *plan) {
    struct automaton *automaton = builder->automaton;
    kmp_borders(builder->key, builder->size, builder->borders);
    if (is_leftmost(plan->flags))
        builder->borders[builder->size - 1] = 0;
    list_edges(builder);
    place_rows(builder);
    if (builder->pacer->has_stopped)
        return KMP_ERR_STOPPED;

    size_t slot_bytes = sizeof *automaton->table + sizeof *automaton->check + sizeof(uint32_t) / 2;
    if (!admit_tables(automaton, plan, builder->slots * slot_bytes))
        return KMP_ERR_REFUSED;
    if (builder->slots > UINT32_MAX)
        return KMP_ERR_TOO_LARGE;
    automaton->layout = LAYOUT_PACKED;
    automaton->table = table_new(builder->slots * sizeof *automaton->table);
    automaton->check = array_new(builder->slots, sizeof *automaton->check);
    automaton->live = array_new(builder->slots / 2 + 1, sizeof *automaton->live);
    if (!automaton->table || !automaton->check || !automaton->live)
        return KMP_ERR_MEMORY;
    write_rows(builder, plan);
    return pacer_status(builder->pacer, 0);
}

kmp_status build_packed(struct automaton *automaton, const struct blueprint *plan) {
    size_t room = (size_t)plan->keys[0].size + 2;
    uint32_t *scratch = array_new(room, 5 * sizeof *scratch);
    if (!scratch)
        return KMP_ERR_MEMORY;
    struct builder builder = {.automaton = automaton,
                              .key = plan->keys[0].bytes,
                              .size = plan->keys[0].size,
                              .borders = scratch,
                              .row_starts = scratch + room,
                              .states = scratch + 2 * room,
                              .targets = scratch + 3 * room,
                              .pacer = plan->pacer};
    kmp_status status = lay_out(&builder, plan);
    free(scratch);
    return status;
}
