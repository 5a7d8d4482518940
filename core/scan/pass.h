/* One pass of the scanner over one piece, and the step that all its loops are made of. */
#ifndef KMP_PASS_H
#define KMP_PASS_H

#include "scan/scanner.h"
#include "text/unicode.h"

enum { MAX_HITS = MAX_FOUND };

struct pass {
    struct scanner *scanner;
    const uint8_t *text;
    size_t size;
    size_t at;
    uint32_t state;
    size_t hit_count;
    struct hit hits[MAX_HITS];
};

/* Loops are specialised on these bits. */
enum { WALK_PACKED = 1, WALK_WORDS = 2 };

static inline void pass_flush(struct pass *pass) {
    const struct scanner *scanner = pass->scanner;
    if (pass->hit_count)
        scanner->on_hits(scanner->sink, scanner->offset, pass->hits, pass->hit_count);
    pass->hit_count = 0;
}

/* Room for `count` more hits. */
static inline struct hit *pass_reserve(struct pass *pass, size_t count) {
    if (UNLIKELY(pass->hit_count + count > MAX_HITS))
        pass_flush(pass);
    return pass->hits + pass->hit_count;
}

ALWAYS_INLINE uint32_t take_edge(struct pass *pass, const struct automaton *automaton,
                                 unsigned style, uint32_t state, size_t column, size_t end) {
    state = automaton_step(automaton, style & WALK_PACKED, state, column);
    if (state_matches(state)) {
        uint32_t pattern = automaton_pattern(automaton, style & WALK_PACKED, state);
        *pass_reserve(pass, 1) = (struct hit){(uint32_t)end, pattern};
        pass->hit_count++;
    }
    return state;
}

/* Reads one byte; for whole words one character, after a word edge if there is one before it. */
ALWAYS_INLINE uint32_t step(struct pass *pass, const struct automaton *automaton, unsigned style,
                            uint32_t state, size_t *at) {
    const uint8_t *text = pass->text;
    size_t end = *at + 1;
    if (style & WALK_WORDS) {
        struct utf8_char next = utf8_decode(text + *at, pass->size - *at);
        bool is_word = next.code < UNICODE_PAGE ? unicode_word_pages[0][next.code]
                                                : unicode_is_word(next.code);
        if (is_word != pass->scanner->in_word) {
            pass->scanner->in_word = is_word;
            state = take_edge(pass, automaton, style, state, automaton->edge_column, *at);
        }
        end = *at + next.size;
    }
    do {
        size_t column = automaton->column_of[text[(*at)++]];
        state = take_edge(pass, automaton, style, state, column, *at);
    } while (*at < end);
    return state;
}

/* Steps up to `end`, one state after another. */
void walk_to(struct pass *pass, size_t end);
/* The same result, with several lanes at once where the automaton allows it. */
void sweep_to(struct pass *pass, size_t end);
/* Lets the filter skip for as long as that pays. False if it stopped because it did not. */
bool skip_ahead(struct pass *pass);

void tuning_init(struct tuning *tuning, const struct filter *filter);
/* Does nothing unless it is wanted and due. */
void tune_probes(struct pass *pass);

static inline unsigned walk_style(const struct scanner *scanner) {
    return (scanner->automaton->check ? WALK_PACKED : 0U) | (scanner->words ? WALK_WORDS : 0U);
}

#endif
