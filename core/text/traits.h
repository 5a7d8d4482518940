/* What a loose reading needs to know of a code point. The build makes the tables. */
#ifndef KMP_TRAITS_H
#define KMP_TRAITS_H

#include "text/unicode.h"

enum trait {
    TRAIT_NOT_NFC = 1 << 0, /* normalising may change it, move it, or join it to the one before */
    TRAIT_NOT_NFKC = 1 << 1,
    TRAIT_COMPOSES = 1 << 2, /* with some code before it */
    TRAIT_FOLDS = 1 << 3,
    TRAIT_ACCENT = 1 << 4,
    TRAIT_ACCENTED = 1 << 5, /* is or holds an accent, or has a stroke */
    TRAIT_NEWLINE = 1 << 6,
    TRAIT_SPACE = 1 << 7,
    TRAIT_PUNCTUATION = 1 << 8,
    TRAIT_INVISIBLE = 1 << 9,
    TRAIT_CONTROL = 1 << 10
};

#define UNICODE_LOOK_UP(table, code)                                                               \
    unicode_##table##_pages[unicode_##table##_index[(code) / UNICODE_PAGE]][(code) % UNICODE_PAGE]

extern const uint16_t unicode_trait_index[], unicode_trait_pages[][UNICODE_PAGE];

/* The traits of all the characters that start with two given bytes, by their low 6 bits. */
enum { START_BYTES = 64 };
extern const uint16_t unicode_start_traits[START_BYTES * START_BYTES];

/* It also takes UTF8_ILL_FORMED. */
static inline unsigned unicode_traits(uint32_t code) {
    return UNICODE_LOOK_UP(trait, code);
}

#endif
