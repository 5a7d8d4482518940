/* Aho-Corasick in dense rows; with one key, that is the KMP automaton.
 *
 * Sorted keys need no trie: a state is a range of keys with a common prefix. So the number of
 * states is known before the table is taken, and each row is written once, level by level. */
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

static int compare_keys(const void *left, const void *right) {
    const struct key *a = left, *b = right;
    int order = memcmp(a->bytes, b->bytes, min_u64(a->size, b->size));
    if (order)
        return order;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return a->pattern < b->pattern ? -1 : 1;
}

static uint32_t common_prefix(const struct key *a, const struct key *b) {
    uint32_t length = 0;
    while (length < a->size && length < b->size && a->bytes[length] == b->bytes[length])
        length++;
    return length;
}

/* A repeated key never wins. Nor, under leftmost-first, does one that extends a key listed before
 * it; among the rest the longer is always the earlier, so both modes share one automaton. */
static kmp_status drop_losers(struct blueprint *plan) {
    struct key *keys = plan->keys;
    size_t *prefixes = array_new(plan->count, sizeof *prefixes);
    if (!prefixes)
        return KMP_ERR_MEMORY;
    size_t kept = 0, stacked = 0;
    for (size_t i = 0; i < plan->count; i++) {
        uint32_t shared = kept ? common_prefix(&keys[kept - 1], &keys[i]) : 0;
        while (stacked && keys[prefixes[stacked - 1]].size > shared)
            stacked--;
        const struct key *prefix = stacked ? &keys[prefixes[stacked - 1]] : NULL;
        if (prefix && prefix->pattern < keys[i].pattern &&
            (prefix->size == keys[i].size || (plan->flags & KMP_LEFTMOST_FIRST)))
            continue;
        prefixes[stacked++] = kept;
        keys[kept++] = keys[i];
    }
    plan->count = kept;
    free(prefixes);
    return KMP_OK;
}

static uint64_t count_states(const struct blueprint *plan) {
    uint64_t states = 1 + (uint64_t)plan->keys[0].size;
    for (size_t i = 1; i < plan->count; i++)
        states += plan->keys[i].size - common_prefix(&plan->keys[i - 1], &plan->keys[i]);
    return states;
}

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
        for (size_t i = 0; i < count; i++)
            write_row(&builder, &level[i]);
    }
    free(levels);
    return KMP_OK;
}

kmp_status build_dense(struct automaton *automaton, struct blueprint *plan) {
    qsort(plan->keys, plan->count, sizeof *plan->keys, compare_keys);
    kmp_status status = is_leftmost(plan->flags) ? drop_losers(plan) : KMP_OK;
    if (status != KMP_OK)
        return status;

    /* Even, so that a row's parity is free to say whether it matches. */
    uint32_t stride = (automaton->columns + PATTERN_COLUMN + 1) & ~1U;
    uint64_t entries = ROOT + count_states(plan) * stride;
    if (!admit_tables(automaton, plan, entries * sizeof(uint32_t)))
        return KMP_ERR_REFUSED;
    if (entries > UINT32_MAX)
        return KMP_ERR_TOO_LARGE;
    automaton->table = table_new(entries);
    return automaton->table ? write_rows(automaton, plan, stride) : KMP_ERR_MEMORY;
}
