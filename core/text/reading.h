/* A loose reading: where a character with its marks ends, and what it is read as. Patterns and text
 * go through the same two functions. */
#ifndef KMP_READING_H
#define KMP_READING_H

#include "text/code_map.h"
#include "text/code_set.h"
#include "text/normal.h"

enum {
    NORMALIZING = KMP_NFC | KMP_NFKC | KMP_IGNORE_ACCENTS,
    LOOSE_FLAGS = NORMALIZING | KMP_SKIP_NEWLINES | KMP_SKIP_SPACES | KMP_SKIP_PUNCTUATION |
                  KMP_SKIP_INVISIBLE | KMP_COLLAPSE_SPACES,
    MAX_CHARACTER = (1 + MAX_MARKS) * UTF8_MAX, /* bytes as sent */
    MAX_SPELLING = MAX_CODES * UTF8_MAX,        /* bytes as read */
    MAX_CODE_SPELLING = 33,                     /* the same for one code point */
    MAX_GAP = 64 /* more dropped characters in a row than this break a match */
};

struct reading {
    unsigned flags;
    unsigned dropping, changing; /* traits */
    struct code_map map;         /* applies after normalising and folding, and before dropping */
    struct code_set skipped;     /* as they are read */
    bool keeps_line_ends;
    bool
        has_stand_ins; /* for escaped line ends, which are read as any other text would have them */
};

struct character {
    size_t size;
    uint32_t first;
    unsigned marks; /* `first` is among them if there is no base */
    bool has_base;
    bool could_grow; /* it ends with the text, and more text could be a part of it */
};

struct reading reading_for(unsigned flags);
void reading_free(struct reading *reading);
/* What a code by itself is normalised and folded to. UTF8_ILL_FORMED unless that is one code. */
uint32_t reading_simplify(const struct reading *reading, uint32_t code);
/* Drops the characters of this valid UTF-8 too. Comes after the map. False if out of memory. */
bool reading_skip(struct reading *reading, const uint8_t *text, size_t size);

/* Whether a code is read as itself, and never belongs to the character before it. */
static inline bool reading_leaves(const struct reading *reading, uint32_t code) {
    return !(unicode_traits(code) & reading->changing) && !code_set_has(&reading->skipped, code) &&
           !code_map_has(&reading->map, code);
}

/* What a dropped character adds to a gap. Marks count only after the first MAX_MARKS in a row. */
static inline unsigned gap_of(const struct character *character, bool after_most_marks) {
    return character->has_base ? 1 : after_most_marks ? character->marks : 0;
}

/* The first character of `size` > 0 bytes. A byte that is no UTF-8 is one by itself. */
struct character reading_next(const struct reading *reading, const uint8_t *text, size_t size);

/* Writes what one character is read as, and returns the size. Spaces are not yet collapsed. */
size_t reading_spell(const struct reading *reading, const uint8_t *text, size_t size,
                     uint8_t out[MAX_SPELLING]);

/* Drops each space that follows another, if the reading does. Returns the size that is left. */
size_t reading_collapse(const struct reading *reading, uint8_t *spelling, size_t size,
                        bool *after_space);

#endif
