/* Sweeping: one step waits for the load before it, so slices of a block step side by side.
 *
 * A lane guesses its first state by reading a few bytes before its slice. The guess is checked
 * against the state in which the lane before it ends, and a slice that guessed wrong is walked. */
#include "scan/compact_lanes.h"
#include "scan/pass.h"

enum {
    NARROW = 8, /* lanes whose states fit in registers */
    WIDE = 32,  /* for tables beyond the cache, where the point is to have many misses under way */
    BLOCK_SIZE = 16 * 1024,
    SHORT_SLICE = SHORTEST_SWEEP / NARROW,
    MAX_WARM_UP = 512,
    CACHED_HITS = 256, /* are handed on while their outputs are still in the cache */
    PADDING = 16       /* keeps the lanes' stores out of one cache set */
};

#define WIDE_TABLE_BYTES (2 * MIB)

struct cut {
    size_t lanes, slice;
};

/* Lane by lane: some padding, which ends with the lane's first state, and the state after each
 * byte. */
struct block {
    uint32_t states[BLOCK_SIZE + WIDE * PADDING];
};

ALWAYS_INLINE uint32_t *trace_of(struct block *block, size_t slice, size_t lane) {
    return block->states + lane * (slice + PADDING) + PADDING;
}

#define EACH_LANE(lane, first, lanes)                                                              \
    _Pragma("GCC unroll 32") for (size_t lane = (first); (lane) < (lanes); (lane)++)

ALWAYS_INLINE void run_dense_lanes(const struct pass *pass, size_t lanes, size_t slice,
                                   size_t warm_up, struct block *block) {
    const uint32_t *table = pass->scanner->automaton->table;
    const size_t *column_of = pass->scanner->automaton->column_of;
    const uint8_t *text = pass->text + pass->at;
    size_t states[WIDE];
    EACH_LANE(lane, 0, lanes) {
        states[lane] = lane ? ROOT : pass->state;
    }
    for (const uint8_t *at = text + slice - warm_up; at < text + slice; at++) {
        EACH_LANE(lane, 1, lanes) {
            states[lane] = table[states[lane] + column_of[at[(lane - 1) * slice]]];
        }
    }
    EACH_LANE(lane, 0, lanes) {
        trace_of(block, slice, lane)[-1] = (uint32_t)states[lane];
    }
    for (size_t i = 0; i < slice; i++) {
        EACH_LANE(lane, 0, lanes) {
            states[lane] = table[states[lane] + column_of[text[lane * slice + i]]];
            trace_of(block, slice, lane)[i] = (uint32_t)states[lane];
        }
    }
}

/* Steps every lane from `first` to the end of its slice. */
ALWAYS_INLINE void run_rounds(const struct pass *pass, size_t lanes, size_t slice, size_t first,
                              struct block *block) {
    const struct automaton *automaton = pass->scanner->automaton;
    struct round round = {automaton->compact.nodes,
                          automaton->compact.rows_end,
                          automaton->columns <= UINT8_MAX,
                          automaton->column_of,
                          slice,
                          slice + PADDING,
                          pass->text + pass->at + first,
                          trace_of(block, slice, 0) + first};
    for (size_t i = first; i < slice; i++, round.text++, round.trace++)
        step_round(&round, lanes);
}

/* Each lane warms up on the end of its own slice, for the lane after it. */
ALWAYS_INLINE void run_compact_lanes(const struct pass *pass, size_t lanes, size_t slice,
                                     size_t warm_up, struct block *block) {
    for (size_t lane = 0; lane < lanes; lane++)
        (trace_of(block, slice, lane) - 1)[slice - warm_up] = ROOT;
    run_rounds(pass, lanes, slice, slice - warm_up, block);
    for (size_t lane = 0; lane < lanes; lane++)
        trace_of(block, slice, lane)[-1] =
            lane ? trace_of(block, slice, lane - 1)[slice - 1] : pass->state;
    run_rounds(pass, lanes, slice, 0, block);
}

ALWAYS_INLINE void run_lanes(const struct pass *pass, enum layout layout, size_t lanes,
                             size_t slice, size_t warm_up, struct block *block) {
    if (layout == LAYOUT_COMPACT)
        run_compact_lanes(pass, lanes, slice, warm_up, block);
    else
        run_dense_lanes(pass, lanes, slice, warm_up, block);
}

/* From a state to its pattern's output are up to three loads that may miss the cache. Each has a
 * loop of its own, which asks for the next. */
static NEVER_INLINE void list_compact_hits(const struct automaton *automaton, const uint32_t *trace,
                                           const struct search *search, uint32_t first_end,
                                           struct hit *hits) {
    uint8_t *nodes = automaton->compact.nodes;
    const struct output *outputs = automaton->outputs;
    size_t count = search->count;
    for (size_t i = 0; i < count; i++) {
        uint32_t state = trace[search->found[i]];
        hits[i].end = first_end + search->found[i];
        hits[i].pattern = state;
        __builtin_prefetch(nodes + state + SHAPE_AT);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t state = hits[i].pattern;
        const uint8_t *node = node_of(nodes, state);
        hits[i].pattern = state = (uint32_t)if_below(node[SHAPE_AT], TAIL, state, word_at(node));
        __builtin_prefetch(nodes + state + SHAPE_AT);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t pattern = word_at(fork_pattern(node_of(nodes, hits[i].pattern)));
        hits[i].pattern = pattern;
        __builtin_prefetch(outputs + pattern);
    }
}

ALWAYS_INLINE void accept_slice(struct pass *pass, enum layout layout, const uint32_t *trace,
                                size_t slice) {
    const struct scanner *scanner = pass->scanner;
    struct search search;
    scanner->kernels->find_matching_states(trace, slice, &search);
    struct hit *hits = pass_reserve(pass, search.count);
    if (layout == LAYOUT_COMPACT)
        list_compact_hits(scanner->automaton, trace, &search, (uint32_t)pass->at + 1, hits);
    for (size_t i = 0; layout != LAYOUT_COMPACT && i < search.count; i++)
        hits[i] =
            (struct hit){(uint32_t)pass->at + search.found[i] + 1,
                         automaton_pattern(scanner->automaton, layout, trace[search.found[i]])};
    pass->hit_count += search.count;
    if (layout == LAYOUT_COMPACT && pass->hit_count >= CACHED_HITS)
        pass_flush(pass);
    pass->state = trace[slice - 1];
    pass->at += slice;
}

/* Returns how many lanes guessed wrong. */
ALWAYS_INLINE size_t sweep_block_as(struct pass *pass, enum layout layout, struct cut cut,
                                    size_t warm_up, struct block *block) {
    /* Where the slice is a constant, so is each lane's offset. */
    if (cut.lanes == WIDE && cut.slice == BLOCK_SIZE / WIDE)
        run_lanes(pass, layout, WIDE, BLOCK_SIZE / WIDE, warm_up, block);
    else if (cut.lanes == WIDE)
        run_lanes(pass, layout, WIDE, cut.slice, warm_up, block);
    else if (cut.slice == SHORT_SLICE)
        run_lanes(pass, layout, NARROW, SHORT_SLICE, warm_up, block);
    else
        run_lanes(pass, layout, NARROW, BLOCK_SIZE / NARROW, warm_up, block);
    size_t wrong = 0;
    for (size_t lane = 0; lane < cut.lanes; lane++) {
        const uint32_t *trace = trace_of(block, cut.slice, lane);
        if (trace[-1] == pass->state) {
            accept_slice(pass, layout, trace, cut.slice);
        } else {
            walk_to(pass, pass->at + cut.slice);
            wrong++;
        }
    }
    return wrong;
}

static NEVER_INLINE size_t sweep_block(struct pass *pass, struct cut cut, size_t warm_up) {
    struct block block;
    return pass->scanner->automaton->layout == LAYOUT_COMPACT
               ? sweep_block_as(pass, LAYOUT_COMPACT, cut, warm_up, &block)
               : sweep_block_as(pass, LAYOUT_DENSE, cut, warm_up, &block);
}

/* Narrow lanes do not hide a compact automaton's look-ups, so it bears more warming up. */
static struct cut cut_for(const struct scanner *scanner, size_t size) {
    const struct automaton *automaton = scanner->automaton;
    size_t slice = min_u64(size, BLOCK_SIZE) / WIDE / CHUNK * CHUNK;
    bool wide = automaton->layout == LAYOUT_COMPACT
                    ? scanner->warm_up <= slice / 2
                    : automaton->bytes >= WIDE_TABLE_BYTES && scanner->warm_up <= SHORT_SLICE / 2;
    if (wide && slice >= SHORT_SLICE)
        return (struct cut){WIDE, slice};
    return (struct cut){NARROW, size < BLOCK_SIZE ? SHORT_SLICE : BLOCK_SIZE / NARROW};
}

static void sweep_bytes(struct pass *pass, size_t end) {
    struct scanner *scanner = pass->scanner;
    const struct automaton *automaton = scanner->automaton;
    size_t deepest = scanner->words ? 2 * (size_t)automaton->longest + 1 : automaton->longest;
    size_t most = min_u64(deepest, MAX_WARM_UP);
    while (pass->at < end && pass->size - pass->at >= SHORTEST_SWEEP) {
        struct cut cut = cut_for(scanner, pass->size - pass->at);
        size_t longest_warm_up = min_u64(most, cut.slice);
        /* From deeper than any warm-up reaches, every guess would be wrong. */
        if (automaton_live(automaton, automaton->layout, pass->state) > longest_warm_up)
            walk_to(pass, pass->at + cut.lanes * cut.slice);
        else if (sweep_block(pass, cut, min_u64(scanner->warm_up, longest_warm_up)) &&
                 scanner->warm_up < most)
            scanner->warm_up *= 2;
    }
    walk_to(pass, end);
}

/* Lanes take one symbol a step, so for whole words they sweep a copy that has the edges in it. */
static NEVER_INLINE void sweep_marked_copy(struct pass *pass) {
    struct marked_text marked;
    const uint8_t *text = pass->text;
    size_t size = pass->size;
    pass_flush(pass);
    size_t next = mark_word_edges(pass, &marked);
    pass->marked = &marked;
    pass->text = marked.symbols;
    pass->size = marked.size;
    pass->at = 0;
    sweep_bytes(pass, marked.size);
    pass_flush(pass);
    pass->marked = NULL;
    pass->text = text;
    pass->size = size;
    pass->at = next;
}

void sweep_to(struct pass *pass, size_t end) {
    bool has_lanes = pass->scanner->automaton->layout != LAYOUT_PACKED;
    if (has_lanes && !(walk_style(pass) & WALK_WORDS))
        sweep_bytes(pass, end);
    while (has_lanes && (walk_style(pass) & WALK_WORDS) && pass->at < end &&
           pass->size - pass->at >= SHORTEST_SWEEP)
        sweep_marked_copy(pass);
    walk_to(pass, end);
}
