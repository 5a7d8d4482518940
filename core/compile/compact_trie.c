/* Lays out the trie of the sorted keys.
 *
 * It goes from the last key to the first, and from the end of each to where it leaves the key
 * before it. So children come before their parent, which is written just below the last of them.
 * The same walk, without the writing, measures the trie. */
#include "compile/compact_build.h"

#define LEAST_ROW_BYTES MIB

/* Twice the keys add 4 to a rank, so a byte of depth outweighs that. */
enum { ROOT_RANK = 40, RANK_PER_BYTE = 5 };

enum { ROW_SHARE = 24 }; /* rows may add this fraction to a large trie */

struct branch {
    uint32_t parent_depth;
    uint32_t state;
    uint32_t keys; /* that end in it */
    uint8_t label;
    bool is_row, is_leaf;
};

struct walk {
    const struct trie *trie;
    uint8_t *nodes; /* NULL while measuring */
    struct branch *top;
    uint64_t rows_end, other_bytes;
    uint64_t states_by_rank[RANKS];
    size_t widest_fork;
    struct draft draft;
};

/* A guess at how often a text visits a state: often if many keys begin so, seldom if it is deep. */
static unsigned rank_of(uint32_t keys, uint32_t depth) {
    uint64_t half_doublings = 63 - (unsigned)__builtin_clzll((uint64_t)keys * keys);
    return (unsigned)minus_or_zero(ROOT_RANK + 2 * half_doublings, RANK_PER_BYTE * (uint64_t)depth);
}

static NEVER_INLINE uint32_t place_row(struct walk *walk, bool is_root) {
    const struct automaton *automaton = walk->trie->automaton;
    uint32_t state = is_root ? ROOT : (uint32_t)walk->rows_end;
    walk->rows_end += is_root ? 0 : row_size(automaton);
    if (walk->nodes) {
        memset(row_entry(walk->nodes + state, 0), 0, automaton->columns * sizeof(uint32_t));
        row_write(walk->nodes, state, &walk->draft);
    }
    return state;
}

/* A leaf's live depth becomes that of its fallback, so a deep tail cannot count back from it. */
ALWAYS_INLINE bool can_be_tail(const struct draft *draft, const struct branch *child) {
    return draft->count == 1 && draft->pattern == NO_PATTERN && !child->is_row &&
           (draft->live < SHALLOW || (draft->live % DEEP_PERIOD && !child->is_leaf));
}

/* The draft's children have just left the stack. */
ALWAYS_INLINE uint32_t place_node(struct walk *walk) {
    const struct draft *draft = &walk->draft;
    bool as_tail = can_be_tail(draft, walk->top);
    walk->other_bytes += as_tail ? TAIL_SIZE : fork_size(draft);
    uint32_t state = (uint32_t)(walk->trie->end - walk->other_bytes);
    if (walk->nodes && as_tail) {
        uint8_t *tail = walk->nodes + state;
        put_word(tail, state_matches(draft->targets[0]));
        tail[SHAPE_AT] = (uint8_t)(draft->live < SHALLOW ? TAIL + draft->live
                                                         : DEEP_TAIL + draft->live % DEEP_PERIOD);
        tail[LABELS_AT] = draft->labels[0];
    } else if (walk->nodes) {
        fork_write(walk->nodes + state, draft);
    }
    return state;
}

/* Makes a node of the draft and the branches that wait at this depth, and returns its branch. */
ALWAYS_INLINE struct branch close_node(struct walk *walk, uint32_t depth) {
    struct draft *draft = &walk->draft;
    bool matches = draft->pattern != NO_PATTERN;
    struct branch branch = {.parent_depth = depth - 1, .keys = matches};
    for (draft->count = 0;
         walk->top > walk->trie->branches && walk->top[-1].parent_depth == depth;) {
        const struct branch *child = --walk->top;
        draft->labels[draft->count] = child->label;
        draft->targets[draft->count++] = child->state;
        branch.keys += child->keys;
    }
    unsigned rank = rank_of(branch.keys, depth);
    walk->states_by_rank[rank]++;
    branch.is_leaf = draft->count == 0;
    branch.is_row = depth == 0 || draft->count > walk->widest_fork || rank >= walk->trie->row_rank;
    branch.state = branch.is_row ? place_row(walk, depth == 0) : place_node(walk);
    branch.state += matches;
    return branch;
}

/* Reading a key misses the cache, so measuring does without where it can. False if stopped. */
static bool walk_key(struct walk *walk, size_t index) {
    const struct trie *trie = walk->trie;
    const struct key *key = &trie->plan->keys[index];
    bool has_edges = trie->plan->flags & KMP_WHOLE_WORD;
    walk->draft.pattern = (uint32_t)index;
    walk->draft.live = key->size;
    for (uint32_t i = 0; has_edges && i < key->size; i++)
        walk->draft.live -= key->bytes[i] == WORD_EDGE;
    for (uint32_t depth = key->size; depth > trie->plan->shared[index]; depth--) {
        if (!pacer_allows(trie->plan->pacer, 1))
            return false;
        struct branch branch = close_node(walk, depth);
        if (walk->nodes)
            branch.label = (uint8_t)trie->automaton->column_of[key->bytes[depth - 1]];
        *walk->top++ = branch;
        walk->draft.pattern = NO_PATTERN;
        walk->draft.live -= !has_edges || key->bytes[depth - 1] != WORD_EDGE;
    }
    return true;
}

static void walk_keys(struct walk *walk, const struct trie *trie, uint8_t *nodes) {
    /* Edges that take half as much as a row might as well be one. */
    size_t half_row = trie->automaton->columns * sizeof(uint32_t) / 2 / EDGE_SIZE;
    *walk = (struct walk){.trie = trie,
                          .widest_fork = min_u64(max_u64(half_row, 2), MAX_FORK),
                          .nodes = nodes,
                          .top = trie->branches,
                          .rows_end = ROOT + row_size(trie->automaton)};
    for (size_t i = trie->plan->count; i-- > 0;) {
        const struct key *ahead = &trie->plan->keys[minus_or_zero(i, KEYS_AHEAD)];
        if (nodes || (trie->plan->flags & KMP_WHOLE_WORD))
            __builtin_prefetch(ahead->bytes + ahead->size - 1);
        if (!walk_key(walk, i))
            return;
    }
    close_node(walk, 0);
}

/* The lowest rank that leaves no more than `rows` states at or above it. */
static unsigned rank_for(const uint64_t *states_by_rank, uint64_t rows) {
    unsigned rank = RANKS;
    for (; rank > 1 && states_by_rank[rank - 1] <= rows; rank--)
        rows -= states_by_rank[rank - 1];
    return rank;
}

kmp_status trie_measure(struct trie *trie, uint64_t dense_bytes) {
    trie->branches = array_new(trie->plan->count, sizeof *trie->branches);
    if (!trie->branches)
        return KMP_ERR_MEMORY;
    struct walk walk;
    trie->row_rank = RANKS;
    walk_keys(&walk, trie, NULL);
    uint64_t row_bytes =
        max_u64(min_u64(LEAST_ROW_BYTES, dense_bytes / 8), walk.other_bytes / ROW_SHARE);
    trie->row_rank = rank_for(walk.states_by_rank, row_bytes / row_size(trie->automaton));
    walk_keys(&walk, trie, NULL);
    trie->rows_end = walk.rows_end;
    trie->end = walk.rows_end + walk.other_bytes;
    return pacer_status(trie->plan->pacer, 0);
}

kmp_status trie_write(const struct trie *trie) {
    struct walk walk;
    trie->automaton->compact.rows_end = (uint32_t)trie->rows_end;
    walk_keys(&walk, trie, trie->automaton->compact.nodes);
    return pacer_status(trie->plan->pacer, 0);
}
