/* Unicode normalisation and folding of one character with its marks. */
#ifndef KMP_NORMAL_H
#define KMP_NORMAL_H

#include "text/traits.h"

/* As in Unicode's stream-safe format, a character has at most 30 marks. The longest decomposition
 * has 18 codes, and that of a mark has 2. */
enum { MAX_MARKS = 30, MAX_CODES = 128 };

struct codes {
    size_t count;
    uint32_t each[MAX_CODES];
};

static inline void codes_add(struct codes *codes, uint32_t code) {
    if (codes->count < MAX_CODES)
        codes->each[codes->count++] = code;
}

/* The canonical combining class. */
unsigned unicode_class(uint32_t code);
/* The code that its decomposition starts with. */
uint32_t unicode_first_part(uint32_t code, bool compatibly);
/* What two codes compose to, or 0. */
uint32_t unicode_composite(uint32_t first, uint32_t second);

/* To NFD, or to NFKD. */
void codes_decompose(struct codes *codes, bool compatibly);
/* From NFD to NFC, or from NFKD to NFKC. */
void codes_compose(struct codes *codes);
void codes_fold(struct codes *codes, bool fully);
/* Takes them decomposed. */
void codes_drop_accents(struct codes *codes);

#endif
