#include "scan/trials.h"

/* Trials know words only in ASCII, and leave the rest to the follower. */
ALWAYS_INLINE bool can_read(unsigned style, uint8_t byte) {
    return !(style & WALK_WORDS) || byte < 0x80;
}

ALWAYS_INLINE bool is_ascii_word(const struct automaton *automaton, uint8_t byte) {
    return automaton->ascii_words[byte % UNICODE_PAGE];
}

/* Takes one symbol, and asks for the memory that the next will need. */
ALWAYS_INLINE void advance(const struct automaton *automaton, unsigned style, const uint8_t *text,
                           struct trial *trial) {
    uint8_t byte = text[trial->at];
    bool is_edge = (style & WALK_WORDS) && is_ascii_word(automaton, byte) != trial->in_word;
    size_t column = automaton->column_of[byte | is_edge * WORD_EDGE];
    uint32_t at = trial->at + !is_edge;
    uint32_t state = automaton_step(automaton, style_layout(style), trial->state, column);
    if (style_layout(style) == LAYOUT_DENSE) {
        __builtin_prefetch(automaton->table + state - LIVE_COLUMN);
        __builtin_prefetch(automaton->table + state + automaton->column_of[text[at]]);
    } else {
        __builtin_prefetch(node_of(automaton->compact.nodes, state));
    }
    trial->state = state;
    trial->at = at;
    if (style & WALK_WORDS) {
        trial->in_word ^= is_edge;
        trial->at_edge = is_edge;
    }
}

/* Notes a hit, and says whether the trial goes on. It has no branch that depends on the text. */
ALWAYS_INLINE bool judge(const struct automaton *automaton, unsigned style, const uint8_t *text,
                         struct trial *trial) {
    uint32_t at = trial->at, state = trial->state, hits = trial->hit_count;
    trial->hits[hits].end = at;
    trial->hits[hits].state = state;
    trial->hit_count = hits += state_matches(state);
    bool is_live = at - automaton_live(automaton, style_layout(style), state) <= trial->start;
    bool has_room = (at < trial->limit) & (hits < TRIAL_HITS - 1) & can_read(style, text[at]);
    /* An edge and the byte after it are one step to the follower, so no trial ends between them. */
    return (is_live & has_room) | ((style & WALK_WORDS) && trial->at_edge);
}

ALWAYS_INLINE void run(const struct pass *pass, unsigned style, const struct search *search,
                       size_t first, size_t count, struct trial *trials) {
    const struct automaton *automaton = pass->scanner->automaton;
    const uint8_t *text = pass->text;
    struct trial *running[MAX_TRIALS];
    bool goes_on[MAX_TRIALS];
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        struct trial *trial = running[left] = &trials[i];
        size_t start = search->found[first + i];
        size_t next = first + i + 1 < search->count ? search->found[first + i + 1] : search->end;
        uint8_t before = start ? text[start - 1] : 0x80;
        trial->start = trial->at = (uint32_t)start;
        trial->limit = (uint32_t)min_u64(next, start + LONGEST_TRIAL);
        trial->state = ROOT;
        trial->hit_count = 0;
        trial->in_word = is_ascii_word(automaton, before);
        left += can_read(style, before | text[start]);
    }
    while (left) {
        size_t going_on = 0;
        for (size_t i = 0; i < left; i++)
            advance(automaton, style, text, running[i]);
        for (size_t i = 0; i < left; i++)
            goes_on[i] = judge(automaton, style, text, running[i]);
        for (size_t i = 0; i < left; i++) {
            running[going_on] = running[i];
            going_on += goes_on[i];
        }
        left = going_on;
    }
}

void run_trials(const struct pass *pass, const struct search *search, size_t first, size_t count,
                struct trial *trials) {
    /* Only a single pattern is packed, and that has no trials. */
    switch (walk_style(pass)) {
    case LAYOUT_DENSE:
        run(pass, LAYOUT_DENSE, search, first, count, trials);
        break;
    case LAYOUT_COMPACT:
        run(pass, LAYOUT_COMPACT, search, first, count, trials);
        break;
    case LAYOUT_DENSE | WALK_WORDS:
        run(pass, LAYOUT_DENSE | WALK_WORDS, search, first, count, trials);
        break;
    default:
        run(pass, LAYOUT_COMPACT | WALK_WORDS, search, first, count, trials);
    }
}
