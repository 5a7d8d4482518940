/* Aho-Corasick in dense rows; with one key, that is the KMP automaton.
 *
 * The sorted keys tell the number of states before the table is taken, and each row is written
 * once, level by level. */
#include "compile/automaton.h"

struct node {
    uint32_t first, end; /* the keys that go on past this prefix */
    uint32_t state;
    uint32_t fallback; /* the state whose row applies where no key goes on */
    uint32_t width;    /* of the prefix, in bytes of text */
};

struct builder {
    struct automaton *automaton;
    const struct blueprint *plan;
    uint32_t stride, next_state;
    uint32_t depth;
    struct node *next_level;
    size_t next_count;
};

/* Gives a new node its state. The keys that end here are first in its range, and leave it. */
static void settle_node(struct builder *builder, struct node *node) {
    struct automaton *automaton = builder->automaton;
    const struct key *keys = builder->plan->keys;
    uint32_t ending = node->first;
    while (node->first < node->end && keys[node->first].size == builder->depth + 1)
        node->first++;
    /* The one difference of the leftmost modes: nothing may start inside a match. */
    if (node->first > ending && is_leftmost(builder->plan->flags))
        node->fallback = ROOT;

    uint32_t pattern = state_matches(node->fallback)
                           ? automaton_pattern(automaton, LAYOUT_DENSE, node->fallback)
                           : NO_PATTERN;
    for (uint32_t i = node->first; i-- > ending;) {
        chain_pattern(automaton, keys[i].pattern, node->width, pattern);
        pattern = keys[i].pattern;
    }
    node->state = builder->next_state + (pattern != NO_PATTERN);
    builder->next_state += builder->stride;
    if (pattern != NO_PATTERN)
        automaton->table[node->state - PATTERN_COLUMN] = pattern;
    automaton->table[node->state - LIVE_COLUMN] =
        node->first < node->end ? node->width
                                : automaton_live(automaton, LAYOUT_DENSE, node->fallback);
}

static void write_row(struct builder *builder, const struct node *node) {
    const struct automaton *automaton = builder->automaton;
    const struct key *keys = builder->plan->keys;
    uint32_t *row = automaton->table + node->state;
    if (node->state != ROOT)
        memcpy(row, automaton->table + node->fallback, automaton->columns * sizeof *row);

    for (uint32_t first = node->first, end; first < node->end; first = end) {
        uint8_t symbol = keys[first].bytes[builder->depth];
        for (end = first + 1; end < node->end && keys[end].bytes[builder->depth] == symbol;)
            end++;
        uint32_t *edge = &row[automaton->column_of[symbol]];
        struct node *child = &builder->next_level[builder->next_count++];
        *child = (struct node){.first = first,
                               .end = end,
                               .fallback = *edge,
                               .width = node->width + symbol_width(builder->plan, symbol)};
        settle_node(builder, child);
        *edge = child->state;
    }
}

static kmp_status write_rows(struct automaton *automaton, const struct blueprint *plan,
                             uint32_t stride) {
    struct node *levels = array_new(plan->count, 2 * sizeof *levels);
    if (!levels)
        return KMP_ERR_MEMORY;
    automaton->table[ROOT - LIVE_COLUMN] = 0;
    for (uint32_t column = 0; column < automaton->columns; column++)
        automaton->table[ROOT + column] = ROOT;

    struct builder builder = {automaton, plan, stride, ROOT + stride, 0, levels, 1};
    levels[0] = (struct node){.end = (uint32_t)plan->count, .state = ROOT, .fallback = ROOT};
    for (; builder.next_count; builder.depth++) {
        const struct node *level = builder.next_level;
        size_t count = builder.next_count;
        builder.next_level = level == levels ? levels + plan->count : levels;
        builder.next_count = 0;
        for (size_t i = 0; i < count && pacer_allows(plan->pacer, 1); i++)
            write_row(&builder, &level[i]);
    }
    free(levels);
    return pacer_status(plan->pacer, 0);
}

/* Even, so that a row's parity is free to say whether it matches. */
static uint32_t stride_of(const struct automaton *automaton) {
    return (automaton->columns + PATTERN_COLUMN + 1) & ~1U;
}

uint64_t dense_size(const struct automaton *automaton, const struct blueprint *plan) {
    uint64_t states = 1;
    for (size_t i = 0; i < plan->count; i++)
        states += plan->keys[i].size - plan->shared[i];
    return (ROOT + states * stride_of(automaton)) * sizeof(uint32_t);
}

kmp_status build_dense(struct automaton *automaton, const struct blueprint *plan, uint64_t bytes) {
    if (!admit_tables(automaton, plan, bytes))
        return KMP_ERR_REFUSED;
    if (bytes / sizeof(uint32_t) > UINT32_MAX)
        return KMP_ERR_TOO_LARGE;
    automaton->table = table_new(bytes);
    return automaton->table ? write_rows(automaton, plan, stride_of(automaton)) : KMP_ERR_MEMORY;
}
