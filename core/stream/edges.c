#include "stream/edges.h"

#include "text/unicode.h"

/* At either end of the text stands no word character, just as with an ill-formed one. */
enum { NO_CHARACTER = UTF8_ILL_FORMED, NOT_YET_KNOWN };

static uint32_t code_before(const struct window *window, uint64_t offset) {
    if (offset > window->start && window_byte(window, offset - 1) < 0x80)
        return window_byte(window, offset - 1);
    return window_code_before(window, offset);
}

static uint32_t code_at(const struct window *window, uint64_t offset) {
    if (offset < window->end && window_byte(window, offset) < 0x80)
        return window_byte(window, offset);
    struct utf8_char next = window_character(window, offset);
    return next.size ? next.code : window->has_ended ? NO_CHARACTER : NOT_YET_KNOWN;
}

static bool is_word(const struct edges *edges, uint32_t code) {
    return code != NOT_YET_KNOWN &&
           (unicode_is_word(code) || code_set_has(edges->word_chars, code));
}

static bool is_in_name(const struct edges *edges, uint32_t code) {
    return code == '-' || is_word(edges, code);
}

static enum verdict verdict_on(uint32_t code, bool goes_on) {
    return code == NOT_YET_KNOWN ? TOO_EARLY_TO_SAY : goes_on ? EDGE_FAILS : EDGE_FITS;
}

static enum verdict between_words(const struct edges *edges, uint64_t offset) {
    if (!is_word(edges, code_before(edges->window, offset)))
        return EDGE_FITS;
    uint32_t next = code_at(edges->window, offset);
    return verdict_on(next, is_word(edges, next));
}

bool edge_fits_start(const struct edges *edges, enum edge_rule rule, uint64_t start) {
    switch (rule) {
    case EDGE_WORD:
        return between_words(edges, start) != EDGE_FAILS;
    case EDGE_NAME:
        return !is_in_name(edges, code_before(edges->window, start));
    case EDGE_DOT:
        return code_before(edges->window, start) == '.';
    default:
        return true;
    }
}

enum verdict edge_fits_end(const struct edges *edges, enum edge_rule rule, uint64_t end) {
    if (rule != EDGE_NAME)
        return rule == EDGE_WORD ? between_words(edges, end) : EDGE_FITS;
    uint32_t next = code_at(edges->window, end);
    if (next == '.' && !is_in_name(edges, next))
        next = code_at(edges->window, end + 1);
    return verdict_on(next, is_in_name(edges, next));
}
