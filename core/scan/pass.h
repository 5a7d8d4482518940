/* One pass of the scanner over one piece, and the step that all its loops are made of. */
#ifndef KMP_PASS_H
#define KMP_PASS_H

#include "scan/scanner.h"
#include "text/unicode.h"

enum { MAX_HITS = MAX_FOUND, MARKED_SIZE = 16 * 1024, SHORTEST_SWEEP = 1024 };

/* A stretch of text with WORD_EDGE put in at the edges of its words. */
struct marked_text {
    uint32_t origin;
    size_t size;
    uint8_t symbols[MARKED_SIZE + UTF8_MAX];
    uint16_t ends[MARKED_SIZE + UTF8_MAX]; /* bytes of text from the origin, after each symbol */
};

struct pass {
    struct scanner *scanner;
    const uint8_t *text;
    size_t size;
    size_t at;
    uint32_t state;
    const struct marked_text *marked; /* set while `text` is its symbols */
    size_t hit_count;
    struct hit hits[MAX_HITS];
};

/* Loops are specialised on a style: the automaton's layout, with or without this bit. */
enum { WALK_WORDS = 4 };

ALWAYS_INLINE enum layout style_layout(unsigned style) {
    return (enum layout)(style & ~(unsigned)WALK_WORDS);
}

static inline void pass_flush(struct pass *pass) {
    const struct scanner *scanner = pass->scanner;
    for (size_t i = 0; pass->marked && i < pass->hit_count; i++)
        pass->hits[i].end = pass->marked->origin + pass->marked->ends[pass->hits[i].end - 1];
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
    state = automaton_step(automaton, style_layout(style), state, column);
    if (state_matches(state)) {
        uint32_t pattern = automaton_pattern(automaton, style_layout(style), state);
        *pass_reserve(pass, 1) = (struct hit){(uint32_t)end, pattern};
        pass->hit_count++;
    }
    return state;
}

/* A text may hold the byte that stands for an edge. It becomes another that no key holds. */
static inline uint8_t never_word_edge(uint8_t byte) {
    return byte == WORD_EDGE ? WORD_EDGE - 1 : byte;
}

/* Reads one byte; for whole words one character, after a word edge if there is one before it. */
ALWAYS_INLINE uint32_t step(struct pass *pass, const struct automaton *automaton, unsigned style,
                            uint32_t state, size_t *at) {
    const uint8_t *text = pass->text;
    size_t end = *at + 1;
    if (style & WALK_WORDS) {
        struct utf8_char next = utf8_decode(text + *at, pass->size - *at);
        bool is_word = automaton_is_word(automaton, next.code);
        if (is_word != pass->scanner->in_word) {
            pass->scanner->in_word = is_word;
            state = take_edge(pass, automaton, style, state, automaton->column_of[WORD_EDGE], *at);
        }
        end = *at + next.size;
    }
    do {
        uint8_t byte = text[(*at)++];
        size_t column = automaton->column_of[style & WALK_WORDS ? never_word_edge(byte) : byte];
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
/* The same for all of a padded text, heeding only the keys that fit into it. */
bool skip_to_end(struct pass *pass);

void tuning_init(struct tuning *tuning, const struct filter *filter);
/* Does nothing unless it is due, and there may be something to gain. */
void tune_filter(struct pass *pass);

/* Marks as much as fits, from pass->at on, and returns where it stopped. */
size_t mark_word_edges(struct pass *pass, struct marked_text *marked);

static inline unsigned walk_style(const struct pass *pass) {
    const struct scanner *scanner = pass->scanner;
    return scanner->automaton->layout | (scanner->words && !pass->marked ? WALK_WORDS : 0U);
}

/* Calls `loop(pass, style)` with the pass's style as a constant. */
#define IN_STYLE(loop, pass)                                                                       \
    (walk_style(pass) & WALK_WORDS ? IN_LAYOUT(loop, pass, WALK_WORDS) : IN_LAYOUT(loop, pass, 0))
#define IN_LAYOUT(loop, pass, words)                                                               \
    ((pass)->scanner->automaton->layout == LAYOUT_DENSE     ? loop(pass, LAYOUT_DENSE | (words))   \
     : (pass)->scanner->automaton->layout == LAYOUT_COMPACT ? loop(pass, LAYOUT_COMPACT | (words)) \
                                                            : loop(pass, LAYOUT_PACKED | (words)))

#endif
