/* Gives each node of the trie its fallback, level by level, as Aho-Corasick does.
 *
 * A state can serve as a fallback only if it is a row, or a fork that falls back to one. When any
 * other is first needed, a stand-in is made for it: a fork with its edges and those of its
 * fallback. The state then falls back to its own stand-in, which is how that is found the next
 * time. */
#include "compile/compact_build.h"

enum { NO_ROOM = 0, COPIES_PER_ROW = 3, VISITS_AHEAD = 16 };

struct visit {
    uint32_t state;
    uint32_t failure; /* the state of its longest proper suffix */
};

struct linker {
    const struct trie *trie;
    const struct compact *compact;
    uint8_t *nodes;
    uint64_t end, room;
    uint64_t copied; /* bytes of inherited edges, since the last row was made */
    struct visit *next_level;
    size_t next_count;
};

/* ---- Stand-ins ---- */

static uint32_t fallback_of(const struct linker *linker, uint32_t state) {
    return word_at(node_of(linker->nodes, state)) & ~1U;
}

static void set_fallback(const struct linker *linker, uint32_t state, uint32_t fallback) {
    uint8_t *node = node_of(linker->nodes, state);
    put_word(node, (fallback & ~1U) | (is_tail(node) && (word_at(node) & 1)));
}

static bool is_row(const struct linker *linker, uint32_t state) {
    return state < linker->compact->rows_end || fallback_of(linker, state) == (state & ~1U);
}

static uint32_t take_room(struct linker *linker, size_t size) {
    linker->end += size;
    return linker->end > linker->room ? NO_ROOM : (uint32_t)(linker->end - size);
}

static void read_node(const struct linker *linker, uint32_t state, struct draft *draft) {
    uint8_t *node = node_of(linker->nodes, state);
    draft->count = is_tail(node) ? 1 : node[SHAPE_AT];
    for (size_t i = 0; i < draft->count; i++) {
        draft->labels[i] = node[LABELS_AT + i];
        draft->targets[i] =
            is_tail(node) ? tail_target(node, state) : word_at(fork_target(node, i));
    }
    draft->pattern = compact_pattern(linker->compact, state);
    draft->live = compact_live(linker->compact, state);
}

/* What stands for a shorter suffix reaches none of a state's children, and has another pattern. */
static bool has_stand_in(const struct linker *linker, uint32_t state) {
    uint8_t *node = node_of(linker->nodes, state), *fallback = node_fallback(linker->nodes, node);
    if (node[SHAPE_AT] == 0)
        return word_at(fork_pattern(node)) == word_at(fork_pattern(fallback));
    uint32_t child = is_tail(node) ? tail_target(node, state) : word_at(fork_target(node, 0));
    return fallback_step(linker->nodes, word_at(node), node[LABELS_AT]) == child;
}

/* A row that stands in for a fork whose fallback is a row. */
static uint32_t row_for(struct linker *linker, uint32_t fork) {
    const struct automaton *automaton = linker->trie->automaton;
    uint32_t row = take_room(linker, row_size(automaton));
    if (row == NO_ROOM)
        return NO_ROOM;
    struct draft draft;
    read_node(linker, fork, &draft);
    memcpy(row_entry(linker->nodes + row, 0),
           row_entry(linker->nodes + fallback_of(linker, fork), 0),
           automaton->columns * sizeof(uint32_t));
    row_write(linker->nodes, row, &draft);
    set_fallback(linker, fork, row);
    return row;
}

/* A fork that has a row is not copied again. Now and then the fork being copied gets one, so those
 * that are copied most soon have theirs, and the others cost only a fraction more. */
static bool row_is_due(const struct linker *linker) {
    return linker->copied > COPIES_PER_ROW * row_size(linker->trie->automaton);
}

/* Adds the edges of a fork that the draft does not have. */
static void inherit_edges(struct draft *draft, uint8_t *fork) {
    size_t own = draft->count;
    for (size_t i = 0; i < fork[SHAPE_AT]; i++) {
        draft->labels[draft->count] = fork[LABELS_AT + i];
        draft->targets[draft->count] = word_at(fork_target(fork, i));
        draft->count += !memchr(draft->labels, fork[LABELS_AT + i], own);
    }
}

static uint32_t make_stand_in(struct linker *linker, uint32_t state) {
    struct draft draft;
    read_node(linker, state, &draft);
    size_t own = draft.count;
    uint32_t fallback = fallback_of(linker, state), row = fallback_of(linker, fallback);
    if (row != fallback && !has_stand_in(linker, fallback))
        inherit_edges(&draft, linker->nodes + fallback);
    linker->copied += (draft.count - own) * EDGE_SIZE;
    if (draft.count > MAX_FORK || row_is_due(linker)) {
        draft.count = own;
        linker->copied = 0;
        if ((row = row_for(linker, fallback)) == NO_ROOM)
            return NO_ROOM;
    }
    if (draft.count == own && !is_tail(node_of(linker->nodes, state))) {
        set_fallback(linker, state, row);
        return state;
    }
    uint32_t fork = take_room(linker, fork_size(&draft));
    if (fork != NO_ROOM) {
        put_word(linker->nodes + fork, row);
        fork_write(linker->nodes + fork, &draft);
        set_fallback(linker, state, fork);
    }
    return fork;
}

/* The node that a state falls back to, given its failure state. */
static uint32_t fallback_for(struct linker *linker, uint32_t failure) {
    if (failure < linker->compact->rows_end)
        return failure;
    uint32_t next = fallback_of(linker, failure);
    if (!is_tail(node_of(linker->nodes, failure)) && is_row(linker, next))
        return failure;
    return has_stand_in(linker, failure) ? next : make_stand_in(linker, failure);
}

/* ---- Linking ---- */

/* Queues a child, and returns it with its final parity. */
static uint32_t link_child(struct linker *linker, uint32_t child, uint32_t failure) {
    /* The one difference of the leftmost modes: nothing may start inside a match. */
    if (state_matches(child) && is_leftmost(linker->trie->plan->flags))
        failure = ROOT;
    child |= state_matches(failure);
    linker->next_level[linker->next_count++] = (struct visit){child, failure};
    return child;
}

static void link_tail(struct linker *linker, uint32_t state, uint32_t fallback) {
    uint8_t *tail = node_of(linker->nodes, state);
    uint32_t failure = compact_step(linker->compact, fallback, tail[LABELS_AT]);
    uint32_t child = link_child(linker, tail_target(tail, state), failure);
    put_word(tail, (fallback & ~1U) | state_matches(child));
}

static void link_fork(struct linker *linker, uint32_t state, uint32_t fallback) {
    uint8_t *fork = node_of(linker->nodes, state);
    put_word(fork, fallback);
    for (size_t i = 0; i < fork[SHAPE_AT]; i++) {
        uint32_t failure = compact_step(linker->compact, fallback, fork[LABELS_AT + i]);
        put_word(fork_target(fork, i), link_child(linker, word_at(fork_target(fork, i)), failure));
    }
}

static void link_row(struct linker *linker, uint32_t state, uint32_t fallback) {
    uint8_t *row = node_of(linker->nodes, state);
    for (size_t column = 0; column < linker->trie->automaton->columns; column++) {
        uint32_t child = word_at(row_entry(row, column));
        uint32_t failure = state == ROOT ? ROOT : compact_step(linker->compact, fallback, column);
        put_word(row_entry(row, column), child ? link_child(linker, child, failure) : failure);
    }
}

/* Chains the keys that end in a fork, which are equal, ahead of its fallback's patterns. */
static void chain_keys(const struct linker *linker, uint8_t *fork, uint32_t fallback) {
    const struct blueprint *plan = linker->trie->plan;
    uint32_t first = word_at(fork_pattern(fork));
    uint32_t pattern = compact_pattern(linker->compact, fallback);
    if (first != NO_PATTERN) {
        size_t end = first + 1;
        while (end < plan->count && plan->shared[end] == plan->keys[end].size)
            end++;
        while (end-- > first) {
            chain_pattern(linker->trie->automaton, plan->keys[end].pattern, fork_live(fork),
                          pattern);
            pattern = plan->keys[end].pattern;
        }
    }
    put_word(fork_pattern(fork), pattern);
}

static bool link_state(struct linker *linker, struct visit visit) {
    uint32_t fallback = fallback_for(linker, visit.failure);
    uint8_t *node = node_of(linker->nodes, visit.state);
    if (fallback == NO_ROOM)
        return false;
    if (is_tail(node)) {
        link_tail(linker, visit.state, fallback);
        return true;
    }
    size_t queued = linker->next_count;
    chain_keys(linker, node, fallback);
    if (visit.state < linker->compact->rows_end)
        link_row(linker, visit.state, fallback);
    else
        link_fork(linker, visit.state, fallback);
    if (linker->next_count == queued)
        fork_set_live(node, compact_live(linker->compact, fallback));
    return true;
}

/* The nodes of a level lie all over the trie, so they are fetched ahead, in two stages. */
static bool link_level(struct linker *linker, const struct visit *level, size_t count) {
    uint8_t *nodes = linker->nodes;
    for (size_t i = 0; i < count; i++) {
        const struct visit *far = &level[min_u64(i + 2 * VISITS_AHEAD, count - 1)];
        const struct visit *near = &level[min_u64(i + VISITS_AHEAD, count - 1)];
        __builtin_prefetch(node_of(nodes, far->state));
        __builtin_prefetch(node_of(nodes, far->failure));
        __builtin_prefetch(node_fallback(nodes, node_of(nodes, near->failure)));
        if (!pacer_allows(linker->trie->plan->pacer, 1) || !link_state(linker, level[i]))
            return false;
    }
    return true;
}

kmp_status trie_link(const struct trie *trie, uint64_t room, uint64_t *end) {
    size_t widest = trie->plan->count;
    struct visit *levels = array_new(widest, 2 * sizeof *levels);
    if (!levels)
        return KMP_ERR_MEMORY;
    const struct compact *compact = &trie->automaton->compact;
    struct linker linker = {trie, compact, compact->nodes, trie->end, room, 0, levels, 1};
    levels[0] = (struct visit){ROOT, ROOT};
    bool fits = true;
    while (fits && linker.next_count) {
        const struct visit *level = linker.next_level;
        size_t count = linker.next_count;
        linker.next_level = level == levels ? levels + widest : levels;
        linker.next_count = 0;
        fits = link_level(&linker, level, count);
    }
    free(levels);
    *end = linker.end;
    return pacer_status(trie->plan->pacer, 0);
}
