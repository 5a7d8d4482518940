/* Sweeping: one step waits for the load before it, so slices of a block step side by side.
 *
 * A lane guesses its first state by reading a few bytes before its slice. The guess is checked
 * against the state in which the lane before it ends, and a slice that guessed wrong is walked. */
#include "scan/pass.h"

enum {
    LANES = 8,
    LONG_SLICE = 2048,
    SHORT_SLICE = 128,
    MAX_WARM_UP = 512,
    TRACE_PADDING = 16 /* keeps the lanes' stores out of one cache set */
};

struct block {
    uint32_t first_states[LANES];
    uint32_t trace[LANES][LONG_SLICE + TRACE_PADDING]; /* the state after each byte */
};

#define EACH_LANE(lane) _Pragma("GCC unroll 8") for (size_t lane = 0; lane < LANES; lane++)

ALWAYS_INLINE void run_lanes(const struct pass *pass, size_t slice, size_t warm_up,
                             struct block *block) {
    const uint32_t *table = pass->scanner->automaton->table;
    const uint8_t *column_of = pass->scanner->automaton->column_of;
    const uint8_t *text = pass->text + pass->at;
    uint32_t states[LANES];
    EACH_LANE(lane) {
        states[lane] = ROOT;
    }
    for (const uint8_t *at = text + slice - warm_up; at < text + slice; at++) {
        EACH_LANE(lane) {
            if (lane > 0)
                states[lane] = table[states[lane] + column_of[at[(lane - 1) * slice]]];
        }
    }
    states[0] = pass->state;
    EACH_LANE(lane) {
        block->first_states[lane] = states[lane];
    }
    for (size_t i = 0; i < slice; i++) {
        EACH_LANE(lane) {
            states[lane] = table[states[lane] + column_of[text[lane * slice + i]]];
            block->trace[lane][i] = states[lane];
        }
    }
}

static void accept_slice(struct pass *pass, const uint32_t *trace, size_t slice) {
    const struct scanner *scanner = pass->scanner;
    struct search search;
    scanner->kernels->find_matching_states(trace, slice, &search);
    struct hit *hits = pass_reserve(pass, search.count);
    for (size_t i = 0; i < search.count; i++)
        hits[i] =
            (struct hit){(uint32_t)pass->at + search.found[i] + 1,
                         automaton_pattern(scanner->automaton, false, trace[search.found[i]])};
    pass->hit_count += search.count;
    pass->state = trace[slice - 1];
    pass->at += slice;
}

/* Returns how many lanes guessed wrong. */
static NEVER_INLINE size_t sweep_block(struct pass *pass, size_t slice, size_t warm_up) {
    struct block block;
    if (slice == LONG_SLICE)
        run_lanes(pass, LONG_SLICE, warm_up, &block);
    else
        run_lanes(pass, SHORT_SLICE, warm_up, &block);
    size_t wrong = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        if (block.first_states[lane] == pass->state) {
            accept_slice(pass, block.trace[lane], slice);
        } else {
            walk_to(pass, pass->at + slice);
            wrong++;
        }
    }
    return wrong;
}

void sweep_to(struct pass *pass, size_t end) {
    struct scanner *scanner = pass->scanner;
    const struct automaton *automaton = scanner->automaton;
    size_t most = min_u64(automaton->longest, MAX_WARM_UP);
    while (walk_style(scanner) == 0 && pass->at < end &&
           pass->size - pass->at >= (size_t)LANES * SHORT_SLICE) {
        size_t slice =
            pass->size - pass->at >= (size_t)LANES * LONG_SLICE ? LONG_SLICE : SHORT_SLICE;
        size_t warm_up = min_u64(min_u64(scanner->warm_up, most), slice);
        /* From deeper than any warm-up reaches, every guess would be wrong. */
        if (automaton_live(automaton, false, pass->state) > min_u64(most, slice))
            walk_to(pass, pass->at + LANES * slice);
        else if (sweep_block(pass, slice, warm_up) && scanner->warm_up < most)
            scanner->warm_up *= 2;
    }
    walk_to(pass, end);
}
