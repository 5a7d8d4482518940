/* Sweeping: one step waits for the load before it, so slices of a block step side by side.
 *
 * A lane guesses its first state by reading a few bytes before its slice. The guess is checked
 * against the state in which the lane before it ends, and a slice that guessed wrong is walked. */
#include "scan/pass.h"

enum { LANES = 8, LONG_SLICE = 2048, SHORT_SLICE = 128, MAX_WARM_UP = 512 };

struct block {
    uint32_t first_states[LANES], last_states[LANES];
    /* The steps at which any lane matched, and all the lanes' states then. */
    size_t rows;
    struct row {
        uint32_t states[LANES];
        uint32_t step;
    } matched[LONG_SLICE + 1];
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
    struct row *row = block->matched;
    for (const uint8_t *at = text; at < text + slice; at++) {
        uint32_t any = 0;
        EACH_LANE(lane) {
            states[lane] = table[states[lane] + column_of[at[lane * slice]]];
            row->states[lane] = states[lane];
            any |= states[lane];
        }
        row->step = (uint32_t)(uintptr_t)at;
        row += state_matches(any);
    }
    block->rows = (size_t)(row - block->matched);
    EACH_LANE(lane) {
        block->last_states[lane] = states[lane];
    }
}

static void collect_hits(struct pass *pass, const struct block *block, size_t lane, size_t slice) {
    const struct automaton *automaton = pass->scanner->automaton;
    struct hit *hits = pass_reserve(pass, block->rows + 1);
    uint32_t to_end = (uint32_t)(lane * slice + 1 - (uintptr_t)pass->text);
    size_t count = 0;
    for (const struct row *row = block->matched; row < block->matched + block->rows; row++) {
        hits[count] = (struct hit){row->step + to_end, row->states[lane]};
        count += state_matches(row->states[lane]);
    }
    for (size_t i = 0; i < count; i++)
        hits[i].pattern = automaton_pattern(automaton, false, hits[i].pattern);
    pass->hit_count += count;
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
        if (block.first_states[lane] != pass->state) {
            walk_to(pass, pass->at + slice);
            wrong++;
            continue;
        }
        collect_hits(pass, &block, lane, slice);
        pass->state = block.last_states[lane];
        pass->at += slice;
    }
    return wrong;
}

void sweep_to(struct pass *pass, size_t end) {
    struct scanner *scanner = pass->scanner;
    const struct automaton *automaton = scanner->automaton;
    size_t most = min_u64(automaton->longest, MAX_WARM_UP);
    while (walk_style(scanner) == 0 && pass->at < end &&
           pass->size - pass->at >= LANES * SHORT_SLICE) {
        size_t slice = pass->size - pass->at >= LANES * LONG_SLICE ? LONG_SLICE : SHORT_SLICE;
        size_t warm_up = min_u64(min_u64(scanner->warm_up, most), slice);
        /* From deeper than any warm-up reaches, every guess would be wrong. */
        if (automaton_live(automaton, false, pass->state) > min_u64(most, slice))
            walk_to(pass, pass->at + LANES * slice);
        else if (sweep_block(pass, slice, warm_up) && scanner->warm_up < most)
            scanner->warm_up *= 2;
    }
    walk_to(pass, end);
}
