#include "scan/pass.h"

size_t mark_word_edges(struct pass *pass, struct marked_text *marked) {
    const struct automaton *automaton = pass->scanner->automaton;
    const uint8_t *text = pass->text + pass->at;
    size_t size = min_u64(pass->size - pass->at, MARKED_SIZE), at = 0, filled = 0;
    bool in_word = pass->scanner->in_word;
    /* A character is taken whole, so the last may run a little past both bounds. */
    while (at < size && filled < MARKED_SIZE) {
        struct utf8_char next = utf8_decode(text + at, pass->size - pass->at - at);
        bool is_word = automaton_is_word(automaton, next.code);
        marked->symbols[filled] = WORD_EDGE;
        marked->ends[filled] = (uint16_t)at;
        filled += is_word != in_word;
        in_word = is_word;
        size_t end = at + next.size;
        do {
            marked->symbols[filled] = never_word_edge(text[at++]);
            marked->ends[filled++] = (uint16_t)at;
        } while (at < end);
    }
    pass->scanner->in_word = in_word;
    marked->origin = (uint32_t)pass->at;
    marked->size = filled;
    return pass->at + at;
}
